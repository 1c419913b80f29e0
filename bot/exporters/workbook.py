"""One xlsx workbook, with a sheet per table. XlsxWriter makes it empty, and the rows are put in."""

import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO
from zipfile import ZIP64_LIMIT, ZIP_DEFLATED, ZipFile

from bot.errors import UserError
from bot.exporters import codebook
from bot.exporters.columns import Column, Row
from bot.exporters.destination import Destination
from bot.exporters.names import Names
from bot.exporters.sheet_rows import LONGEST_TEXT, RowWriter, TooLongError
from bot.exporters.source import Source
from bot.storage.research.export_rows import current_answer_count

FILE = "export.xlsx"
MOST_ROWS = 1_048_575  # Below the header.
_MOST_COLUMNS = 16_384
_LONGEST_SHEET_NAME = 31
_FORMATS = {"date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm:ss"}
_WIDTH = 19  # Characters. In a narrower column, a time shows as ####.
_COMPRESSION = 3  # The usual 6 takes twice as long, for a file that is little smaller.
_HEADER_ONLY = re.compile(rb'(<dimension ref="A1:[A-Z]+)1"')


def write(source: Source, out: Destination, most_rows: int = MOST_ROWS) -> None:
    path = out.claim(FILE)
    if (count := current_answer_count(source.db)) > most_rows:
        raise _over_limit(f"There are {count:,} answers", f"{most_rows:,} rows a sheet")
    # Excel keeps the name "History" for itself.
    names, tables = Names(["history"], _LONGEST_SHEET_NAME), source.tables
    headers = {names.take(table.name, "sheet"): table.columns for table in tables}
    headers[codebook.NAME] = codebook.COLUMNS
    empty, styles = _empty_book(headers)
    with ExitStack() as files:
        sheets = [
            _Sheet(*each, styles, files.enter_context(TemporaryFile(dir=out.scratch)), most_rows)
            for each in headers.items()
        ]
        sheets[-1].add(source.codebook())
        for data in source.participant_data():
            for table, sheet in zip(tables, sheets, strict=False):
                sheet.add(table.rows_of(data))
        _save(path, empty, sheets)


def _empty_book(headers: Mapping[str, Sequence[Column]]) -> tuple[BytesIO, dict[str, int]]:
    """Give a workbook with headers alone, and the number of its format for each kind of date."""
    from xlsxwriter import Workbook

    file = BytesIO()
    book = Workbook(file, {"in_memory": True})
    bold = book.add_format({"bold": True})
    formats = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
    for name, columns in headers.items():
        if len(columns) > _MOST_COLUMNS:
            raise _over_limit(f"{name} has {len(columns):,} columns", f"{_MOST_COLUMNS:,}")
        sheet = book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for index, column in enumerate(columns):
            width = _WIDTH if column.kind == "time" else max(len(column.name) + 2, 12)
            sheet.set_column(index, index, width, formats.get(column.kind))
            sheet.write_string(0, index, column.name, bold)
    book.close()
    return file, {kind: each.xf_index for kind, each in formats.items()}


class _Sheet:
    def __init__(
        self,
        name: str,
        columns: Sequence[Column],
        styles: Mapping[str, int],
        rows_file: IO[bytes],
        most_rows: int,
    ) -> None:
        self._name, self._writer, self._file = name, RowWriter(columns, styles), rows_file
        self._most_rows, self._count = most_rows, 0

    def add(self, rows: Iterable[Row]) -> None:
        try:
            written = self._writer.xml(rows, first=self._count + 2)
        except TooLongError as error:
            column, length = error.args
            problem = f"{self._name} has a text of {length:,} characters in {column}"
            raise _over_limit(problem, f"{LONGEST_TEXT:,} a cell") from None
        self._count += len(written)
        if self._count > self._most_rows:
            raise _over_limit(f"{self._name} has too many rows", f"{self._most_rows:,} a sheet")
        self._file.write("".join(written).encode())

    def save(self, book: ZipFile, part: str, empty: bytes) -> None:
        sized = _HEADER_ONLY.sub(rb'\g<1>%d"' % (self._count + 1), empty)
        head, end_of_rows, tail = sized.partition(b"</sheetData>")
        is_huge = self._file.tell() + len(sized) > ZIP64_LIMIT
        self._file.seek(0)
        with book.open(part, "w", force_zip64=is_huge) as file:
            file.write(head)
            shutil.copyfileobj(self._file, file)
            file.write(end_of_rows + tail)


def _save(path: Path, empty: BytesIO, sheets: Sequence[_Sheet]) -> None:
    parts = {f"xl/worksheets/sheet{number}.xml": each for number, each in enumerate(sheets, 1)}
    with ZipFile(empty) as old, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as new:
        for part in old.namelist():
            if part in parts:
                parts[part].save(new, part, old.read(part))
            else:
                new.writestr(part, old.read(part))


def _over_limit(problem: str, limit: str) -> UserError:
    return UserError(f"{problem}, and xlsx holds {limit}. Use --format csv.")
