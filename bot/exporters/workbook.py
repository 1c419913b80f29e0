"""One xlsx workbook, with a sheet per table."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from bot.errors import UserError
from bot.exporters import codebook
from bot.exporters.columns import Column, Row
from bot.exporters.destination import Destination
from bot.exporters.names import Names
from bot.exporters.source import Source
from bot.files.spreadsheet import write_text
from bot.storage.research.export_rows import current_answer_count

FILE = "export.xlsx"
MOST_ROWS = 1_048_575  # Below the header.
_MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31
_FIRST_DAY = "1900-03-01"  # Spreadsheets count earlier days wrongly, or not at all.
_FORMATS = {"date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm:ss"}
_WIDTH = 19  # Characters. In a narrower column, a time shows as ####.


def write(source: Source, out: Destination, most_rows: int = MOST_ROWS) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    path = out.claim(FILE)
    if (count := current_answer_count(source.db)) > most_rows:
        raise _over_limit(f"There are {count:,} answers", f"{most_rows:,} rows a sheet")
    book = Workbook(path, {"constant_memory": True, "tmpdir": out.scratch, "use_zip64": True})
    # Excel keeps the name "History" for itself.
    names, tables = Names(["history"], _LONGEST_SHEET_NAME), source.tables
    try:
        sheets = [
            _Sheet(book, names.take(table.name, "sheet"), table.columns, most_rows)
            for table in tables
        ]
        _Sheet(book, codebook.NAME, codebook.COLUMNS, most_rows).add(source.codebook())
        for data in source.participant_data():
            for table, sheet in zip(tables, sheets, strict=True):
                sheet.add(table.rows_of(data))
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # The OSError behind it, such as a full disk.
    finally:
        for each in book.worksheets():
            each.row_data_fh.close()  # After a failure, each still holds a temporary file.


class _Sheet:
    def __init__(self, book: Any, name: str, columns: Sequence[Column], most_rows: int) -> None:
        if len(columns) > _MOST_COLUMNS:
            raise _over_limit(f"{name} has {len(columns):,} columns", f"{_MOST_COLUMNS:,}")
        self._sheet, self._name, self._columns = book.add_worksheet(name), name, columns
        self._most_rows, self._row = most_rows, 0
        self._formats = {
            kind: book.add_format({"num_format": pattern}) for kind, pattern in _FORMATS.items()
        }
        self._sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        for index, column in enumerate(columns):
            width = _WIDTH if column.kind == "time" else max(len(column.name) + 2, 12)
            self._sheet.set_column(index, index, width)
            self._sheet.write_string(0, index, column.name, bold)

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self._row += 1
            if self._row > self._most_rows:
                raise _over_limit(f"{self._name} has too many rows", f"{self._most_rows:,} a sheet")
            for index, cell in enumerate(row):
                if isinstance(cell, str):
                    self._write_text(index, cell)
                elif cell is not None:
                    self._sheet.write_number(self._row, index, cell)

    def _write_text(self, index: int, text: str) -> None:
        column = self._columns[index]
        if column.kind in self._formats and text >= _FIRST_DAY:
            in_utc = datetime.fromisoformat(text).replace(tzinfo=None)
            self._sheet.write_datetime(self._row, index, in_utc, self._formats[column.kind])
        elif len(text) > _LONGEST_TEXT:
            problem = f"{self._name} has a text of {len(text):,} characters in {column.name}"
            raise _over_limit(problem, f"{_LONGEST_TEXT:,} a cell")
        else:
            write_text(self._sheet, self._row, index, text)


def _over_limit(problem: str, limit: str) -> UserError:
    return UserError(f"{problem}, and xlsx holds {limit}. Use --format csv.")
