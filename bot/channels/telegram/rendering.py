"""Cards as the Bot API wants them."""

import json
import re
import unicodedata
from collections.abc import Iterator
from html import escape
from typing import Any

from bot.channels.direction import with_direction
from bot.conversation.cards import Card, Line, Row, utf16_length

TEXT_LIMIT = 4096
CAPTION_LIMIT = 1024
TOAST_LIMIT = 200
_TAGS = {"bold": "b", "italic": "i"}
_MOST_LINES = 90  # Telegram keeps no more than 100 pieces of formatting in a message.
_NO_PREVIEW = json.dumps({"is_disabled": True})
_compact_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_LINE_ENDS = re.compile("\r\n|[\r\v\f\x85\u2028\u2029]")


def sendable(text: str, limit: int = TEXT_LIMIT) -> str:
    """Prepare a caption, a toast or a label. It gets direction marks where they fit its limit."""
    cleaned = _cleaned(text)
    (marked,) = with_direction([cleaned])
    return marked if marked is cleaned or utf16_length(marked) <= limit else cleaned


def _cleaned(text: str) -> str:
    """Spare a text what Telegram deletes: the ring of a decomposed "å", and line separators."""
    return unicodedata.normalize("NFC", text if text.isprintable() else _LINE_ENDS.sub("\n", text))


def message_parts(card: Card) -> list[dict[str, Any]]:
    """Give the fields of each message that a card takes. The last one has the buttons."""
    texts = with_direction([_cleaned(line.text) for line in card.lines])
    card = Card(tuple(map(Line, texts, (line.style for line in card.lines))), card.rows)
    parts: list[dict[str, Any]] = [
        {
            "text": "\n".join(map(_html, lines)),
            "parse_mode": "HTML",
            "link_preview_options": _NO_PREVIEW,
        }
        for lines in _pages(card)
    ]
    parts[-1]["reply_markup"] = keyboard(card.rows)
    return parts


def keyboard(rows: tuple[Row, ...]) -> str:
    buttons = [
        [{"text": sendable(label).replace("\n", " "), "callback_data": data} for label, data in row]
        for row in rows
    ]
    return _compact_json({"inline_keyboard": buttons})


def _html(line: Line) -> str:
    text = escape(line.text, quote=False)
    if line.style == "numbered":
        number, gap, label = text.partition("  ")
        return f"<b>{number}</b>{gap}{label}" if gap else text
    tag = _TAGS.get(line.style)
    return f"<{tag}>{text}</{tag}>" if tag else text


def _pages(card: Card) -> list[list[Line]]:
    if utf16_length(card.text) <= TEXT_LIMIT and len(card.lines) <= _MOST_LINES:
        return [list(card.lines)]
    # Filled from the end, so that the question stays with its buttons.
    pages: list[list[Line]] = [[]]
    room = TEXT_LIMIT
    pieces = [Line(piece, style) for text, style in card.lines for piece in _pieces(text)]
    for line in reversed(pieces):
        if utf16_length(line.text) > room or len(pages[0]) == _MOST_LINES:
            pages.insert(0, [])
            room = TEXT_LIMIT
        pages[0].insert(0, line)
        room -= utf16_length(line.text) + 1
    return [page for page in pages if any(line.text.strip() for line in page)]


def _pieces(text: str) -> Iterator[str]:
    """Split a text that fits no message, at a line end or a space where there is one."""
    while utf16_length(text) > TEXT_LIMIT:
        head = text.encode("utf-16-le")[: 2 * TEXT_LIMIT].decode("utf-16-le", errors="ignore")
        gaps = (head.rfind(gap, len(head) // 2) for gap in ("\n", ". ", " "))
        end = next((gap + 1 for gap in gaps if gap > 0), len(head))
        yield text[:end].rstrip()
        text = text[end:].lstrip()
    yield text
