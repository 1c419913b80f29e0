"""Printing CSV, aligned tables and progress."""

import csv
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import chain

import click

from bot.files.spreadsheet import as_text
from bot.progress import Item
from bot.storage.database.times import iso

SECONDS_BETWEEN_LINES = 5.0


def print_csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in chain([header], rows):
        writer.writerow(iso(each) if isinstance(each, datetime) else as_text(each) for each in row)


def table_text(rows: list[list[str]]) -> str:
    """Pad by hand: a table that fits itself to the terminal cuts figures off."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(" ".join(map(str.rjust, row, widths)) for row in rows)


@contextmanager
def progress_shown(label: str) -> Iterator[Callable[[float, float], None]]:
    """Show a bar on a terminal. A log gets a line every few seconds, so none for quick work."""
    next_line = time.monotonic() + SECONDS_BETWEEN_LINES

    def print_line(done: float, total: float) -> None:
        nonlocal next_line
        if total and time.monotonic() >= next_line:
            next_line = time.monotonic() + SECONDS_BETWEEN_LINES
            click.echo(f"{label}: {done / total:.0%}", err=True)

    if not sys.stderr.isatty():
        yield print_line
        return
    # Imported here: rich would slow the start of every command.
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def tracked(items: Sequence[Item], label: str) -> Generator[Item, None, None]:
    if items:
        with progress_shown(label) as progress:
            for done, item in enumerate(items):
                progress(done, len(items))
                yield item
