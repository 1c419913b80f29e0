"""The options of commands that read a table of answers."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from bot.importers.answer_tables.options import TableOptions


def _pairs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> tuple[tuple[str, str], ...]:
    # At the last sign, since a heading may hold one: "Which? (choice=Chills)".
    pairs = tuple(each.rpartition("=")[::2] for each in given)
    for text, pair in zip(given, pairs, strict=True):
        if not all(map(str.strip, pair)):
            raise click.BadParameter(f'"{text}" is not THEIRS=OURS. Write it like Q1=pfa11.')
    return pairs


_OPTIONS = (
    click.option(
        "--encoding", metavar="NAME", help="For text that is not UTF-8, UTF-16 or cp1252."
    ),
    click.option(
        "--missing", multiple=True, metavar="CODE", help="A cell that means no answer. Repeatable."
    ),
    click.option(
        "--rename",
        "renames",
        multiple=True,
        callback=_pairs,
        metavar="THEIRS=OURS",
        help="Take the column THEIRS for the item OURS. Repeatable.",
    ),
    click.option(
        "--rename-from",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="A table of two columns: THEIRS and OURS.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook to read."),
    click.option(
        "--dates",
        type=click.Choice(["dmy", "mdy"], case_sensitive=False),
        help="Whether the day or the month comes first, if the column does not show it.",
    ),
)


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and hand them to the command as its argument `options`."""

    @wraps(command)
    def gathered(**given: Any) -> None:
        options = TableOptions(**{each.name: given.pop(each.name) for each in fields(TableOptions)})
        command(options=options, **given)

    for option in reversed(_OPTIONS):
        gathered = option(gathered)
    return gathered
