"""What a bot may put in a message: text, a keyboard and a file, each within Telegram's limits."""

from dataclasses import dataclass, field
from html import escape
from io import BytesIO
from typing import Literal

from PIL import Image

from bot.simulator import markup
from bot.simulator.cleaning import clean, clean_formatted
from bot.simulator.params import Upload, optional
from bot.simulator.refusals import ApiError, Json, bad_request

TEXT_LIMIT = 4096
CAPTION_LIMIT = 1024
CALLBACK_DATA_BYTES = 64
BUTTON_LIMIT = 100
PHOTO_BYTES = 10 * 1024 * 1024
DOCUMENT_BYTES = 50 * 1024 * 1024

Keyboard = list[list[Json]]
FileKind = Literal["photo", "document"]


@dataclass(frozen=True, slots=True)
class Text:
    plain: str
    entities: list[Json]
    html: str = field(compare=False)


@dataclass(frozen=True, slots=True)
class File:
    kind: FileKind
    name: str
    content: bytes = field(repr=False)
    width: int = 0
    height: int = 0
    caption_above: bool = False


def plain_text(text: str) -> Text:
    return Text(text, markup.with_links_and_commands(text, []), escape(text, quote=False))


def read_text(params: Json) -> Text:
    text = _read_formatted(params, "text", "entities")
    if not text.plain:
        raise bad_request("message text is empty")
    if markup.utf16_length(text.plain) > TEXT_LIMIT:
        raise bad_request("message is too long")
    return text


def read_caption(params: Json) -> Text:
    caption = _read_formatted(params, "caption", "caption_entities")
    if markup.utf16_length(caption.plain) > CAPTION_LIMIT:
        raise bad_request("message caption is too long")
    return caption


def read_keyboard(params: Json) -> Keyboard:
    reply_markup = params.get("reply_markup") or {"inline_keyboard": []}
    if not isinstance(reply_markup, dict):
        raise bad_request("can't parse reply keyboard markup JSON object")
    rows = reply_markup.get("inline_keyboard")
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise bad_request('field "inline_keyboard" must be an Array of Arrays')
    if sum(map(len, rows)) > BUTTON_LIMIT:
        raise bad_request("reply markup is too long")
    for row in rows:
        for button in row:
            _check_button(button)
    return [[each | {"text": clean(each["text"])} for each in row] for row in rows if row]


def read_file(params: Json, kind: FileKind) -> File:
    upload = params.get(kind)
    if upload is None:
        raise bad_request(f"there is no {kind} in the request")
    if not isinstance(upload, Upload):
        raise bad_request("wrong file identifier/HTTP URL specified")
    if not upload.content:
        raise bad_request("file must be non-empty")
    if len(upload.content) > (PHOTO_BYTES if kind == "photo" else DOCUMENT_BYTES):
        raise ApiError(413, "Request Entity Too Large")
    size = _photo_size(upload.content) if kind == "photo" else (0, 0)
    above = optional(params, "show_caption_above_media", bool, False)
    return File(kind, upload.name, upload.content, *size, caption_above=above)


def _read_formatted(params: Json, text_name: str, entities_name: str) -> Text:
    source = optional(params, text_name, str, "")
    mode = optional(params, "parse_mode", str, "").lower()
    if mode == "html":
        text, entities = markup.parse_html(source)
    elif mode:
        raise bad_request("unsupported parse_mode")
    else:
        text, entities = source, optional(params, entities_name, list, [])
        if not all(map(_is_entity, entities)):
            raise bad_request("can't parse MessageEntity")
    text, entities = markup.trim(*clean_formatted(text, entities))
    html = clean(source) if mode else escape(text, quote=False)
    return Text(text, markup.with_links_and_commands(text, entities), html)


def _is_entity(entity: object) -> bool:
    kinds = {"type": str, "offset": int, "length": int}
    return isinstance(entity, dict) and all(type(entity.get(key)) is kinds[key] for key in kinds)


def _check_button(button: object) -> None:
    if not isinstance(button, dict) or not isinstance(button.get("text"), str):
        raise bad_request("can't parse inline keyboard button: Can't find field \"text\"")
    if not clean(button["text"]).strip():
        raise bad_request("can't parse inline keyboard button: Button text must be non-empty")
    data, url = button.get("callback_data"), button.get("url")
    if url:
        if not isinstance(url, str) or not url.startswith(("http://", "https://", "tg://")):
            raise bad_request("BUTTON_URL_INVALID")
    elif not data:
        raise bad_request(
            "can't parse inline keyboard button: Text buttons are unallowed in the inline keyboard"
        )
    elif not isinstance(data, str) or len(data.encode(errors="replace")) > CALLBACK_DATA_BYTES:
        raise bad_request("BUTTON_DATA_INVALID")


def _photo_size(content: bytes) -> tuple[int, int]:
    try:
        with Image.open(BytesIO(content), formats=("PNG", "JPEG", "WEBP", "GIF")) as image:
            width, height = image.size
    except (OSError, Image.DecompressionBombError) as error:
        raise bad_request("IMAGE_PROCESS_FAILED") from error
    if width + height > 10_000 or max(width, height) > 20 * min(width, height):
        raise bad_request("PHOTO_INVALID_DIMENSIONS")
    return width, height
