"""Tables gathered in memory, since pyreadstat takes nothing but whole data frames."""

import math
import sys
from array import array
from collections.abc import Iterable, MutableSequence, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import lru_cache, partial
from typing import Any, NamedTuple

from bot.exporters.columns import Cell, Column, Row

_MILLISECOND = timedelta(milliseconds=1)
_MS_IN_A_DAY = 86_400_000


class Calendar(NamedTuple):
    """How a format counts time."""

    epoch: datetime
    time_unit_ms: int
    date_unit_ms: int

    def number(self, kind: str, cell: Cell) -> float:
        if not isinstance(cell, str):
            return math.nan if cell is None else cell
        if kind == "date":
            days = (date.fromisoformat(cell) - self.epoch.date()).days
            return days * _MS_IN_A_DAY / self.date_unit_ms
        return (datetime.fromisoformat(cell) - self.epoch) // _MILLISECOND / self.time_unit_ms


class Frame:
    """A variable is numeric or text, so a mixed column is split in two."""

    def __init__(self, columns: Sequence[Column], calendar: Calendar) -> None:
        self._mixed = [index for index, each in enumerate(columns) if each.kind == "mixed"][::-1]
        self.columns = [part for column in columns for part in _split(column)]
        self._cells: dict[str, MutableSequence[Any]] = {
            each.name: [] if each.kind == "text" else array("d") for each in self.columns
        }
        # Most columns repeat a few values.
        self._converters = [
            lru_cache(_text if each.kind == "text" else partial(calendar.number, each.kind))
            for each in self.columns
        ]

    def add(self, rows: Iterable[Row]) -> None:
        columns: list[Sequence[Cell]] = list(zip(*rows, strict=True))
        if not columns:
            return
        for index in self._mixed:
            columns[index : index + 1] = (
                [None if isinstance(each, str) else each for each in columns[index]],
                [each if isinstance(each, str) else None for each in columns[index]],
            )
        for held, convert, new in zip(self._cells.values(), self._converters, columns, strict=True):
            held.extend(map(convert, new))

    def width(self, column: Column) -> int:
        """Measure the longest text in bytes."""
        return max((len(text.encode()) for text in set(self._cells[column.name])), default=0)

    def cut(self, column: Column, most: int, mark: str) -> list[int]:
        """Cut each text to `most` bytes, the mark included. List the rows that were cut, from 1."""
        texts = self._cells[column.name]
        rows = [row for row, text in enumerate(texts, 1) if len(text.encode()) > most]
        for row in rows:
            kept = texts[row - 1].encode()[: most - len(mark.encode())]
            texts[row - 1] = kept.decode(errors="ignore") + mark
        return rows

    def take(self) -> Any:
        """Hand the data over as a pandas DataFrame, and keep no copy."""
        from pandas import DataFrame, Series

        data = {
            column.name: Series(
                self._cells.pop(column.name),
                dtype=object if column.kind == "text" else "float64",
            )
            for column in self.columns
        }
        return DataFrame(data, copy=False)


def _text(cell: Cell) -> str:
    """Give one copy of each text, however many rows repeat it. A NUL would end it early."""
    return sys.intern("" if cell is None else str(cell).replace("\0", ""))


def _split(column: Column) -> list[Column]:
    if column.kind != "mixed":
        return [column]
    return [
        replace(column, kind="decimal", label="The answer, if it is a number or a numeric code"),
        replace(column, name=f"{column.name}_text", kind="text", label="Any other answer"),
    ]
