"""Turning millions of cells into a format's own, with few steps in Python for each.

A format takes one participant's rows a column at a time. Most columns repeat a few values, so each
value is converted once and then looked up.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from bot.exporters.columns import Row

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


def converted_rows(
    rows: Iterable[Row], converters: Sequence[ColumnConverter[str]]
) -> Iterator[tuple[str, ...]]:
    columns = list(zip(*rows, strict=True))
    pairs = zip(converters, columns, strict=bool(columns))
    return zip(*[convert(column) for convert, column in pairs], strict=False)
