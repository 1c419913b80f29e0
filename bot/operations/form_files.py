"""Entering a file of forms that were answered on paper, by phone or before joining."""

from pathlib import Path
from typing import Literal

from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.importers.tables.reading import AnswerRow, open_answers
from bot.operations.caller import Caller
from bot.operations.long_jobs import EarlierRow, FormRow, long_job
from bot.protocol.records import FormSource
from bot.protocol.staff.actions import plain_text
from bot.storage.turns.states import enrolled_id


def enter_file(
    caller: Caller,
    name: str,
    file: Path,
    options: TableOptions,
    source: FormSource | Literal["earlier"],
    reason: str,
) -> tuple[list[str], list[str]]:
    """Enter all rows or none. Return remarks, and rows left out because of a later change."""
    reason, now, forms = plain_text(reason, "reason"), caller.clock(), []
    texts = ("participant",) if source == "earlier" else ("participant", "visit")
    with long_job(caller.db, caller.folder, now) as job:
        instrument, seen = job.turns.study.asked(name), set[tuple[int, object]]()

        def form_in(row: AnswerRow) -> FormRow | EarlierRow:
            visit, day = row.texts.get("visit", "").lower(), row.dates["date"]
            if not (day and all(row.texts[each] for each in texts)):
                raise UserError(f"Fill in {', '.join(texts)} and date.")
            who = enrolled_id(caller.db, row.texts["participant"])
            if (who, visit or day) in seen:
                same = "visit" if visit else "date"
                raise UserError(f"An earlier row has the same participant and {same}. Keep one.")
            seen.add((who, visit or day))
            about = (row.number, who, caller.actor, instrument.id, instrument.version)
            if source == "earlier":
                return EarlierRow(*about, day, row.answers, reason)
            return FormRow(*about, visit, day, row.answers, source, reason)

        with open_answers(
            file, instrument, options, now.date(), texts=texts, dates=("date",)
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
