"""Entering a file of forms that were answered on paper, by phone or before joining."""

from pathlib import Path
from typing import Literal

from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.importers.tables.reading import AnswerRow, open_answers
from bot.instruments.model import Instrument
from bot.operations.caller import Caller
from bot.operations.long_jobs import EarlierRow, FormRow, long_job
from bot.protocol.records import FormSource
from bot.protocol.staff.actions import plain_text
from bot.protocol.staff.entered_forms import STAFFS_OWN_REASON
from bot.storage.turns.states import enrolled_id


class MissingOptionError(UserError):
    """Only the study says whether an instrument needs a source and a reason."""


def enter_file(
    caller: Caller,
    name: str,
    file: Path,
    options: TableOptions,
    source: FormSource | Literal["earlier"] | None,
    reason: str | None,
) -> tuple[list[str], list[str]]:
    """Enter all rows or none. Return remarks, and rows left out because of a later change."""
    now, forms = caller.clock(), []
    with long_job(caller.db, caller.folder, now, caller.track) as job:
        instrument, seen = job.turns.study.asked(name), set[tuple[int, object]]()
        how, why = _with_defaults(instrument, source, reason)
        texts = ["participant"] + ["visit"] * (how != "earlier")
        optional = ["visit"] * job.turns.study.is_on_request(instrument.id)
        needed = [each for each in texts if each not in optional]

        def form_in(row: AnswerRow) -> FormRow | EarlierRow:
            visit, day = row.texts.get("visit", "").lower(), row.dates["date"]
            if not (day and all(row.texts[each] for each in needed)):
                raise UserError(f"Fill in {', '.join(needed)} and date.")
            who = enrolled_id(caller.db, row.texts["participant"])
            if (who, visit or day) in seen and (visit or how == "earlier"):
                same = "visit" if visit else "date"
                raise UserError(f"An earlier row has the same participant and {same}. Keep one.")
            seen.add((who, visit or day))
            about = (row.number, who, caller.actor, instrument.id, instrument.version)
            if how == "earlier":
                return EarlierRow(*about, day, row.answers, why)
            return FormRow(*about, visit, day, row.answers, how, why)

        with open_answers(
            file, instrument, options, now.date(), texts=texts, dates=("date",), may_lack=optional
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


def _with_defaults(
    instrument: Instrument, source: FormSource | Literal["earlier"] | None, reason: str | None
) -> tuple[FormSource | Literal["earlier"], str]:
    source = source or ("staff" if instrument.is_for_staff else None)
    if reason is None:
        reason = {"earlier": "From before joining", "staff": STAFFS_OWN_REASON}.get(source or "")
    if source is None or reason is None:
        raise MissingOptionError(
            f"Missing option '{'--reason' if source else '--source'}'. Only --earlier and a form "
            "for staff can do without it."
        )
    return source, plain_text(reason, "reason")
