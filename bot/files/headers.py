"""Find the row that names a table's columns."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

Weigh = Callable[[str], int]  # How strongly a heading marks its row as the header. 0 if unknown.

# Qualtrics names its own columns twice: in the header, and in the row of wording under it.
_QUALTRICS_PAIRS = {
    ("startdate", "start date"),
    ("recordeddate", "recorded date"),
    ("responseid", "response id"),
    ("v1", "responseid"),
}


class Header(NamedTuple):
    """A row that may be the header. A candidate that compares greater is likelier."""

    known_names: int = 0
    filled_cells: int = 0
    row: int = 0
    has_captions: bool = False  # The next row holds each column's wording.


def column_key(heading: str) -> str:
    """Reduce a heading to what is compared: letter case and stray spaces do not count."""
    visible = unicodedata.normalize("NFC", heading).replace("\ufeff", "").replace("\u200b", "")
    return " ".join(visible.split()).casefold()


def is_import_ids(cells: Sequence[str]) -> bool:
    """Recognise the last of Qualtrics' three header rows."""
    return any(cell.lstrip().lower().startswith(('{"importid"', "{'importid'")) for cell in cells)


def find_header(rows: Iterable[Sequence[str]], weigh: Weigh) -> Header:
    """Choose the first row with the most known names, or else the first of the fullest rows."""
    best = Header()
    above: list[tuple[Header, list[str]]] = []
    for number, cells in enumerate(rows, start=1):
        keys = [column_key(cell) for cell in cells]
        filled = [key for key in keys if key]
        if not filled:
            continue
        candidate = Header(sum(map(weigh, set(filled))), len(filled), number)
        if above and not _QUALTRICS_PAIRS.isdisjoint(zip(above[-1][1], keys, strict=False)):
            return _with_captions(above[-1][0], candidate)
        if above[1:] and is_import_ids(cells) and 2 * above[-2][0].filled_cells > len(filled):
            return _with_captions(above[-2][0], above[-1][0])
        above.append((candidate, keys))
        if candidate[:2] > best[:2]:
            best = candidate
    return best


def _with_captions(names: Header, captions: Header) -> Header:
    return names._replace(known_names=max(names[0], captions[0]), has_captions=True)
