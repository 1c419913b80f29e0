"""A CSV file per table."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bot.exporters import codebook
from bot.exporters.columns import Cell, Column, Row, Table
from bot.exporters.conversion import ColumnConverter, Remembered, lines
from bot.exporters.destination import Destination
from bot.exporters.participant_data import ParticipantData
from bot.exporters.source import Source
from bot.files.spreadsheet import as_text

WriteRows = Callable[[Iterable[Row]], None]
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def write(source: Source, out: Destination) -> None:
    write_codebook(source, out)
    for _ in alongside(source, out, source.tables):
        pass


def write_codebook(source: Source, out: Destination) -> None:
    with csv_file(out.claim(f"{codebook.NAME}.csv"), codebook.COLUMNS) as write_rows:
        write_rows(source.codebook())


def alongside(
    source: Source, out: Destination, tables: Sequence[Table]
) -> Iterator[ParticipantData]:
    """Write tables as CSV, and hand each participant on to a format that has more to write."""
    with ExitStack() as files:
        writers = [
            files.enter_context(csv_file(out.claim(f"{table.name}.csv"), table.columns))
            for table in tables
        ]
        for data in source.participant_data():
            for table, write_rows in zip(tables, writers, strict=True):
                write_rows(table.rows_of(data))
            yield data


@contextmanager
def csv_file(path: Path, columns: Sequence[Column]) -> Iterator[WriteRows]:
    """Write what csv.writer would. It looks at every character twice, which takes too long."""
    converters = [_converter(column) for column in columns]

    def write_rows(rows: Iterable[Row]) -> None:
        file.write("\r\n".join([*lines(rows, converters, ","), ""]))

    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_field(column.name) for column in columns) + "\r\n")
        yield write_rows


def _converter(column: Column) -> ColumnConverter[str]:
    fields = Remembered(_field)
    if column.kind == "time":  # Written by us, and seldom the same twice.
        return lambda cells: [each or "" for each in cells]
    if column.kind in ("decimal", "mixed"):  # 1.0 must not be taken for 1.
        return lambda cells: [repr(each) if type(each) is float else fields[each] for each in cells]
    return fields.column


def _field(cell: Cell) -> str:
    text = "" if cell is None else str(as_text(cell))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
