"""pacebot extend"""

from pathlib import Path

import click

from bot.cli.acting import act, reason_option
from bot.cli.options import study_option
from bot.protocol.extensions import Extend


@click.command("extend")
@click.argument("participant")
@click.option(
    "--days",
    required=True,
    type=int,
    metavar="N",
    help="From the deadline, or from now for what has closed.",
)
@reason_option
@click.option(
    "--visit", metavar="NAME", help="Default: all that is open, or else what closed last."
)
@study_option
def command(participant: str, days: int, reason: str, visit: str | None, folder: Path) -> None:
    """Move the deadline of what is open, or reopen what closed last."""
    act(folder, participant, Extend, days, reason, visit and visit.strip().lower())
