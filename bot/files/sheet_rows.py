"""A sheet's rows as text. openpyxl's own loop is slow, so it only decodes the cells."""

from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet._reader import DATA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from bot.files.shown_values import as_shown

_PLAIN_INLINE = [INLINE_STRING, f"{{{SHEET_MAIN_NS}}}t"]
_LAST_ROW = 1_048_576  # The format's own limit.
_CHUNK = 1 << 13
_REMEMBERED_CELLS = 10_000  # Answers take few values, so each is decoded once.


def sheet_rows(sheet: Any) -> Iterator[list[str]]:
    """Yield every row from the first, whatever size the sheet states."""
    cells, number = _Cells(sheet), 0
    with sheet._get_source() as xml:
        for row in _row_elements(xml):
            number += 1
            while number < min(float(row.get("r", 0)), _LAST_ROW):
                number += 1
                yield []
            yield cells.of(row)


def _row_elements(xml: IO[bytes]) -> Iterator[Element]:
    """Take rows off the tree as it grows. iterparse would stop in Python at every element."""
    builder = TreeBuilder()
    file = builder.start("file", {})
    # When the workbook was opened, defusedxml refused any sheet that declares entities.
    parser = XMLParser(target=builder)  # noqa: S314
    while chunk := xml.read(_CHUNK):
        parser.feed(chunk)
        for rows in file.findall(f"*/{DATA_TAG}"):
            yield from rows[:-1]  # The last may be unfinished.
            del rows[:-1]
    parser.close()
    yield from file.findall(f"*/{DATA_TAG}/*")


class _Cells:
    def __init__(self, sheet: Any) -> None:
        book, self._sheet = sheet.parent, sheet
        self._parser = WorkSheetParser(
            None,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        self._known: dict[tuple[str | None, ...], str] = {}

    def of(self, row: Element) -> list[str]:
        known, cells = self._known.get, row[:]
        texts = [
            known(key := (cell.findtext(VALUE_TAG), cell.get("t"), cell.get("s")))
            or self._decoded(cell, key)
            for cell in cells
        ]
        if not cells or _column(cells[-1], 0) == len(cells):  # Cells stand in rising order.
            return texts
        placed: list[str] = []  # Empty cells were left out of the file.
        column = 0
        for cell, text in zip(cells, texts, strict=True):
            column = _column(cell, column + 1)
            placed += [""] * (column - len(placed))
            placed[column - 1] = text
        return placed

    def _decoded(self, cell: Element, key: tuple[str | None, ...]) -> str:
        if not len(cell):
            return ""
        is_inline = cell.get("t") == "inlineStr"
        if is_inline and [part.tag for part in cell.iter()][1:] == _PLAIN_INLINE:
            return cell[0][0].text or ""
        text = as_shown(ReadOnlyCell(self._sheet, **self._parser.parse_cell(cell)))
        if not is_inline:
            if len(self._known) == _REMEMBERED_CELLS:
                self._known.clear()
            self._known[key] = text
        return text


def _column(cell: Element, unstated: int) -> int:
    place = cell.get("r")
    return column_index_from_string(place.rstrip("0123456789")) if place else unstated
