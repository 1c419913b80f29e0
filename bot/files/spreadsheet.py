"""Writing for spreadsheets, so that text stays text: a guard for CSV, and the one xlsx writer."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import IO, Any, TypeVar

Cell = TypeVar("Cell")

LONGEST_SHEET_NAME = 31
LONGEST_TEXT = 32_767  # In UTF-16 units, so an emoji counts as two.
_NUMBER = re.compile(r"-[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")


def as_text(cell: Cell) -> Cell | str:
    """Put an apostrophe before text that would run as a formula. Numbers are left unchanged."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    runs = cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if runs else cell


def fits_a_cell(text: str) -> bool:
    return len(text.encode("utf-16-le")) <= 2 * LONGEST_TEXT


@contextmanager
def new_workbook(file: Path | IO[bytes], scratch: Path | None = None) -> Iterator[Any]:
    """Give an XlsxWriter workbook. Its rows wait in the folder `scratch`, or else in memory."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    on_disk = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
    try:
        with Workbook(file, on_disk if scratch else {"in_memory": True}) as book:
            yield book
    except FileCreateError as error:
        raise error.args[0] from None  # The OSError behind it, such as a full disk.


class Sheet:
    """A worksheet that is filled from the top. Text that is too long ends in `cut_mark`."""

    def __init__(self, book: Any, name: str, widths: Iterable[int], cut_mark: str = "…") -> None:
        self.page = book.add_worksheet(re.sub(r"[][:*?/\\']", " ", name)[:LONGEST_SHEET_NAME])
        self.rows = 0
        self.cut_rows: dict[int, list[int]] = defaultdict(list)  # By column. Rows count from 1.
        self._cut_mark = cut_mark
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)

    def add(self, cells: Iterable[str | float | date | None], formats: Sequence[Any]) -> None:
        """Write the next row. Each column has a format, or None."""
        page, row = self.page, self.rows
        self.rows += 1
        for column, cell in enumerate(cells):
            if cell is None:
                continue
            if isinstance(cell, str):
                # XlsxWriter's `write` would turn some text into formulas and links.
                if 0 < len(cell) <= LONGEST_TEXT // 2 and cell[0] != "<":
                    page.write_string(row, column, cell, formats[column])
                else:
                    self._write_unusual_text(row, column, cell, formats[column])
            elif isinstance(cell, date):
                page.write_datetime(row, column, cell, formats[column])
            else:
                page.write_number(row, column, cell, formats[column])

    def _write_unusual_text(self, row: int, column: int, text: str, style: Any) -> None:
        if not fits_a_cell(text):
            self.cut_rows[column].append(self.rows)
            kept = text.encode("utf-16-le")[: 2 * (LONGEST_TEXT - len(self._cut_mark))]
            text = kept.decode("utf-16-le", errors="ignore") + self._cut_mark
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter 3.2 would take this for its own markup, and copy it in unescaped.
            parts = text[:1], text[1:2], text[2:]
            self.page.write_rich_string(row, column, *parts, *filter(None, [style]))
        elif text:
            self.page.write_string(row, column, text, style)
        else:
            self.page.write_blank(row, column, None, style)
