"""What the commands that act on one participant share."""

from collections.abc import Callable
from pathlib import Path
from typing import Concatenate, ParamSpec

import click

from bot.cli.stored_data import study_database
from bot.clock import system_clock
from bot.protocol.staff_actions import StaffAction
from bot.service.turns import take_staff_action
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.turns.states import enrolled_id

P = ParamSpec("P")

reason_option = click.option(
    "--reason", required=True, metavar="TEXT", help="Why. The participant can read it in /mydata."
)


def act(
    folder: Path,
    participant: str,
    kind: Callable[Concatenate[int, str, P], StaffAction],
    /,
    *args: P.args,
    **kwargs: P.kwargs,
) -> None:
    with study_database(folder) as db:
        action = kind(enrolled_id(db, participant), COMMAND_LINE, *args, **kwargs)
        say(take_staff_action(db, folder, action, system_clock()))


def say(remarks: list[str]) -> None:
    for remark in remarks:
        click.echo(remark, err=True)
