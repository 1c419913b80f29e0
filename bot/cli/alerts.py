"""pacebot alerts"""

from pathlib import Path

import click

from bot.cli.acting import command_line, say
from bot.cli.options import study_option
from bot.cli.output import print_csv
from bot.cli.stored_data import study_database
from bot.operations import team
from bot.operations.status import unseen_in_words
from bot.storage.staff.site_names import unseen_alerts
from bot.storage.turns import alerts
from bot.storage.turns.definitions import readable_study_file

_COLUMNS = ("id", "participant", "alert", "raised_at", "acknowledged_at")


@click.group("alerts")
def command() -> None:
    """List and acknowledge safety alerts."""


@command.command("list")
@study_option
@click.option("--waiting", is_flag=True, help="Only those that nobody has acknowledged.")
def list_(folder: Path, waiting: bool) -> None:
    """Print the alerts as CSV, oldest first."""
    with study_database(folder) as db:
        found = alerts.waiting(db) if waiting else alerts.every(db)
        warning = unseen_in_words(unseen_alerts(db))
        title = readable_study_file(db, folder).alert_title
    rows = ([*(getattr(each, name) for name in _COLUMNS), title(each.alert)] for each in found)
    print_csv((*_COLUMNS, "title"), rows)
    if warning:
        say([warning])


@command.command("ack")
@click.argument("alert_id", metavar="ID", type=click.IntRange(1, 2**53))
@click.option(
    "--note", required=True, metavar="TEXT", help="What was done. They can read it in /mydata."
)
@study_option
def acknowledge(alert_id: int, note: str, folder: Path) -> None:
    """Acknowledge an alert. The participant can read the note in /mydata."""
    with command_line(folder) as caller:
        say([team.acknowledge(caller, alert_id, note)])
