"""Find the row that names a table's columns."""

from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple


class Header(NamedTuple):
    """A candidate. Of two, the greater is the likelier header."""

    known_names: int = 0
    filled_cells: int = 0
    row: int = 0


def column_key(heading: str) -> str:
    """Reduce a heading to what is compared: letter case and stray spaces do not count."""
    return " ".join(heading.replace("\ufeff", "").replace("\u200b", "").split()).casefold()


def find_header(rows: Iterable[Sequence[str]], known: Set[str]) -> Header:
    """Choose the first row with the most known names, or else the first of the fullest rows."""
    best = Header()
    for number, cells in enumerate(rows, start=1):
        keys = [key for cell in cells if (key := column_key(cell))]
        candidate = Header(len(known & set(keys)), len(keys), number)
        if candidate[:2] > best[:2]:
            best = candidate
    return best
