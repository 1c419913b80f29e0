"""pacebot score"""

import csv
import tempfile
from pathlib import Path

import click

from bot.cli.options import optional_study_option
from bot.cli.output import progress_shown
from bot.cli.table_options import table_options
from bot.clock import system_clock
from bot.errors import UserError
from bot.importers.tables.names import Target
from bot.importers.tables.options import TableOptions
from bot.importers.tables.reading import open_answers
from bot.importers.tables.scoring import scored_rows
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.instruments.program import program

_ROWS_PER_UPDATE = 500


@click.command("score")
@click.argument("name", metavar="INSTRUMENT")
@click.argument("file", type=click.Path(path_type=Path))
@table_options
@optional_study_option
def command(name: str, file: Path, options: TableOptions, folder: Path) -> None:
    """Score a table of answers collected elsewhere.

    INSTRUMENT is an id or an instrument file. FILE is CSV, TSV or xlsx, with a row per person and
    a column per item, headed by its id or its wording. Prints CSV: the other columns, then the
    scores.
    """
    instrument = Library(folder).find(name)
    if not instrument.scores:
        raise UserError(f"{instrument.id} has no scores. Add [[scores]] to its file.")
    opened = open_answers(
        file,
        instrument,
        options,
        system_clock().date(),
        only=program(instrument).items_scored(),
        export_names=export_names,
    )
    # The output waits on disk until the last row has passed, so an error prints no partial table.
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as held:
        with progress_shown("Scoring") as progress, opened as answers:
            writer = csv.writer(held, lineterminator="\n")
            for count, cells in enumerate(scored_rows(instrument, answers)):
                writer.writerow(cells)
                if count % _ROWS_PER_UPDATE == 0:
                    progress(answers.table.progress(), 1)
        held.seek(0)
        while text := held.read(1 << 16):
            click.echo(text.encode(), nl=False)  # As bytes, so that it is UTF-8 in every locale.


def export_names(instrument: Instrument) -> dict[str, Target]:
    """Map an export's column names to their items, where a name differs from the item's id."""
    from bot.exporters.wide import Wide

    names: dict[str, Target] = {}
    for variable, name in Wide([instrument], "en").names.items():
        if variable.type not in ("score", "se"):
            names[name] = target = Target(variable.id, variable.option)
            # An item that changed type, and one whose name another REDCap form had taken.
            for other in (f"{name}_item", f"{instrument.id}_{name}"):
                names.setdefault(other, target)
    return {name: target for name, target in names.items() if name != target.item}
