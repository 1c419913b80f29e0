"""What a workbook holds."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

SOURCE, NOTES, KEY = "Source", "Notes", "ID"
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ufeff\ufffe\uffff]")

Faults = Callable[[str], Iterable[str]]


@dataclass(frozen=True)
class Row:
    key: str  # Finds the row again, however the workbook was sorted or cut.
    source: str
    current: str  # What is installed, if anything.
    note: str
    is_optional: bool = False
    faults: Faults = lambda _text: ()
    longest: int | None = None  # A longer text is taken, with a warning.
    group: str = ""  # The forms of one plural, which are filled in together.


@dataclass(frozen=True)
class Sheet:
    kind: Literal["study", "instrument", "messages", "typed", "formats"]
    name: str
    guidance: str
    rows: list[Row]

    @property
    def required(self) -> list[Row]:
        return [row for row in self.rows if not row.is_optional]

    @property
    def lacking(self) -> list[Row]:
        return [row for row in self.required if not row.current or any(row.faults(row.current))]


def translation_heading(language: str) -> str:
    return f"Translation ({language})"


def tidy(text: str) -> str:
    """Undo what pasting and saving do to a text."""
    lines = _CONTROLS.sub("", unicodedata.normalize("NFC", text)).splitlines()
    text = "\n".join(line.rstrip() for line in lines).strip()
    return text if text.strip("\u200b\u200e\u200f") else ""


def sentences(*parts: str | None) -> str:
    return " ".join(filter(None, parts))
