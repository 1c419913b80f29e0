"""What several commands print alike."""

import csv
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import chain

import click
from rich.console import Console
from rich.progress import Progress

from bot.files.spreadsheet import as_text
from bot.storage.database.times import iso
from bot.study.advice import ENROLMENT_CLOSED
from bot.study.model import StudyFile

_LINES_OF_PROGRESS = 10


def print_csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in chain([header], rows):
        writer.writerow(iso(each) if isinstance(each, datetime) else as_text(each) for each in row)


def table_text(rows: list[list[str]]) -> str:
    """Pad by hand: a table that fits itself to the terminal cuts figures off."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(" ".join(map(str.rjust, row, widths)) for row in rows)


@contextmanager
def progress_shown(label: str, *, always: bool = False) -> Iterator[Callable[[int, int], None]]:
    """Show a bar on a terminal. Elsewhere show nothing, or with `always` a line for each tenth."""
    is_terminal = sys.stderr.isatty()

    def report(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if always and not is_terminal and done * _LINES_OF_PROGRESS % total < _LINES_OF_PROGRESS:
            click.echo(f"{label}: {done:,} of {total:,}", err=True)

    with Progress(console=Console(stderr=True), transient=True, disable=not is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield report


def name_ignored_columns(headings: list[str]) -> None:
    if headings:
        named = ", ".join(f'"{each}"' for each in headings)
        click.echo(f"Ignored, as [fields] does not declare them: {named}.", err=True)


def warn_of_closed_enrolment(file: StudyFile, now: datetime) -> None:
    if file.has_closed_enrolment(now):
        click.echo(ENROLMENT_CLOSED, err=True)
