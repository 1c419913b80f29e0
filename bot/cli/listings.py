"""The commands that print a table of the study as CSV."""

from datetime import date
from pathlib import Path

import click

from bot.cli.options import day_option, study_option
from bot.cli.output import print_csv
from bot.cli.stored_data import readable_database
from bot.clock import system_clock
from bot.storage.database.audit import Entry, entries
from bot.storage.database.connection import snapshot
from bot.storage.queries.flow import read_flow
from bot.storage.queries.visits import Visits
from bot.storage.queries.worklist import Due, in_detail, open_visits
from bot.storage.turns.definitions import adopted_study, readable_study_file
from bot.storage.turns.states import enrolled_id


@click.command("due")
@study_option
def due(folder: Path) -> None:
    """Print the open visits as CSV, soonest deadline first."""
    with readable_database(folder) as db, snapshot(db):
        rows = list(in_detail(db, adopted_study(db, folder), open_visits(db, system_clock())))
    print_csv(Due._fields, rows)


@click.command("flow")
@study_option
@click.option("--by", metavar="FIELD", help="Add a column for each value of a field.")
@day_option("--as-of", help="Count as things stood at the end of this day.")
def flow(folder: Path, by: str | None, as_of: date | None) -> None:
    """Print the counts for a CONSORT or STROBE diagram, as CSV."""
    by = by and by.strip().lower()
    with readable_database(folder) as db, snapshot(db):
        found = read_flow(
            db, Visits(db, readable_study_file(db, folder), system_clock()), by, as_of
        )
    groups = [f"{by}={'' if each is None else each}" for each in found.groups]
    rows: list[tuple[object, ...]] = [
        (
            *(step.stage, step.instrument, step.visit, step.detail, step.people),
            *(step.groups[each] for each in found.groups),
        )
        for step in found.steps
    ]
    rows.append(("erased", "", "", "", found.erased, *[""] * len(groups)))
    print_csv(("stage", "instrument", "visit", "detail", "people", *groups), rows)


@click.command("audit")
@study_option
@click.option("--participant", metavar="ID", help="Only the entries about this participant.")
def audit(folder: Path, participant: str | None) -> None:
    """Print the audit log as CSV, oldest entry first."""
    with readable_database(folder) as db:
        participant_id = enrolled_id(db, participant) if participant else None
        print_csv(Entry._fields, entries(db, participant_id))
