"""The options of commands that read a table."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from bot.importers.tables.options import TableOptions

_Command = Callable[..., None]


def _pairs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> tuple[tuple[str, str], ...]:
    # Split at the last equals sign, since a heading may hold one: "Which? (choice=Chills)".
    pairs = tuple(each.rpartition("=")[::2] for each in given)
    for text, pair in zip(given, pairs, strict=True):
        if not all(map(str.strip, pair)):
            raise click.BadParameter(f'"{text}" is not THEIRS=OURS. Write it like Q1=pfa11.')
    return pairs


ENCODING_OPTION = click.option(
    "--encoding", metavar="NAME", help="For text that is not UTF-8, UTF-16 or cp1252."
)
_MISSING = click.option(
    "--missing", multiple=True, metavar="CODE", help="A cell that means no answer. Repeatable."
)
_RENAME = click.option(
    "--rename",
    "renames",
    multiple=True,
    callback=_pairs,
    metavar="THEIRS=OURS",
    help="Take the column THEIRS for the item OURS. Repeatable.",
)
_RENAME_FROM = click.option(
    "--rename-from",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A table of two columns: THEIRS and OURS.",
)
_COLUMN = click.option(
    "--column", metavar="NAME", help="With --from: the column that holds the ids."
)
_SHEET = click.option("--sheet", metavar="NAME", help="The sheet of a workbook to read.")
_DATES = click.option(
    "--dates",
    type=click.Choice(["dmy", "mdy"], case_sensitive=False),
    help="Whether the day or the month comes first, if the column does not show it.",
)


def table_options(command: _Command) -> _Command:
    """Add the options for a table of answers, and hand them over as the argument `options`."""
    return _gathered(command, ENCODING_OPTION, _MISSING, _RENAME, _RENAME_FROM, _SHEET, _DATES)


def file_options(command: _Command) -> _Command:
    """Add the options for a table that holds neither answers nor dates."""
    return _gathered(command, ENCODING_OPTION, _SHEET)


def roster_options(help_text: str) -> Callable[[_Command], _Command]:
    """Add --from, and the options for reading the table of participant ids that it names."""
    table = click.option(
        "--from", "table", type=click.Path(path_type=Path), metavar="FILE", help=help_text
    )
    return lambda command: _gathered(command, table, _COLUMN, ENCODING_OPTION, _SHEET, _DATES)


def name_ignored_columns(headings: list[str]) -> None:
    if headings:
        named = ", ".join(f'"{each}"' for each in headings)
        click.echo(f"Ignored, as [fields] does not declare them: {named}.", err=True)


def _gathered(command: _Command, *options: Callable[[_Command], _Command]) -> _Command:
    @wraps(command)
    def with_options(**given: Any) -> None:
        ours = {
            each.name: given.pop(each.name) for each in fields(TableOptions) if each.name in given
        }
        command(options=TableOptions(**ours), **given)

    decorated: _Command = with_options
    for option in reversed(options):
        decorated = option(decorated)
    return decorated
