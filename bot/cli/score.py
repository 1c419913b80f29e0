"""pacebot score"""

import csv
import sys
import tempfile
from pathlib import Path

import click
from rich.console import Console
from rich.progress import Progress

from bot.cli.options import optional_study_option
from bot.clock import system_clock
from bot.files.tables import open_table
from bot.importers.answer_tables.scoring import scored_rows
from bot.instruments.library import Library

_ROWS_PER_UPDATE = 500


@click.command("score")
@click.argument("name", metavar="INSTRUMENT")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--encoding", metavar="NAME", help="For text that is not UTF-8, UTF-16 or cp1252.")
@optional_study_option
def command(name: str, file: Path, encoding: str | None, folder: Path) -> None:
    """Score a table of answers collected elsewhere.

    INSTRUMENT is an id or an instrument file. FILE is CSV, TSV or xlsx, with a row per person and
    a column per item id. Prints CSV: the other columns, then the scores.
    """
    instrument = Library(folder).find(name)
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    # Held back on disk until the last row has passed, so that an error leaves no half a table.
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as held:
        with bar, open_table(file, [item.id for item in instrument.questions], encoding) as table:
            task = bar.add_task("Scoring", total=1)
            writer = csv.writer(held, lineterminator="\n")
            for count, cells in enumerate(scored_rows(instrument, table, system_clock().date())):
                writer.writerow(cells)
                if count % _ROWS_PER_UPDATE == 0:
                    bar.update(task, completed=table.progress())
        held.seek(0)
        while text := held.read(1 << 16):
            click.echo(text.encode(), nl=False)  # As bytes, so that it is UTF-8 in every locale.
