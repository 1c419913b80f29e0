"""One Bot API call over HTTP: the token, the faults on its way, the reply, and its record."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from inspect import iscoroutine

from aiohttp import web

from bot.simulator.faults import Fault, Faults
from bot.simulator.params import read_params
from bot.simulator.refusals import ApiError, Json
from bot.simulator.taps import Taps


@dataclass(slots=True)
class Call:
    method: str
    params: Json = field(default_factory=dict)
    reply: Json | None = None  # The whole JSON reply, with "ok". None when the bot got none.
    status: int | None = None  # The HTTP status. None when the connection ended first.
    faulted: bool = False


@dataclass(frozen=True, slots=True)
class WebhookPost:
    update: Json
    status: int | None


Method = Callable[[Json], object]


class Endpoint:
    def __init__(
        self,
        token: Callable[[], str],
        methods: Mapping[str, Method],
        faults: Faults,
        taps: Taps,
        record: Callable[[Call], None],
    ) -> None:
        self._token = token
        self._methods = {name.lower(): method for name, method in methods.items()}
        self._faults = faults
        self._taps = taps
        self._record = record

    async def handle(self, request: web.Request) -> web.Response:
        call = Call(request.match_info["method"])
        try:
            call.params = await read_params(request)
        except ApiError as error:
            response = _respond(call, error.code, error.as_reply())
            self._record(call)
            return response
        # A request that was cut off in mid-body never gets here, and so is no call.
        try:
            return await self._serve(request, call)
        finally:
            self._record(call)

    async def _serve(self, request: web.Request, call: Call) -> web.Response:
        await self._travel()
        fault = self._faults.pick(call.method, self._chat_id(call.params))
        if fault is None or fault.after_effect:
            status, reply = await self._perform(request.match_info["token"], call)
            await self._travel()
            # An outage also takes the long poll that was waiting when it began.
            if fault is None and not self._faults.outage:
                return _respond(call, status, reply)
        return await _fail(request, call, fault or Fault("drop", {}))

    async def _perform(self, token: str, call: Call) -> tuple[int, Json]:
        try:
            if token != self._token():
                raise ApiError(401, "Unauthorized")
            method = self._methods.get(call.method.lower())
            if method is None:
                raise ApiError(404, "Not Found")
            result = method(call.params)
            return 200, {"ok": True, "result": await result if iscoroutine(result) else result}
        except ApiError as error:
            return error.code, error.as_reply()

    async def _travel(self) -> None:
        if self._faults.latency:
            await asyncio.sleep(self._faults.latency / 2)

    def _chat_id(self, params: Json) -> int | None:
        chat_id = params.get("chat_id")
        if isinstance(chat_id, int):
            return chat_id
        return self._taps.chat_id_of(str(params.get("callback_query_id")))


def _respond(call: Call, status: int, reply: Json) -> web.Response:
    call.status, call.reply = status, reply
    return web.json_response(reply, status=status)


async def _fail(request: web.Request, call: Call, fault: Fault) -> web.Response:
    call.faulted = True
    if fault.error:
        return _respond(call, fault.error.code, fault.error.as_reply())
    if fault.kind == "non_json":
        call.status = fault.status
        page = "<html><body><h1>The server could not be reached</h1></body></html>"
        return web.Response(status=fault.status, text=page, content_type="text/html")
    if fault.kind == "hang":
        # The server cancels this handler when the bot hangs up.
        await asyncio.sleep(float("inf") if fault.seconds is None else fault.seconds)
    if request.transport is not None:
        request.transport.abort()
    return web.Response()
