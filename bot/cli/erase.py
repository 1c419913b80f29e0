"""pacebot erase"""

import sys
from functools import partial
from pathlib import Path

import click

from bot.cli.acting import command_line, say
from bot.cli.options import study_option
from bot.operations import participants
from bot.storage.database.connection import empty_wal
from bot.storage.database.leftovers import remove_leftovers


@click.command("erase")
@click.argument("participant")
@study_option
@click.option("--carer", is_flag=True, help="Erase only their carer's identity. Answers stay.")
@click.option(
    "--all", "wholly", is_flag=True, help="Also erase the answers that erasure.keep_answers keeps."
)
@click.option("--yes", "-y", is_flag=True, help="Do not ask first. Only a terminal is ever asked.")
def command(participant: str, folder: Path, carer: bool, wholly: bool, yes: bool) -> None:
    """Erase a participant and their answers permanently.

    It also erases their identity, their links and any messages that wait to be sent to them.
    """
    whom = f"the carer of {participant}" if carer else participant
    if carer and wholly:
        raise click.UsageError("Give either --carer or --all.")
    if not yes and sys.stdin.isatty():
        click.confirm(f"Erase {whom}? This cannot be undone.", abort=True, err=True)
    with command_line(folder) as caller:
        erase = participants.erase_carer if carer else partial(participants.erase, wholly=wholly)
        remarks = erase(caller, participant)
        is_clean = empty_wal(caller.db, wait=True)
        copies = remove_leftovers(folder)
    click.echo(
        f"Erased {whom}. Messages on their own devices, and earlier exports and backups, are not.",
        err=True,
    )
    say(remarks)
    for place in copies:
        click.echo(
            f"{place}: a backup or export there is still being written or cannot be removed, and "
            f"may hold {whom}. Delete it yourself.",
            err=True,
        )
    if not is_clean:
        click.echo(
            "Another program is reading the database. "
            "Traces stay in its write-ahead log until that ends.",
            err=True,
        )
