"""pacebot status"""

import json
from itertools import groupby
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.cli.output import table_text
from bot.cli.stored_data import readable_database
from bot.clock import system_clock
from bot.operations.status import (
    INVENTED_NOTICE,
    Status,
    health_in_words,
    read_status,
    unseen_in_words,
)
from bot.protocol.visits.planned import STORED_OUTCOMES
from bot.storage.queries.adherence import wave_counts
from bot.storage.queries.visits import VisitCounts
from bot.storage.turns.definitions import readable_study_file

_MOST_NAMED = 20
_ALWAYS_SHOWN = ("partial", "missed", "open")


@click.command("status")
@study_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
@click.option("--by", metavar="FIELD", help="Split the visits by a field that is not blinded.")
@click.option("--check", is_flag=True, help="Exit with 1 unless the bot is at work, for a monitor.")
def command(folder: Path, as_json: bool, by: str | None, check: bool) -> None:
    """Show progress at each visit, and whether the bot is working."""
    with readable_database(folder) as db:
        file = readable_study_file(db, folder)
        status = read_status(db, folder, file, system_clock(), by and by.strip().lower())
        if as_json:
            click.echo(json.dumps(status.as_json(wave_counts(db)), indent=2))
        else:
            click.echo(_text(status, file.timezone))
    if check and not status.health.is_well:
        raise SystemExit(1)


def _text(status: Status, zone: str) -> str:
    enrolment = status.enrolment
    shown = {
        name: count for name, count in enrolment.standings.items() if count or name != "paused"
    }
    standings = ", ".join(f"{count:,} {name}" for name, count in shown.items())
    waiting, undated = map(_some, (enrolment.waiting_for_staff, status.waiting_for_a_date))
    unallocated = _some(status.to_randomise)
    parts = [
        status.title + (f"\n{INVENTED_NOTICE}" if status.is_invented else ""),
        f"Alerts waiting: {len(status.alerts):,}. See `pacebot alerts list`." * bool(status.alerts),
        unseen_in_words(status.unseen_alerts),
        *status.warnings,
        f"Enrolled: {enrolment.enrolled:,} ({standings})\n"
        f"Erased: {enrolment.erased:,}\nUnused invitations: {enrolment.unused_invitations:,}",
        waiting and f"Screened, and waiting for `pacebot approve` or `pacebot set`: {waiting}",
        unallocated and f"Waiting for `pacebot randomise`: {unallocated}",
        undated and f"Waiting for a date from `pacebot set`: {undated}",
        *(
            f"{status.names[name]}\n{_table(list(visits), status.by)}"
            for name, visits in groupby(status.visits, lambda each: each.instrument)
        ),
        "" if status.visits else "No visit has fallen due yet.",
        "\n".join(health_in_words(status.health, zone)),
    ]
    return "\n\n".join(filter(None, parts))


def _some(codes: list[str]) -> str:
    more = f" and {len(codes) - _MOST_NAMED:,} more" if codes[_MOST_NAMED:] else ""
    return ", ".join(codes[:_MOST_NAMED]) + more


def _table(visits: list[VisitCounts], by: str | None) -> str:
    others = [
        outcome
        for outcome in (*STORED_OUTCOMES[2:], "open")  # What is still open goes last.
        if outcome in _ALWAYS_SHOWN or any(each.outcomes[outcome] for each in visits)
    ]
    rows = [["visit", *([by] if by else []), "due", "complete", "scorable", *others]]
    for each in visits:
        group = ["(not set)" if each.group is None else str(each.group)] if by else []
        counts = (each.due, each.outcomes["complete"], each.scorable)
        figures = (f"{count:,}" for count in (*counts, *(each.outcomes[name] for name in others)))
        rows.append([each.visit or "(unknown)", *group, *figures])
    return table_text(rows)
