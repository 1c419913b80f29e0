"""pacebot psychometrics"""

from functools import partial
from pathlib import Path

import click

from bot.cli.options import optional_study_option, refuse_encrypted_folder
from bot.cli.output import progress_shown
from bot.cli.score import export_names
from bot.cli.stored_data import readable_database, warn_of_no_entry
from bot.cli.table_options import table_options
from bot.clock import system_clock
from bot.errors import UserError
from bot.exporters.source import Source
from bot.importers.tables.options import TableOptions
from bot.instruments.library import Library
from bot.psychometrics.from_table import table_sample
from bot.psychometrics.sample import Doubt, Request
from bot.psychometrics.tables import check_possible
from bot.psychometrics.writing import write, write_of_study
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.turns.definitions import readable_study_file


@click.command("psychometrics")
@click.argument("name", metavar="INSTRUMENT")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder to write to. Tables from an earlier run there are replaced.",
)
@click.option(
    "--retest",
    nargs=2,
    metavar="VISIT VISIT",
    help="Add the agreement between two visits. Needs the extra `stats`.",
)
@click.option("--by", metavar="FIELD", help="Split each table by a field, or a column of FILE.")
@click.option("--include-confirmed", is_flag=True, help="Count answers confirmed from last time.")
@click.option("--include-proxy", is_flag=True, help="Count answers that are a carer's judgement.")
@click.option(
    "--instrument-version",
    "version",
    metavar="VERSION",
    help="Without FILE: which version's answers count. Default: the newest that has any.",
)
@table_options
@optional_study_option
def command(
    name: str,
    file: Path | None,
    out: Path,
    retest: tuple[str, str] | None,
    by: str | None,
    include_confirmed: bool,
    include_proxy: bool,
    version: str | None,
    options: TableOptions,
    folder: Path,
) -> None:
    """Write the tables for a validation paper.

    They cover items, scores, alpha, correlations and test-retest agreement.

    It works on the study, or on FILE: a table as `score` reads it, which may have the columns
    participant, visit and date.
    """
    refuse_encrypted_folder(out, folder)
    asked: dict[Doubt, bool] = {"confirmed": include_confirmed, "proxy": include_proxy}
    request = Request(retest, by or None, frozenset(each for each in asked if asked[each]))
    now = system_clock()
    if file and version:
        raise UserError(
            "--instrument-version: for a table, give that version's file as INSTRUMENT."
        )
    if file:
        instrument = Library(folder).find(name)
        check_possible(instrument, request)
        sample = table_sample(file, instrument, options, request, now.date(), export_names)
        written = write(sample, out, now)
    elif options != TableOptions():
        raise UserError("The options for reading a table need a FILE after the instrument.")
    else:
        with (
            readable_database(folder, out, wait_for_job=True) as db,
            progress_shown("Reading") as progress,
        ):
            written = write_of_study(
                Source(db, readable_study_file(db, folder), now, progress=progress),
                name,
                request,
                out,
                actor=COMMAND_LINE,
                version=version,
                if_unlogged=partial(warn_of_no_entry, "export"),
            )
    for note in written.notes:
        click.echo(note, err=True)
    for path in written.paths:
        click.echo(path)
