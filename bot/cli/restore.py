"""pacebot restore"""

import shlex
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.storage.database.key import find_key
from bot.storage.database.opening import explained_failures
from bot.storage.restoring import restore, undone_by_restoring
from bot.study.loader import study_path


@click.command("restore")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@study_option
@click.option("--force", is_flag=True, help="Replace the study's database, which is kept aside.")
def command(file: Path, folder: Path, force: bool) -> None:
    """Put a backup in the database's place. The bot must be stopped."""
    study_path(folder)
    key = find_key(folder)
    with explained_failures(folder):
        kept = restore(folder, file, key, system_clock(), replace=force)
        undone = undone_by_restoring(folder, kept, key) if kept else None
    click.echo(f"Restored {file}.", err=True)
    if kept:
        click.echo(f"The database that it replaced is now {kept}.", err=True)
    if undone is None:
        click.echo(
            "Any erasures, withdrawals and removals of carers or staff since that backup are "
            "undone, and cannot be listed. Repeat those that you know of.",
            err=True,
        )
    elif undone:
        click.echo(
            "These had been erased, withdrawn or removed, and are back. "
            "Check them, and repeat them before you start the bot:",
            err=True,
        )
        for each in undone:
            click.echo(f"pacebot {each} --study {shlex.quote(str(folder))}")
