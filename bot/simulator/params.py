"""A call's parameters, the same whether they came as a query, a form, multipart or JSON."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar
from urllib.parse import parse_qsl

from aiohttp import BodyPartReader, web

from bot.simulator.refusals import Json, bad_request

T = TypeVar("T")

# A form carries only strings. These parameters hold JSON, of which integers are a case.
_ENCODED = frozenset({
    "allowed_updates", "cache_time", "caption_entities", "chat_id", "commands", "entities", "limit",
    "link_preview_options", "max_connections", "message_id", "offset", "reply_markup",
    "reply_parameters", "scope", "timeout",
})  # fmt: skip
_FLAGS = frozenset({
    "disable_content_type_detection", "disable_notification", "drop_pending_updates",
    "protect_content", "show_alert", "show_caption_above_media",
})  # fmt: skip
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True, slots=True)
class Upload:
    name: str
    content: bytes = field(repr=False)


async def read_params(request: web.Request) -> Json:
    params: Json = dict(request.query) if request.query_string else {}
    try:
        params.update(await _read_body(request))
    except (ValueError, RecursionError) as error:
        raise bad_request("can't parse the request body") from error
    for name, value in params.items():
        if not isinstance(value, str):
            continue
        if name in _FLAGS:
            params[name] = _TRUTH.get(value.lower(), value)
        elif name in _ENCODED:
            # What does not decode stays a string, for the method to refuse in its own words.
            with suppress(ValueError, RecursionError):
                params[name] = json.loads(value)
    return params


def optional(params: Json, name: str, kind: type[T], default: T) -> T:
    value = params.get(name)
    if value is None:
        return default
    if type(value) is not kind:
        raise bad_request(f'can\'t parse parameter "{name}"')
    return value


async def _read_body(request: web.Request) -> Json:
    if not request.body_exists:
        return {}
    if request.content_type == "multipart/form-data":
        return await _read_multipart(request)
    body = (await request.read()).decode()
    if request.content_type != "application/json":
        return dict(parse_qsl(body, keep_blank_values=True, errors="strict"))
    params = json.loads(body or "{}")
    if not isinstance(params, dict):
        raise ValueError("not an object")
    # JSON can spell half a surrogate pair, which is not text; encoding it raises.
    json.dumps(params, ensure_ascii=False).encode()
    return params


async def _read_multipart(request: web.Request) -> Json:
    params: Json = {}
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader) or part.name is None:
            raise ValueError("a nested or nameless part")
        content = bytes(await part.read(decode=True))
        params[part.name] = Upload(part.filename, content) if part.filename else content.decode()
    for name in ("photo", "document", "thumbnail"):
        value = params.get(name)
        if isinstance(value, str) and value.startswith("attach://"):
            params[name] = params.pop(value.removeprefix("attach://"), value)
    return params
