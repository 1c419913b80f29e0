"""pacebot withdraw"""

from pathlib import Path

import click

from bot.cli.acting import act
from bot.cli.options import study_option
from bot.protocol.records import LEAVING_REASONS, LeavingReason
from bot.protocol.staff_actions import Withdraw


@click.command("withdraw")
@click.argument("participant")
@click.option(
    "--reason",
    type=click.Choice(LEAVING_REASONS, case_sensitive=False),
    help="Default: other. With died, nothing more is sent to anyone about them.",
)
@click.option(
    "--final/--no-final",
    default=None,
    help="Whether /start is barred from enrolling them again. Always so for died.",
)
@study_option
def command(
    participant: str, reason: LeavingReason | None, final: bool | None, folder: Path
) -> None:
    """Stop asking a participant and their carer, and keep the answers. No message is sent."""
    act(folder, participant, Withdraw, reason, final)
