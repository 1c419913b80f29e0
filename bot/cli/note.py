"""pacebot note"""

from pathlib import Path

import click

from bot.cli.acting import act
from bot.cli.options import study_option
from bot.protocol.staff_actions import Note


@click.command("note")
@click.argument("participant")
@click.argument("text")
@study_option
def command(participant: str, text: str, folder: Path) -> None:
    """Keep a note for staff. The participant can read it in /mydata."""
    act(folder, participant, Note, text)
