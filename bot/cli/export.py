"""pacebot export"""

import sys
from pathlib import Path

import click
from rich.console import Console
from rich.progress import Progress

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.errors import UserError
from bot.exporters.export import FORMATS, export
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.database.folder import backup_folder, database_path
from bot.storage.database.opening import study_database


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
    type=click.Choice(FORMATS, case_sensitive=False),
    default="csv",
    show_default=True,
    help="spss and stata need the extra `stats`.",
)
@click.option("--history", is_flag=True, help="Add every answer ever given, corrected ones too.")
@study_option
def command(out: Path, file_format: str, history: bool, folder: Path) -> None:
    """Write the study's data to files, and print their names. Safe while the bot runs."""
    if out.resolve() in (database_path(folder).parent.resolve(), backup_folder(folder).resolve()):
        raise UserError(f"{out}: that folder is for encrypted files only. Choose another.")
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    with study_database(folder) as db, bar:
        task = bar.add_task("Exporting", total=None)
        paths = export(
            db,
            folder,
            out,
            file_format,
            history=history,
            actor=COMMAND_LINE,
            now=system_clock(),
            progress=lambda done, total: bar.update(task, completed=done, total=total),
        )
    for path in paths:
        click.echo(path)
