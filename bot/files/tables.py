"""CSV, TSV and xlsx tables as people save them, read a row at a time."""

import io
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, NamedTuple

from bot.errors import UserError
from bot.files import archives, limits
from bot.files.delimited import read_delimited
from bot.files.headers import column_key
from bot.files.text import open_binary
from bot.files.workbooks import read_workbook

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ROWS_AHEAD = 100


class Row(NamedTuple):
    number: int  # As a spreadsheet shows it: title and empty rows count.
    cells: list[str]  # Trimmed, and as many as the header has.


class Table:
    """Iterate once for the rows under the header. Empty rows are left out."""

    def __init__(
        self, file: IO[bytes], name: str, known: Iterable[str], encoding: str | None = None
    ) -> None:
        self.name = name
        keys = {column_key(heading) for heading in known}
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        signature = file.read(4)
        file.seek(0)
        if signature == _OLD_OFFICE:
            raise UserError(
                f"{name}: this is an old Excel file (.xls), or one with a password. "
                "Save it as xlsx or CSV."
            )
        self._progress: Callable[[], float]
        if signature == archives.SIGNATURE:
            header, self._rows, height = read_workbook(file, name, keys)
            self._progress = lambda: self._number / height if height else 0
        else:
            header, self._rows = read_delimited(file, name, keys, encoding)
            self._progress = lambda: file.tell() / size
        self.header_row = self._number = header.row
        self.header = self._read_header()
        self.keys = tuple(column_key(heading) for heading in self.header)

    def _read_header(self) -> tuple[str, ...]:
        if not self.header_row:
            raise UserError(f"{self.name}: no table was found. It needs a row of column names.")
        headings = [cell.strip() for cell in next(islice(self._rows, self.header_row - 1, None))]
        while not headings[-1]:
            headings.pop()
        if len(headings) > limits.COLUMNS:
            raise UserError(f"{self.name}: a table may have at most {limits.COLUMNS:,} columns.")
        # A table need not start in the first column. R's unnamed row names are no such margin.
        ahead = list(islice(self._rows, _ROWS_AHEAD)) if not headings[0] else []
        self._rows = chain(ahead, self._rows)
        self._margin = min(_empty_at_start(row) for row in (headings, *ahead))
        return tuple(headings[self._margin :])

    def column(self, *names: str) -> int | None:
        """Find the column that has one of these names. Two such columns are an error."""
        wanted = {column_key(name) for name in names}
        found = [index for index, key in enumerate(self.keys) if key in wanted]
        if len(found) > 1:
            first, second = (self._margin + index + 1 for index in found[:2])
            raise UserError(
                f"{self.name}: row {self.header_row}: columns {first} and {second} "
                f'are both "{self.header[found[0]]}". Rename or remove one.'
            )
        return found[0] if found else None

    def progress(self) -> float:
        """How much has been read, from 0 to 1."""
        return min(self._progress(), 1)

    def __iter__(self) -> Iterator[Row]:
        width = len(self.header)
        start, end = self._margin, self._margin + width
        for raw in self._rows:
            self._number += 1
            cells = [cell.strip() for cell in raw]
            if not any(cells):
                continue
            if any(cells[:start]) or any(cells[end:]):
                raise UserError(
                    f"{self.name}: row {self._number} has more cells than the {width} column "
                    "names. Name every column, and put quotes around text that holds a separator."
                )
            yield Row(self._number, cells[start:end] + [""] * (end - len(cells)))


def _empty_at_start(cells: list[str]) -> int:
    return next((index for index, cell in enumerate(cells) if cell.strip()), limits.COLUMNS)


@contextmanager
def open_table(path: Path, known: Iterable[str], encoding: str | None = None) -> Iterator[Table]:
    """Open a table. `known` are column names to expect: they tell the header from a title."""
    with ExitStack() as stack:
        file = stack.enter_context(open_binary(path))
        if not file.seekable():  # A pipe. Finding the encoding and the header takes two reads.
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
        yield Table(file, str(path), known, encoding)


def table_from_bytes(
    content: bytes, name: str, known: Iterable[str], encoding: str | None = None
) -> Table:
    """Read a table that is in memory, such as a member of a zip file."""
    return Table(io.BytesIO(content), name, known, encoding)
