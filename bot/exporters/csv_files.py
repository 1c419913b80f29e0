"""A CSV file per table."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bot.exporters import codebook
from bot.exporters.columns import Column, Row, Table
from bot.exporters.destination import Destination
from bot.exporters.participant_data import ParticipantData
from bot.exporters.source import Source
from bot.files.spreadsheet import as_text

WriteRows = Callable[[Iterable[Row]], None]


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
    texts = [
        index
        for index, column in enumerate(columns)
        if column.kind in ("text", "mixed") and not _has_harmless_codes(column)
    ]

    def guarded(rows: list[Row]) -> Iterable[Row]:
        # Texts repeat from row to row, so each is checked once. Few need an apostrophe.
        distinct = {row[index] for row in rows for index in texts}
        if all(as_text(each) == each for each in distinct):
            return rows
        return ([as_text(c) if at in texts else c for at, c in enumerate(row)] for row in rows)

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(as_text(column.name) for column in columns)
        yield lambda rows: writer.writerows(guarded(list(rows)))


def _has_harmless_codes(column: Column) -> bool:
    return bool(column.codes) and all(as_text(code) == code for code in column.codes)
