"""CSV, TSV and xlsx tables as people save them, read a row at a time."""

import io
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, NamedTuple

from bot.errors import UserError
from bot.files import archives, limits
from bot.files.delimited import read_delimited
from bot.files.headers import Header, Weigh, column_key, is_import_ids
from bot.files.notes import Tally
from bot.files.text import open_binary
from bot.files.workbooks import read_workbook

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ROWS_AHEAD = 100
_STRAY_QUOTE = 'a quotation mark (") seems to join this row to those below it'


class Row(NamedTuple):
    number: int  # As a spreadsheet shows it: title and empty rows count.
    cells: list[str]  # Trimmed, and as many as the header has.


class Table:
    """Iterate once for the rows under the header. Empty rows are left out."""

    def __init__(
        self,
        file: IO[bytes],
        name: str,
        known: Iterable[str] | Weigh,
        encoding: str | None = None,
        sheet: str | None = None,
        likely_sheet: str | None = None,
        headings: Sequence[str] = (),  # For a file that has none, so that every row is data.
    ) -> None:
        self.name = name
        weigh = known if callable(known) else {column_key(each) for each in known}.__contains__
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
        self._separator: str | None = None
        if signature == archives.SIGNATURE:
            header, self._rows, height = read_workbook(file, name, weigh, sheet, likely_sheet)
            self._progress = lambda: self._number / height if height else 0
        elif sheet:
            raise UserError(f"{name}: this is not a workbook, so it has no sheets. Drop --sheet.")
        else:
            header, self._rows, self._separator = read_delimited(file, name, weigh, encoding)
            self._progress = lambda: file.tell() / size
        self.header_row = self._number = header.row
        if headings:
            self.header_row, self._number = 1, 0
            self._rows = chain([list(headings)], self._rows)
        self.header = self._read_header()
        self.keys = tuple(column_key(heading) for heading in self.header)
        self.captions = self._read_captions(header)
        # Counted while the rows are read. The caller decides whether they are errors or notes.
        self.short_rows = Tally(
            f"there are fewer cells than the {len(self.header)} column names. "
            "Check that none is lost, and that the others stand in their columns."
        )
        self.joined_rows = Tally(f"{_STRAY_QUOTE}. Check that no row is lost.")

    def _read_header(self) -> tuple[str, ...]:
        if not self.header_row:
            raise UserError(f"{self.name}: no table was found. It needs a row of column names.")
        headings = [cell.strip() for cell in next(islice(self._rows, self.header_row - 1, None))]
        while not headings[-1]:
            headings.pop()
        if len(headings) > limits.COLUMNS:
            raise UserError(f"{self.name}: a table may have at most {limits.COLUMNS:,} columns.")
        # A table need not start in the first column. An unnamed column with values is kept.
        ahead = list(islice(self._rows, _ROWS_AHEAD)) if not headings[0] else []
        self._rows = chain(ahead, self._rows)
        self._margin = min(_empty_at_start(row) for row in (headings, *ahead))
        return tuple(headings[self._margin :])

    def _read_captions(self, header: Header) -> list[str]:
        """Take the wording that Qualtrics puts under the names, if this table has it."""
        captions: list[str] = []
        while header.has_captions and not any(captions):
            captions = [cell.strip() for cell in next(self._rows)]
            self._number += 1
        return (captions[self._margin :] + [""] * len(self.header))[: len(self.header)]

    def column(self, *names: str) -> int | None:
        """Find the column that has one of these names. Two such columns are an error."""
        wanted = {column_key(name) for name in names}
        found = [index for index, key in enumerate(self.keys) if key in wanted]
        if len(found) > 1:
            raise self.twice(found, f'"{self.header[found[0]]}"')
        return found[0] if found else None

    def position(self, index: int) -> int:
        """Give a column's number as a spreadsheet counts it."""
        return self._margin + index + 1

    def row_of(self, row: Row, column: int) -> int:
        """Give the number of the row in which a cell stands in the file."""
        return row.number

    def twice(self, columns: list[int], what: str) -> UserError:
        first, second = map(self.position, columns[:2])
        return UserError(
            f"{self.name}: row {self.header_row}: columns {first} and {second} "
            f"are both {what}. Rename or remove one."
        )

    def progress(self) -> float:
        """How much has been read, from 0 to 1."""
        return min(self._progress(), 1)

    def __iter__(self) -> Iterator[Row]:
        width = len(self.header)
        start, end = self._margin, self._margin + width
        is_first = True
        for raw in self._rows:
            self._number += 1
            cells = [*map(str.strip, raw)]
            if not any(cells) or (is_first and is_import_ids(cells)):
                continue
            is_first = False
            if self._separator and "\n" in "".join(raw):
                self._check_quotes(raw, self._separator)
            if not start and len(cells) == width:
                yield Row(self._number, cells)
                continue
            if any(cells[:start]) or any(cells[end:]):
                raise UserError(
                    f"{self.name}: row {self._number} has more cells than the {width} column "
                    "names. Name every column, and put quotes around text that holds a separator."
                )
            if self._separator and len(cells) < end:
                self.short_rows.add(self._number)
            yield Row(self._number, cells[start:end] + [""] * (end - len(cells)))

    def _check_quotes(self, cells: list[str], separator: str) -> None:
        """Notice a cell that holds a whole row's separators for each of its line breaks."""
        per_row = len(self.header) - 1
        for cell in cells:
            expected = per_row * (len([line for line in cell.split("\n") if line]) - 1)
            if 0 < expected <= cell.count(separator):
                # In sentences a space follows. With two columns, one comma proves little.
                if per_row > 1 and expected <= cell.count(separator) - cell.count(f"{separator} "):
                    raise UserError(
                        f"{self.name}: row {self._number}: {_STRAY_QUOTE}. Remove it. "
                        "If the cell is meant to have several lines, save the table as xlsx."
                    )
                self.joined_rows.add(self._number)


def _empty_at_start(cells: list[str]) -> int:
    return next((index for index, cell in enumerate(cells) if cell.strip()), limits.COLUMNS)


@contextmanager
def open_table(
    path: Path,
    known: Iterable[str] | Weigh,
    encoding: str | None = None,
    sheet: str | None = None,
    likely_sheet: str | None = None,
    headings: Sequence[str] = (),
) -> Iterator[Table]:
    """Open a table. `known` are column names to expect: they tell the header from a title."""
    with ExitStack() as stack:
        file = stack.enter_context(open_binary(path))
        if not file.seekable():  # A pipe. Finding the encoding and the header takes two reads.
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
        yield Table(file, str(path), known, encoding, sheet, likely_sheet, headings)
