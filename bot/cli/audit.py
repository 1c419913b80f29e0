"""pacebot audit"""

import csv
import sys
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.errors import UserError
from bot.files.spreadsheet import as_text
from bot.storage import audit
from bot.storage.database import study_database
from bot.storage.states import participant_id_of


@click.command("audit")
@study_option
@click.option("--participant", metavar="ID", help="Only the entries about this participant.")
def command(folder: Path, participant: str | None) -> None:
    """Print who did what, oldest first, as CSV."""
    with study_database(folder) as db:
        participant_id = participant_id_of(db, participant) if participant else None
        if participant and participant_id is None:
            raise UserError(f'There is no participant "{participant}". Check the id in an export.')
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(audit.Entry._fields)
        for at, *rest in audit.entries(db, participant_id):
            writer.writerow([at.isoformat(timespec="seconds"), *map(as_text, rest)])
