"""pacebot restore"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.storage.database import explained_failures
from bot.storage.key import find_key
from bot.storage.restoring import restore
from bot.study.loader import study_path


@click.command("restore")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@study_option
@click.option("--force", is_flag=True, help="Replace the study's database, which is kept aside.")
def command(file: Path, folder: Path, force: bool) -> None:
    """Put a backup in the database's place. The bot must be stopped."""
    study_path(folder)
    with explained_failures(folder):
        kept = restore(folder, file, find_key(folder), system_clock(), replace=force)
    click.echo(f"Restored {file}.", err=True)
    if kept:
        click.echo(f"The database that it replaced is now {kept}.", err=True)
    click.echo(
        "Erasures, withdrawals and removals of carers and staff since that backup are undone. "
        "Repeat them before you start the bot.",
        err=True,
    )
