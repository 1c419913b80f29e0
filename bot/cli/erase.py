"""pacebot erase"""

import sys
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.service.on_request import erase_carer, erase_participant
from bot.storage.database.connection import empty_wal
from bot.storage.database.opening import study_database
from bot.study.loader import load_study


@click.command("erase")
@click.argument("participant")
@study_option
@click.option("--carer", is_flag=True, help="Erase only their carer's identity. Answers stay.")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first. Only a terminal is ever asked.")
def command(participant: str, folder: Path, carer: bool, yes: bool) -> None:
    """Erase a participant's answers, identity, links and waiting messages, for good."""
    study = load_study(folder)
    whom = f"the carer of {participant}" if carer else participant
    if not yes and sys.stdin.isatty():
        click.confirm(f"Erase {whom}? This cannot be undone.", abort=True, err=True)
    with study_database(folder) as db:
        (erase_carer if carer else erase_participant)(db, study, participant, system_clock())
        is_clean = empty_wal(db, wait=True)
    click.echo(
        f"Erased {whom}. The chat on Telegram, and exports and backups already made, are not.",
        err=True,
    )
    if not is_clean:
        click.echo(
            "Another program is reading the database. "
            "Traces stay in its write-ahead log until that ends.",
            err=True,
        )
