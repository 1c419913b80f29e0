"""Telegram's HTML, parsed into plain text and entities that count UTF-16 units."""

import re
from dataclasses import dataclass

from bot.simulator.refusals import ApiError, Json, bad_request

_TAGS = {
    "b": "bold", "strong": "bold", "i": "italic", "em": "italic", "u": "underline",
    "ins": "underline", "s": "strikethrough", "strike": "strikethrough", "del": "strikethrough",
    "tg-spoiler": "spoiler", "span": "spoiler", "a": "text_link", "code": "code", "pre": "pre",
    "blockquote": "blockquote",
}  # fmt: skip
_NAMED = {"lt": "<", "gt": ">", "amp": "&", "quot": '"'}
_REFERENCE = re.compile(r"&(?:(lt|gt|amp|quot)(?![a-zA-Z])|#([0-9]{1,7})|#x([0-9a-fA-F]{1,6}));?")
_TAG_NAME = re.compile(r"</?([^\s>]*)")
_ATTRIBUTE = re.compile(r"""\s+([\w-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([\w.-]+)))?""")
_TAG_END = re.compile(r"\s*>")
_TAPPABLE = re.compile(
    r"(?P<url>https?://[^\s<>]*[^\s<>.,;:!?)\"'])"
    r"|(?<![\w/<>])(?P<bot_command>/[A-Za-z0-9_]{1,64}(?:@\w+)?)(?![\w/<>])"
)


def utf16_length(text: str) -> int:
    return len(text) if text.isascii() else len(text.encode("utf-16-le")) // 2


def parse_html(source: str) -> tuple[str, list[Json]]:
    return _Parser(source).parse()


def trim(text: str, entities: list[Json]) -> tuple[str, list[Json]]:
    """Strip blank space from both ends, as Telegram does, and keep the entities in place."""
    trimmed = text.strip(" \r\n")
    shift = len(text) - len(text.lstrip(" \r\n"))
    length = utf16_length(trimmed)
    kept = []
    for entity in entities:
        start = max(entity["offset"] - shift, 0)
        end = min(entity["offset"] + entity["length"] - shift, length)
        if end > start:
            kept.append(entity | {"offset": start, "length": end - start})
    return trimmed, kept


def with_links_and_commands(text: str, entities: list[Json]) -> list[Json]:
    """Add the entities that Telegram finds by itself, and sort outer before inner."""
    found = list(entities)
    literal = [each for each in entities if each["type"] in ("code", "pre", "text_link")]
    for match in _TAPPABLE.finditer(text) if "/" in text else ():
        offset = utf16_length(text[: match.start()])
        if not any(0 <= offset - each["offset"] < each["length"] for each in literal):
            found.append(
                {"type": match.lastgroup, "offset": offset, "length": utf16_length(match[0])}
            )
    return sorted(found, key=lambda entity: (entity["offset"], -entity["length"]))


def _unescape(text: str) -> str:
    return _REFERENCE.sub(_character, text) if "&" in text else text


def _character(reference: re.Match[str]) -> str:
    name, decimal, hexadecimal = reference.groups()
    if name:
        return _NAMED[name]
    code = int(decimal) if decimal else int(hexadecimal, 16)
    if 0xD800 <= code <= 0xDFFF:
        raise bad_request("can't parse entities: Text contains invalid Unicode characters")
    return chr(code) if 0 < code < 0x10FFFF else reference[0]


@dataclass(frozen=True, slots=True)
class _OpenTag:
    name: str
    offset: int
    attributes: dict[str, str]


class _Parser:
    def __init__(self, source: str) -> None:
        self._source = source
        self._pieces: list[str] = []
        self._length = 0
        self._open: list[_OpenTag] = []
        self._entities: list[Json] = []

    def parse(self) -> tuple[str, list[Json]]:
        position = 0
        while tag := _TAG_NAME.search(self._source, position):
            self._add_text(self._source[position : tag.start()])
            position = self._end_tag(tag) if tag[0].startswith("</") else self._start_tag(tag)
        self._add_text(self._source[position:])
        if self._open:
            raise bad_request(
                "can't parse entities: Can't find end tag corresponding to start tag "
                f'"{self._open[-1].name}"'
            )
        return "".join(self._pieces), self._entities

    def _add_text(self, escaped: str) -> None:
        text = _unescape(escaped)
        self._pieces.append(text)
        self._length += utf16_length(text)

    def _start_tag(self, tag: re.Match[str]) -> int:
        name = tag[1].lower()
        if name not in _TAGS:
            raise self._error(f'Unsupported start tag "{name}"', tag)
        attributes, position = {}, tag.end()
        while attribute := _ATTRIBUTE.match(self._source, position):
            value = attribute[2] or attribute[3] or attribute[4] or ""
            attributes[attribute[1].lower()] = _unescape(value)
            position = attribute.end()
        if not (end := _TAG_END.match(self._source, position)):
            raise self._error("Unclosed start tag", tag)
        if name == "span" and attributes.get("class") != "tg-spoiler":
            raise self._error('Tag "span" must have class "tg-spoiler"', tag)
        self._open.append(_OpenTag(name, self._length, attributes))
        return end.end()

    def _end_tag(self, tag: re.Match[str]) -> int:
        if not self._open:
            raise self._error("Unexpected end tag", tag)
        if not (end := _TAG_END.match(self._source, tag.end())):
            raise self._error("Unclosed end tag", tag)
        opened, name = self._open.pop(), tag[1].lower()
        if name and name != opened.name:
            detail = f', expected "</{opened.name}>", found "</{name}>"'
            raise self._error("Unmatched end tag", tag, detail)
        self._add_entity(opened)
        return end.end()

    def _add_entity(self, tag: _OpenTag) -> None:
        length = self._length - tag.offset
        entity: Json = {"type": _TAGS[tag.name], "offset": tag.offset, "length": length}
        if tag.name == "blockquote" and "expandable" in tag.attributes:
            entity["type"] = "expandable_blockquote"
        if tag.name == "a":
            entity["url"] = tag.attributes.get("href", "")
            # Telegram keeps the words of a link that it cannot open, and drops the link.
            if not entity["url"].lower().startswith(("http://", "https://", "tg://")):
                return
        if length:
            self._entities.append(entity)

    def _error(self, problem: str, tag: re.Match[str], detail: str = "") -> ApiError:
        offset = len(self._source[: tag.start()].encode())
        return bad_request(f"can't parse entities: {problem} at byte offset {offset}{detail}")
