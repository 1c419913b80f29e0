"""pacebot reachable"""

from pathlib import Path

import click

from bot.cli.acting import reason_option, say
from bot.cli.options import study_option
from bot.cli.stored_data import study_database
from bot.clock import system_clock
from bot.errors import UserError
from bot.protocol.staff_actions import MarkReachable
from bot.service.staff_clock import refuse_wrong_clock
from bot.service.turns import staff_turns
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.database.batches import in_short_transactions
from bot.storage.turns.reach import marked_unreachable
from bot.storage.turns.states import enrolled_id


@click.command("reachable")
@click.argument("participants", nargs=-1, metavar="[PARTICIPANT]...")
@study_option
@click.option("--all", "everyone", is_flag=True, help="Everyone who is marked unreachable.")
@reason_option
def command(participants: tuple[str, ...], folder: Path, everyone: bool, reason: str) -> None:
    """Start reminding people again who were wrongly marked unreachable."""
    if bool(participants) == everyone:
        raise UserError("Name the participants, or give --all in their place.")
    with study_database(folder) as db:
        named = [enrolled_id(db, code) for code in participants]
        turns, now, count = staff_turns(db, folder), system_clock(), 0
        refuse_wrong_clock(db, folder, now)
        actions = (
            MarkReachable(who, COMMAND_LINE, reason) for who in named or marked_unreachable(db)
        )
        for done in in_short_transactions(db, actions, lambda each: turns.act(db, each, now)):
            for remarks in done:
                say(remarks)
                count += len(remarks)
    if count:
        say(["Reminders go out at each one's own hour. Whoever did block the bot is marked again."])
    else:
        say([f"{'Nobody' if everyone else 'None of them'} is marked unreachable."])
