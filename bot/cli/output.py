"""Printing CSV, aligned tables and progress."""

import csv
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import chain

import click

from bot.files.spreadsheet import as_text
from bot.storage.database.times import iso

_PROGRESS_LINES = 10


def print_csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in chain([header], rows):
        writer.writerow(iso(each) if isinstance(each, datetime) else as_text(each) for each in row)


def table_text(rows: list[list[str]]) -> str:
    """Pad by hand: a table that fits itself to the terminal cuts figures off."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(" ".join(map(str.rjust, row, widths)) for row in rows)


@contextmanager
def progress_shown(label: str, *, always: bool = False) -> Iterator[Callable[[float, float], None]]:
    """Show a bar on a terminal. Elsewhere show nothing, or with `always` a line for each tenth."""

    def print_line(done: float, total: float) -> None:
        if always and done * _PROGRESS_LINES % total < _PROGRESS_LINES:
            click.echo(f"{label}: {done:,} of {total:,}", err=True)

    if not sys.stderr.isatty():
        yield print_line
        return
    # Imported here: rich would slow the start of every command.
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
