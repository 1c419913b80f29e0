"""pacebot approve"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.protocol.staff_actions import Approve
from bot.service.turns import take_staff_action
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.database.opening import study_database
from bot.storage.turns.states import enrolled_id


@click.command("approve")
@click.argument("participant")
@study_option
def command(participant: str, folder: Path) -> None:
    """Let a participant pass screening, where the study has approve = "staff"."""
    with study_database(folder) as db:
        action = Approve(enrolled_id(db, participant), COMMAND_LINE)
        take_staff_action(db, folder, action, system_clock())
    click.echo(f"Approved {participant}. Their schedule counts from today.", err=True)
