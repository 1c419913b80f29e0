"""pacebot approve"""

from pathlib import Path

import click

from bot.cli.acting import act
from bot.cli.options import study_option
from bot.protocol.declining import Decline
from bot.protocol.staff_actions import Approve


@click.command("approve")
@click.argument("participant")
@click.option("--decline", is_flag=True, help="Say no instead. They are told, as if not eligible.")
@study_option
def command(participant: str, decline: bool, folder: Path) -> None:
    """Let a participant pass screening, where the study has approve = "staff"."""
    act(folder, participant, Decline if decline else Approve)
