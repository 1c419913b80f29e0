"""pacebot withdraw"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.service.on_request import withdraw_participant
from bot.storage.database.opening import study_database
from bot.study.loader import load_study


@click.command("withdraw")
@click.argument("participant")
@study_option
def command(participant: str, folder: Path) -> None:
    """Stop asking a participant and their carer, and keep the answers. No message is sent."""
    study = load_study(folder)
    with study_database(folder) as db:
        withdraw_participant(db, study, participant, system_clock())
    click.echo(f"Withdrew {participant}. They can take part again by sending /start.", err=True)
