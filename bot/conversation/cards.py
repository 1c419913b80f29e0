"""What the bot shows. All of it is plain text: markup is added, with escaping, on delivery."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

OWN_ROW = 32  # Characters that a phone shows on a full-width button.
MARK = "✓ "
Purpose = Literal["", "answer", "prose", "email", "code", "pause"]


class Line(NamedTuple):
    text: str
    # In a "numbered" line, what stands before the first two spaces is bold.
    # A "link" holds a secret, which a channel must not keep for longer than it has to.
    style: Literal["plain", "bold", "italic", "numbered", "link"] = "plain"


class Button(NamedTuple):
    label: str
    data: str


Row = tuple[Button, ...]
BLANK = Line("")


@dataclass(frozen=True, slots=True)
class Card:
    lines: tuple[Line, ...]
    rows: tuple[Row, ...] = ()
    # For a channel that lays out its own page: what it asks for, or that a sitting ends here.
    purpose: Purpose = field(default="", compare=False)

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)


@dataclass(frozen=True, slots=True)
class File:
    """A picture or a document, with a caption that carries the same facts."""

    kind: Literal["photo", "document"]
    name: str
    content: bytes
    caption: str


def paragraphs(*blocks: str | Line | Sequence[Line] | None) -> tuple[Line, ...]:
    """Set blocks apart with blank lines, and leave out the empty ones."""
    lines: list[Line] = []
    for block in blocks:
        given = [Line(block)] if isinstance(block, str) else block
        listed = [given] if isinstance(given, Line) else given or ()
        kept = [line for line in listed if line.text or line is BLANK]
        if kept:
            lines += [BLANK, *kept] if lines else kept
    return tuple(lines)


def column(*buttons: Button | None) -> tuple[Row, ...]:
    """Give each button its own row."""
    return tuple((button,) for button in buttons if button)


def grid(buttons: Sequence[Button], width: int) -> tuple[Row, ...]:
    return tuple(tuple(buttons[start : start + width]) for start in range(0, len(buttons), width))


def fitted(name: str, room: int = OWN_ROW) -> str:
    """Shorten a name for a button. Never for an instrument's wording."""
    return name if len(name) <= room else name[: room - 1].rstrip() + "…"


def marked(label: str, chosen: bool) -> str:
    return MARK + label if chosen else label


def utf16_length(text: str) -> int:
    """Count as chat apps and browsers do when they limit a text."""
    return len(text.encode("utf-16-le", "replace")) // 2
