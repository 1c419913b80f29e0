"""pacebot enter"""

from pathlib import Path
from typing import Literal

import click

from bot.cli.acting import command_line, say
from bot.cli.options import study_option
from bot.cli.table_options import table_options
from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.operations.form_files import MissingOptionError, enter_file
from bot.protocol.records import FormSource

_INTERRUPTED = (
    "Stopped. Either nothing was entered, or the bot or the next command enters the rest."
)


@click.command("enter")
@click.argument("name", metavar="INSTRUMENT")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--source",
    type=click.Choice(["paper", "phone"], case_sensitive=False),
    help="How the forms were answered. Not needed with --earlier, or for a form for staff.",
)
@click.option(
    "--reason", metavar="TEXT", help="Why. They can read it in /mydata. Needed with --source."
)
@click.option(
    "--earlier", is_flag=True, help="They are results from before joining, with no visit."
)
@table_options
@study_option
def command(
    name: str,
    file: Path,
    source: FormSource | None,
    reason: str | None,
    earlier: bool,
    options: TableOptions,
    folder: Path,
) -> None:
    """Enter forms that were answered on paper or by phone.

    It also enters results from before joining, and forms for staff. If any row has a mistake, no
    row is entered.

    FILE has the columns participant, visit and date, and one for each item, as `score` reads them.
    With --earlier, or for a form on request, it needs no visit.
    """
    how: FormSource | Literal["earlier"] | None = "earlier" if earlier else source
    with command_line(folder) as caller:
        try:
            remarks, left_out = enter_file(caller, name, file, options, how, reason)
        except MissingOptionError as error:
            raise click.UsageError(str(error)) from None
        except KeyboardInterrupt:
            say([_INTERRUPTED])
            raise
    say(remarks)
    if left_out:
        summary = "Those changed while the file was being entered. Every other row was entered."
        raise UserError("\n".join([*left_out, summary]))
