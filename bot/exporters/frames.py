"""Tables gathered in memory, since pyreadstat takes nothing but whole data frames."""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

from bot.exporters.columns import Cell, Column, Row

_MILLISECOND = timedelta(milliseconds=1)
_MS_IN_A_DAY = 86_400_000


class Calendar(NamedTuple):
    """How a format counts time."""

    epoch: date
    time_unit_ms: int
    date_unit_ms: int

    def number(self, text: str, kind: str) -> float:
        if kind == "date":
            return (date.fromisoformat(text) - self.epoch).days * _MS_IN_A_DAY / self.date_unit_ms
        start = datetime(self.epoch.year, self.epoch.month, self.epoch.day, tzinfo=UTC)
        return (datetime.fromisoformat(text) - start) // _MILLISECOND / self.time_unit_ms


class Frame:
    """A variable is numeric or text, so a mixed column is split in two."""

    def __init__(self, columns: Sequence[Column], calendar: Calendar) -> None:
        self._calendar = calendar
        self._mixed = [index for index, each in enumerate(columns) if each.kind == "mixed"][::-1]
        self.columns = [part for column in columns for part in _split(column)]
        self._numbers = {each.name: array("d") for each in self.columns if each.kind != "text"}
        self._texts: dict[str, list[str]] = {
            each.name: [] for each in self.columns if each.kind == "text"
        }
        # One copy of each text, however many rows repeat it.
        self._distinct: dict[str, dict[str, str]] = {name: {} for name in self._texts}

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            cells = list(row)
            for index in self._mixed:
                cells.insert(index if isinstance(cells[index], str) else index + 1, None)
            for column, cell in zip(self.columns, cells, strict=True):
                if column.kind == "text":
                    text = "" if cell is None else str(cell)
                    self._texts[column.name].append(
                        self._distinct[column.name].setdefault(text, text)
                    )
                else:
                    self._numbers[column.name].append(self._number(cell, column))

    def width(self, column: Column) -> int:
        """Measure the longest text in bytes."""
        return max((len(text.encode()) for text in self._distinct[column.name]), default=0)

    def take(self) -> Any:
        """Hand the data over as a pandas DataFrame, and keep no copy."""
        from pandas import DataFrame, Series

        data = {
            column.name: Series(self._texts.pop(column.name), dtype=object)
            if column.kind == "text"
            else Series(self._numbers.pop(column.name), dtype="float64")
            for column in self.columns
        }
        return DataFrame(data, copy=False)

    def _number(self, cell: Cell, column: Column) -> float:
        if isinstance(cell, str):
            return self._calendar.number(cell, column.kind)
        return math.nan if cell is None else cell


def _split(column: Column) -> list[Column]:
    if column.kind != "mixed":
        return [column]
    return [
        replace(column, kind="decimal", label="The answer, if it is a number or a numeric code"),
        replace(column, name=f"{column.name}_text", kind="text", label="Any other answer"),
    ]
