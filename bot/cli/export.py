"""pacebot export"""

from functools import partial
from pathlib import Path

import click

from bot.archive import FORMAT as ARCHIVE
from bot.archive.packing import export_archive, folder_of
from bot.cli.options import refuse_encrypted_folder, study_option
from bot.cli.output import progress_shown
from bot.cli.stored_data import readable_database, warn_of_no_entry
from bot.clock import system_clock
from bot.exporters.export import FORMATS, WITHOUT_FIELDS, export
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.turns.definitions import readable_study_file


@click.command("export")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder to write to. An earlier export there is replaced, whatever its format.",
)
@click.option(
    "--format",
    "file_format",
    type=click.Choice((*FORMATS, ARCHIVE), case_sensitive=False),
    default="csv",
    show_default=True,
    help="spss and stata need the extra `stats`. archive is one zip, which --out can name.",
)
@click.option(
    "--history", is_flag=True, help="Add every earlier answer, and each change of a field."
)
@click.option("--unblind", is_flag=True, help="Add the blinded fields. The audit log notes it.")
@click.option("--reason", metavar="TEXT", help="Why, for the audit log. Give one with --unblind.")
@study_option
def command(
    out: Path, file_format: str, history: bool, unblind: bool, reason: str | None, folder: Path
) -> None:
    """Export the data as CSV, xlsx, SPSS, Stata, REDCap or FHIR.

    It prints the names of the files, and is safe while the bot runs.
    """
    place, write = out, partial(export, format=file_format, history=history)
    if file_format == ARCHIVE:
        place, write = folder_of(out), partial(export_archive)
    refuse_encrypted_folder(place, folder)
    with (
        readable_database(folder, place, wait_for_job=True) as db,
        progress_shown("Exporting") as progress,
    ):
        paths = write(
            db,
            folder,
            out,
            unblind=unblind,
            reason=reason,
            actor=COMMAND_LINE,
            now=system_clock(),
            progress=progress,
            if_unlogged=partial(warn_of_no_entry, "export"),
        )
        blinded = ", ".join(readable_study_file(db, folder).blinded)
    if blinded and not unblind and file_format not in WITHOUT_FIELDS:
        click.echo(f"Left out as blinded: {blinded}. For the analysis, add --unblind.", err=True)
    if unblind and reason is None:
        click.echo("Warning: the audit log has no reason for this. Give --reason TEXT.", err=True)
    for path in paths:
        click.echo(path)
