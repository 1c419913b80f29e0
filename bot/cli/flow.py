"""pacebot flow"""

from datetime import date
from pathlib import Path

import click

from bot.cli.options import day_option, study_option
from bot.cli.output import print_csv
from bot.cli.stored_data import readable_database
from bot.clock import system_clock
from bot.storage.database.connection import snapshot
from bot.storage.research.flow import read_flow
from bot.storage.research.visits import Visits
from bot.storage.turns.definitions import readable_study_file


@click.command("flow")
@study_option
@click.option("--by", metavar="FIELD", help="Add a column for each value of a field.")
@day_option("--as-of", help="Count as things stood at the end of this day.")
def command(folder: Path, by: str | None, as_of: date | None) -> None:
    """Print the counts for a CONSORT or STROBE diagram, as CSV."""
    by = by and by.strip().lower()
    with readable_database(folder) as db, snapshot(db):
        flow = read_flow(db, Visits(db, readable_study_file(db, folder), system_clock()), by, as_of)
    groups = [f"{by}={'' if each is None else each}" for each in flow.groups]
    rows: list[tuple[object, ...]] = [
        (
            *(step.stage, step.instrument, step.visit, step.detail, step.people),
            *(step.groups[each] for each in flow.groups),
        )
        for step in flow.steps
    ]
    rows.append(("erased", "", "", "", flow.erased, *[""] * len(groups)))
    print_csv(("stage", "instrument", "visit", "detail", "people", *groups), rows)
