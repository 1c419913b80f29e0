"""pacebot pause"""

from datetime import date
from pathlib import Path

import click

from bot.cli.acting import act, reason_option
from bot.cli.options import day_option, study_option
from bot.protocol.pauses import Pause


@click.command("pause")
@click.argument("participant")
@reason_option
@day_option("--until", help="The day on which reminders start again. Default: on `resume`.")
@study_option
def command(participant: str, reason: str, until: date | None, folder: Path) -> None:
    """Send no reminders for a while. Visits open and close as planned."""
    act(folder, participant, Pause, reason, until)
