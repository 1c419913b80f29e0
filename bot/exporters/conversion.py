"""Turning millions of cells into a format's own, with few steps in Python for each.

A format takes one participant's rows a column at a time. Most columns repeat a few values, so each
value is converted once and then looked up.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, repeat
from typing import Any, TypeVar

from bot.exporters.columns import Cell, Row

Converted = TypeVar("Converted")
ColumnConverter = Callable[[Sequence[Any]], Iterable[Converted]]
_MOST_REMEMBERED = 1000


class Remembered(dict[Any, Converted]):
    """What `convert` gives for each cell. To a dictionary, 1 and 1.0 are the same cell."""

    def __init__(self, convert: Callable[[Any], Converted]) -> None:
        self._convert = convert

    def __missing__(self, cell: Any) -> Converted:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        self[cell] = converted = self._convert(cell)
        return converted

    def column(self, cells: Sequence[Any]) -> Iterator[Converted]:
        return map(self.__getitem__, cells)


def lines(
    rows: Iterable[Row], converters: Sequence[ColumnConverter[str]], separator: str
) -> Iterator[str]:
    """Convert each row's cells and join them. What all the rows share is joined only once."""
    columns = list(zip(*rows, strict=True))
    parts: list[Iterable[str]] = []
    for is_shared, run in groupby(
        zip(converters, columns, strict=bool(columns)), lambda pair: _is_one_text(pair[1])
    ):
        if is_shared:
            shared = separator.join([text for convert, cells in run for text in convert(cells[:1])])
            parts.append(repeat(shared, len(columns[0])))
        else:
            parts += [convert(cells) for convert, cells in run]
    return map(separator.join, zip(*parts, strict=True))


def _is_one_text(cells: Sequence[Cell]) -> bool:
    first = cells[0]
    is_text = first is None or type(first) is str  # Equal numbers can be written differently.
    return is_text and first == cells[-1] and cells.count(first) == len(cells)
