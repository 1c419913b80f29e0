"""What Telegram does to a text on its way: the apps cut it, and the server cleans it."""

import re
from collections.abc import Iterator

from bot.simulator.markup import utf16_length
from bot.simulator.refusals import Json

# As in TDLib's clean_input_string.
_DELETED = re.compile("[\r\u2028-\u202e\u030a\u0333\u033f]")
_MADE_A_SPACE = re.compile("[\x00-\x09\x0b-\x1f]")
_REPEATED_DIRECTION_MARK = re.compile("[\u200e\u200f](?=[\u200e\u200f])")


def clean(text: str) -> str:
    return _REPEATED_DIRECTION_MARK.sub("\u200c", _MADE_A_SPACE.sub(" ", _DELETED.sub("", text)))


def clean_formatted(text: str, entities: list[Json]) -> tuple[str, list[Json]]:
    """Clean a text, and keep its entities on the same words."""
    deleted = [utf16_length(text[: match.start()]) for match in _DELETED.finditer(text)]
    moved = []
    for entity in entities:
        start, end = entity["offset"], entity["offset"] + entity["length"]
        start, end = (place - sum(each < place for each in deleted) for place in (start, end))
        moved.append(entity | {"offset": start, "length": end - start})
    return clean(text), moved


def pieces(text: str, limit: int) -> Iterator[str]:
    """Cut typed text much as Telegram Desktop does: at the best break in a piece's second half."""
    while utf16_length(text) > limit:
        head = text.encode("utf-16-le")[: 2 * limit].decode("utf-16-le", errors="ignore")
        breaks = (head.rfind(each, len(head) // 2) for each in ("\n", ". ", " "))
        end = next((place + 1 for place in breaks if place > 0), len(head))
        yield text[:end].rstrip()
        text = text[end:].lstrip()
    yield text
