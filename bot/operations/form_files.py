"""Entering a file of forms that were answered on paper or by phone."""

from pathlib import Path

from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.importers.tables.reading import AnswerRow, open_answers
from bot.operations.caller import Caller
from bot.operations.long_jobs import FormRow, long_job
from bot.protocol.records import FormSource
from bot.protocol.staff.actions import plain_text
from bot.storage.turns.states import enrolled_id


def enter_file(
    caller: Caller, name: str, file: Path, options: TableOptions, source: FormSource, reason: str
) -> tuple[list[str], list[str]]:
    """Enter all rows or none. Return remarks, and rows left out because of a later change."""
    reason, now, forms = plain_text(reason, "reason"), caller.clock(), []
    with long_job(caller.db, caller.folder, now) as job:
        instrument, seen = job.turns.study.asked(name), set[tuple[int, str]]()

        def form_in(row: AnswerRow) -> FormRow:
            visit, day = row.texts["visit"].lower(), row.dates["date"]
            if not (row.texts["participant"] and visit and day):
                raise UserError("Fill in participant, visit and date.")
            who = enrolled_id(caller.db, row.texts["participant"])
            if (who, visit) in seen:
                raise UserError("An earlier row has the same participant and visit. Keep one.")
            seen.add((who, visit))
            form = (instrument.id, instrument.version, visit, day, row.answers, source, reason)
            return FormRow(row.number, who, caller.actor, *form)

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
        return job.run(forms)
