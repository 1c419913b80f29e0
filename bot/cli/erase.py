"""pacebot erase"""

import sys
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.stored_data import study_database
from bot.clock import system_clock
from bot.protocol.staff_actions import Erase, EraseCarer
from bot.service.turns import take_staff_action
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.database.connection import empty_wal
from bot.storage.database.leftovers import remove_leftovers
from bot.storage.research import unused_invitations
from bot.storage.turns.states import enrolled_id


@click.command("erase")
@click.argument("participant")
@study_option
@click.option("--carer", is_flag=True, help="Erase only their carer's identity. Answers stay.")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first. Only a terminal is ever asked.")
def command(participant: str, folder: Path, carer: bool, yes: bool) -> None:
    """Erase a participant's answers, identity, links and waiting messages, for good."""
    whom = f"the carer of {participant}" if carer else participant
    if not yes and sys.stdin.isatty():
        click.confirm(f"Erase {whom}? This cannot be undone.", abort=True, err=True)
    with study_database(folder) as db:
        now = system_clock()
        if carer or not unused_invitations.erase(db, participant, COMMAND_LINE, now):
            action = (EraseCarer if carer else Erase)(enrolled_id(db, participant), COMMAND_LINE)
            take_staff_action(db, folder, action, now)
        is_clean = empty_wal(db, wait=True)
        copies = remove_leftovers(folder)
    click.echo(
        f"Erased {whom}. The chat on Telegram, and exports and backups already made, are not.",
        err=True,
    )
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
