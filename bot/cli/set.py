"""pacebot set"""

from pathlib import Path

import click

from bot.cli.acting import command_line, say
from bot.cli.options import study_option
from bot.cli.table_options import name_ignored_columns, roster_options
from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.importers.tables.participant_ids import read_roster
from bot.operations.fields import set_fields
from bot.storage.database.connection import DatabaseError
from bot.storage.turns.definitions import readable_study_file
from bot.study.fields import read_assignments

_INTERRUPTED = (
    "Stopped. Either nothing was set, or the bot or the next command sets the rest. "
    "It is safe to run this again."
)


@click.command("set")
@click.argument("participant", required=False)
@click.argument("assignments", nargs=-1, metavar="[FIELD=VALUE]...")
@roster_options(
    "A table of participant ids, with a column for each field. Empty cells change nothing."
)
@click.option("--reason", metavar="TEXT", help="Why, for the history of fields.")
@study_option
def command(
    participant: str | None,
    assignments: tuple[str, ...],
    table: Path | None,
    column: str | None,
    options: TableOptions,
    reason: str | None,
    folder: Path,
) -> None:
    """Set a participant's fields, such as their site.

    It works for people who have joined or are invited. FIELD= with no value clears a field.
    """
    with command_line(folder) as caller:
        kinds = readable_study_file(caller.db, folder).fields
        if table and participant is None:
            roster = read_roster(table, column, options, kinds, caller.clock().date())
            name_ignored_columns(roster.ignored)
            if not roster.field_names:
                names = " or ".join(kinds)
                advice = f"Head one with {names}" if kinds else "Declare one under [fields]"
                raise UserError(f"{table}: no column is a field. {advice}.")
            changes = {code: theirs for code, theirs in roster.fields.items() if theirs}
        elif participant and assignments and not table:
            changes = {participant.strip(): read_assignments(kinds, assignments)}
        else:
            raise click.UsageError("Give either PARTICIPANT FIELD=VALUE, or --from FILE.")
        try:
            remarks = set_fields(caller, changes, reason)
        except (KeyboardInterrupt, DatabaseError):
            say([_INTERRUPTED])
            raise
    names = ", ".join(dict.fromkeys(name for theirs in changes.values() for name in theirs))
    whom = next(iter(changes)) if len(changes) == 1 else f"{len(changes):,} people"
    say([f"Set {names} for {whom}." if names else "Every cell is empty.", *remarks])
