"""pacebot correct"""

from pathlib import Path

import click

from bot.cli.acting import reason_option, say
from bot.cli.options import study_option
from bot.cli.stored_data import study_database
from bot.clock import system_clock
from bot.errors import UserError
from bot.importers.single_answers import read_values
from bot.protocol.corrections import Correct
from bot.service.turns import staff_turns
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.research.participant_details import attempt_at
from bot.storage.turns.states import enrolled_id


@click.command("correct")
@click.argument("participant")
@click.argument("instrument")
@click.argument("visit")
@click.argument("assignments", nargs=-1, required=True, metavar="ITEM=VALUE...")
@reason_option
@study_option
def command(
    participant: str,
    instrument: str,
    visit: str,
    assignments: tuple[str, ...],
    reason: str,
    folder: Path,
) -> None:
    """Correct answers, and score again. The originals are kept.

    ITEM= makes a skip. For answers outside a visit, VISIT is attempt:NUMBER.
    """
    for word in (each for each in assignments if "=" not in each):
        raise UserError(f'"{word}" is not ITEM=VALUE. Write it like a1=3.')
    with study_database(folder) as db:
        who, turns, now = enrolled_id(db, participant), staff_turns(db, folder), system_clock()
        attempt = attempt_at(db, who, instrument.strip().lower(), visit.strip().lower())
        version = turns.study.versions[attempt.instrument, attempt.version]
        values = read_values(
            version, (each.partition("=")[::2] for each in assignments), now.date()
        )
        say(turns.act(db, Correct(who, COMMAND_LINE, attempt.number, values, reason), now))
