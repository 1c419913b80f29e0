"""One xlsx workbook, with a sheet per table."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from bot.errors import UserError
from bot.exporters import codebook
from bot.exporters.columns import CUT_MARK, Column, Row, warn_of_cut
from bot.exporters.destination import Destination
from bot.exporters.names import Names
from bot.exporters.source import Source
from bot.files.spreadsheet import LONGEST_SHEET_NAME, LONGEST_TEXT, Sheet, new_workbook
from bot.storage.queries.export_rows import current_answer_count

FILE = "export.xlsx"
MOST_ROWS = 1_048_575  # Below the header.
_MOST_COLUMNS = 16_384
_FORMATS = {"date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm:ss"}
_WIDTH = 19  # Characters. In a narrower column, a time shows as ####.
_FIRST_DAY = "1900-03-01"  # Spreadsheets count earlier days wrongly, or not at all.
_DAY_ZERO, _DAY = datetime(1899, 12, 30, tzinfo=UTC), timedelta(days=1)


def write(source: Source, out: Destination, most_rows: int = MOST_ROWS) -> None:
    path = out.claim(FILE)
    if (count := current_answer_count(source.db)) > most_rows:
        raise _over_limit(f"There are {count:,} answers", f"{most_rows:,} rows a sheet")
    # Excel keeps the name "History" for itself.
    names, tables = Names(["history"], LONGEST_SHEET_NAME), source.tables
    headers = {names.take(table.name, "sheet"): table.columns for table in tables}
    headers[codebook.NAME] = codebook.COLUMNS
    with new_workbook(path, out.scratch) as book:
        sheets = [_TableSheet(book, *each, most_rows) for each in headers.items()]
        sheets[-1].add(source.codebook())
        for data in source.participant_data():
            for table, sheet in zip(tables, sheets, strict=False):
                sheet.add(table.rows_of(data))
    for sheet in sheets:
        sheet.warn_of_cuts()


class _TableSheet:
    def __init__(self, book: Any, name: str, columns: Sequence[Column], most_rows: int) -> None:
        if len(columns) > _MOST_COLUMNS:
            raise _over_limit(f"{name} has {len(columns):,} columns", f"{_MOST_COLUMNS:,}")
        self._name, self._columns, self._most_rows = name, columns, most_rows
        self._dated = [index for index, each in enumerate(columns) if each.kind in _FORMATS]
        formats = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        self._formats = [formats.get(each.kind) for each in columns]
        widths = (
            _WIDTH if each.kind == "time" else max(len(each.name) + 2, 12) for each in columns
        )
        self._sheet = Sheet(book, name, widths, CUT_MARK)
        self._sheet.page.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        self._sheet.add((each.name for each in columns), [bold] * len(columns))

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if self._sheet.rows > self._most_rows:
                raise _over_limit(f"{self._name} has too many rows", f"{self._most_rows:,} a sheet")
            cells = list(row)
            for index in self._dated:
                if isinstance(text := row[index], str) and text >= _FIRST_DAY:
                    cells[index] = _in_days(text)
            self._sheet.add(cells, self._formats)

    def warn_of_cuts(self) -> None:
        for index, rows in self._sheet.cut_rows.items():
            place, column = f"{FILE}, sheet {self._name}", self._columns[index].name
            warn_of_cut(place, column, rows, f"{LONGEST_TEXT:,} characters")


def _in_days(moment: str) -> float:
    """Give a date or a time as a spreadsheet stores it."""
    return (datetime.fromisoformat(moment).replace(tzinfo=UTC) - _DAY_ZERO) / _DAY


def _over_limit(problem: str, limit: str) -> UserError:
    return UserError(f"{problem}, and xlsx holds {limit}. Use --format csv.")
