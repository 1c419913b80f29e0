"""What the bot shows. All of it is plain text: markup is added, with escaping, on delivery."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    style: Literal["plain", "bold", "italic"] = "plain"


@dataclass(frozen=True, slots=True)
class Button:
    label: str
    data: str


Row = tuple[Button, ...]
BLANK = Line("")


@dataclass(frozen=True, slots=True)
class Card:
    lines: tuple[Line, ...]
    rows: tuple[Row, ...] = ()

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
