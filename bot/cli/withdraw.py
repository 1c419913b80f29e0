"""pacebot withdraw"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.clock import system_clock
from bot.protocol.staff_actions import Withdraw
from bot.service.turns import take_staff_action
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.database.opening import study_database
from bot.storage.turns.states import enrolled_id


@click.command("withdraw")
@click.argument("participant")
@study_option
def command(participant: str, folder: Path) -> None:
    """Stop asking a participant and their carer, and keep the answers. No message is sent."""
    with study_database(folder) as db:
        action = Withdraw(enrolled_id(db, participant), COMMAND_LINE)
        take_staff_action(db, folder, action, system_clock())
    click.echo(f"Withdrew {participant}. They can take part again by sending /start.", err=True)
