"""pacebot approve"""

from pathlib import Path

import click

from bot.cli.acting import act
from bot.cli.options import study_option
from bot.protocol.staff_actions import Approve


@click.command("approve")
@click.argument("participant")
@study_option
def command(participant: str, folder: Path) -> None:
    """Let a participant pass screening, where the study has approve = "staff"."""
    act(folder, participant, Approve)
