"""pacebot due"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.output import print_csv
from bot.cli.stored_data import readable_database
from bot.clock import system_clock
from bot.storage.database.connection import snapshot
from bot.storage.research.worklist import Due, in_detail, open_visits
from bot.storage.turns.definitions import adopted_study


@click.command("due")
@study_option
def command(folder: Path) -> None:
    """Print the open visits as CSV, soonest deadline first."""
    with readable_database(folder) as db, snapshot(db):
        rows = list(in_detail(db, adopted_study(db, folder), open_visits(db, system_clock())))
    print_csv(Due._fields, rows)
