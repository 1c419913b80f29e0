"""pacebot status"""

import json
from itertools import groupby
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.output import table_text
from bot.clock import system_clock
from bot.service.status import INVENTED_NOTICE, Status, health_in_words, read_status
from bot.storage.database.opening import study_database
from bot.storage.research.adherence import OUTCOMES, WaveCounts
from bot.study.loader import load_study_file

_COLUMNS = (*OUTCOMES[1:], OUTCOMES[0])  # What is still open goes last.


@click.command("status")
@study_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
def command(folder: Path, as_json: bool) -> None:
    """Show who is where, wave by wave, and whether the bot is at work."""
    file = load_study_file(folder)
    with study_database(folder) as db:
        status = read_status(db, folder, file, system_clock())
    click.echo(json.dumps(status.as_json(), indent=2) if as_json else _text(status, file.timezone))


def _text(status: Status, zone: str) -> str:
    enrolment = status.enrolment
    standings = ", ".join(f"{count:,} {name}" for name, count in enrolment.standings.items())
    parts = [
        status.title + (f"\n{INVENTED_NOTICE}" if status.is_invented else ""),
        f"Enrolled: {enrolment.enrolled:,} ({standings})\n"
        f"Erased: {enrolment.erased:,}\nUnused invitations: {enrolment.unused_invitations:,}",
        *(
            f"{status.names[name]}\n{_table(list(waves))}"
            for name, waves in groupby(status.waves, lambda each: each.instrument)
        ),
        "" if status.waves else "No wave has opened yet.",
        "\n".join(health_in_words(status.health, zone)),
    ]
    return "\n\n".join(filter(None, parts))


def _table(waves: list[WaveCounts]) -> str:
    rows = [["wave", "opened", *_COLUMNS]] + [
        [f"{count:,}" for count in (each.wave, each.opened, *map(each.outcomes.get, _COLUMNS))]
        for each in waves
    ]
    return table_text(rows)
