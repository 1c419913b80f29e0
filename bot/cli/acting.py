"""What the commands that change a study's data share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import click

from bot.cli.output import tracked
from bot.cli.stored_data import study_database
from bot.clock import system_clock
from bot.operations.caller import Caller
from bot.progress import Item
from bot.storage.database.audit import COMMAND_LINE

reason_option = click.option(
    "--reason", required=True, metavar="TEXT", help="Why. The participant can read it in /mydata."
)


@contextmanager
def command_line(folder: Path) -> Iterator[Caller]:
    with study_database(folder) as db, ExitStack() as bars:

        def track(items: Sequence[Item], label: str) -> Iterable[Item]:
            """A bar that is left unfinished goes before the error is printed."""
            return bars.enter_context(closing(tracked(items, label)))

        yield Caller(db, folder, COMMAND_LINE, system_clock, track=track)


def say(remarks: Iterable[str]) -> None:
    for remark in remarks:
        click.echo(remark, err=True)
