"""pacebot instruments"""

from pathlib import Path

import click

from bot.cli.check_calibrated import simulation_lines
from bot.cli.options import optional_study_option
from bot.errors import UserError
from bot.instruments.description import answered_by, describe
from bot.instruments.library import Library
from bot.instruments.model import pick


@click.command("instruments")
@click.argument("instrument_id", metavar="[ID]", required=False)
@optional_study_option
def command(instrument_id: str | None, folder: Path) -> None:
    """List the instruments, or show one in full.

    With ID, it shows that instrument's items, scoring and rights.
    """
    library = Library(folder)
    if instrument_id:
        instrument = library.find(instrument_id)
        click.echo("\n".join(describe(instrument)))
        if simulated := simulation_lines(instrument):
            click.echo("\n".join(["", *simulated]))
        return
    rows = [("ID", "NAME", "ITEMS", "LANGUAGES", "ANSWERED BY", "PERMISSION")]
    problems = []
    for name in library.ids():
        try:
            each = library.get(name)
        except UserError as error:
            problems.append(str(error))
            continue
        permission = "needed" if each.needs_permission else ""
        size, languages = str(len(each.questions)), ", ".join(each.languages)
        rows.append((name, pick(each.name, "en"), size, languages, answered_by(each), permission))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    click.echo("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    if problems:
        raise UserError("\n".join(problems))
