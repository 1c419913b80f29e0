"""pacebot resume"""

from pathlib import Path

import click

from bot.cli.acting import act
from bot.cli.options import study_option
from bot.protocol.pauses import Resume


@click.command("resume")
@click.argument("participant")
@study_option
def command(participant: str, folder: Path) -> None:
    """End a pause."""
    act(folder, participant, Resume)
