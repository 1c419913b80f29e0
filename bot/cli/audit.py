"""pacebot audit"""

from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.output import print_csv
from bot.cli.stored_data import readable_database
from bot.storage.database import audit
from bot.storage.turns.states import enrolled_id


@click.command("audit")
@study_option
@click.option("--participant", metavar="ID", help="Only the entries about this participant.")
def command(folder: Path, participant: str | None) -> None:
    """Print who did what, oldest first, as CSV."""
    with readable_database(folder) as db:
        participant_id = enrolled_id(db, participant) if participant else None
        print_csv(audit.Entry._fields, audit.entries(db, participant_id))
