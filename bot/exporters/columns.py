"""What a table is, whichever format holds it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, overload

from bot.exporters.participant_data import ParticipantData
from bot.files.text import log
from bot.instruments.model import Code, Value
from bot.storage.database.times import from_ms

Cell = int | float | str | None  # None is missing. Dates and times are ISO 8601 text.
Row = Sequence[Cell]
# A "mixed" column holds numbers and text side by side.
Kind = Literal["text", "integer", "decimal", "date", "time", "mixed"]

NO_YES: Mapping[Code, str] = {0: "No", 1: "Yes"}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
# An export writes millions of times, and looking up their parts is faster than formatting them.
_SECONDS = [f"{minute:02}:{second:02}" for minute in range(60) for second in range(60)]
_ENDINGS = [f".{milliseconds:03}+00:00" for milliseconds in range(1000)]
CUT_MARK = " [Cut here. The CSV export has the whole text.]"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    label: str
    codes: Mapping[Code, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    rows_of: Callable[[ParticipantData], Iterable[Row]]

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns]


@overload
def moment(stored: int) -> str: ...
@overload
def moment(stored: None) -> None: ...
def moment(stored: int | None) -> str | None:
    """Write a stored time in UTC. One offset and one width suit every reader's parser."""
    if stored is None:
        return None
    hour, rest = divmod(stored, 3_600_000)
    return f"{_hour(hour)}{_SECONDS[rest // 1000]}{_ENDINGS[rest % 1000]}"


@lru_cache(maxsize=256)
def _hour(hour: int) -> str:
    return from_ms(hour * 3_600_000).isoformat()[:14]


def printable(wording: str) -> str:
    """Drop control characters. To many readers, a NUL ends the text or the whole file."""
    return _CONTROLS.sub("", re.sub(r"[\v\f]", "\n", wording))


def cell(value: Value | None) -> Cell:
    """Put an answer in one cell. Several choices become 1|3."""
    if not isinstance(value, list):
        return value
    return "|".join(str(code).replace("\\", "\\\\").replace("|", "\\|") for code in value)


def warn_of_cut(place: str, column: str, rows: Sequence[int], limit: str) -> None:
    more = f" and {len(rows) - 1:,} more" if rows[1:] else ""
    log.warning(
        "%s: row %s%s: the text in %s was cut to %s, which is all that a cell holds. "
        "--format csv has the whole text.",
        *(place, rows[0], more, column, limit),
    )
