"""pacebot enter"""

from pathlib import Path
from typing import get_args

import click

from bot.cli.acting import reason_option, say
from bot.cli.options import study_option
from bot.cli.stored_data import study_database
from bot.cli.table_options import table_options
from bot.clock import system_clock
from bot.errors import UserError
from bot.importers.answer_tables.options import TableOptions
from bot.importers.answer_tables.reading import AnswerRow, open_answers
from bot.protocol.records import FormSource
from bot.protocol.staff_actions import plain_text
from bot.service.entering import FormRow
from bot.service.long_jobs import long_job
from bot.storage.database.audit import COMMAND_LINE
from bot.storage.turns.states import enrolled_id


@click.command("enter")
@click.argument("name", metavar="INSTRUMENT")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--source",
    required=True,
    type=click.Choice(get_args(FormSource), case_sensitive=False),
    help="How the forms were answered.",
)
@reason_option
@table_options
@study_option
def command(
    name: str, file: Path, source: FormSource, reason: str, options: TableOptions, folder: Path
) -> None:
    """Enter forms that were answered on paper or by phone: all rows, or none.

    FILE has the columns participant, visit and date, and one for each item, as `score` reads them.
    """
    reason, now, forms = plain_text(reason, "reason"), system_clock(), []
    with study_database(folder) as db, long_job(db, folder, now) as job:
        instrument, seen = job.turns.study.asked(name), set[tuple[int, str]]()

        def form_in(row: AnswerRow) -> FormRow:
            visit, day = row.texts["visit"].lower(), row.dates["date"]
            if not (row.texts["participant"] and visit and day):
                raise UserError("Fill in participant, visit and date.")
            who = enrolled_id(db, row.texts["participant"])
            if (who, visit) in seen:
                raise UserError("An earlier row has the same participant and visit. Keep one.")
            seen.add((who, visit))
            form = (instrument.id, instrument.version, visit, day, row.answers, source, reason)
            return FormRow(row.number, who, COMMAND_LINE, *form)

        with open_answers(
            file, instrument, options, now.date(), texts=("participant", "visit"), dates=("date",)
        ) as table:
            for row in table:
                try:
                    forms.append(form_in(row))
                except UserError as error:
                    table.refuse(row.number, str(error))
            for form, refusal in job.refusals(forms):
                table.refuse(form.row, str(refusal))
        if not forms:
            raise UserError(f"{file}: there is no row to enter.")
        remarks, left_out = job.run(forms)
    say(remarks)
    if left_out:
        summary = "Those changed while the file was being entered. Every other row was entered."
        raise UserError("\n".join([*left_out, summary]))
