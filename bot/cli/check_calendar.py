"""What `pacebot check --calendar` prints."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from bot.cli.output import table_text
from bot.protocol.visits.example import Dated, calendar
from bot.study.calendar import local
from bot.study.fields import FieldKind, changed, read_assignments
from bot.study.model import Study
from bot.study.plans import AFTER_VISIT, JOINING

_HEADINGS = ["Visit", "Instrument", "Planned", "Day", "Opens", "Start by", "Closes"]


def calendar_lines(study: Study, assignments: Sequence[str], now: datetime) -> list[str]:
    kinds, zone = study.file.fields | {JOINING: FieldKind(type="date")}, study.file.timezone
    fields = changed({}, read_assignments(kinds, assignments))
    joined_on = date.fromisoformat(str(fields.pop(JOINING, local(now, zone).date())))
    visits = calendar(study, joined_on, fields)
    table = table_text([_HEADINGS, *(_cells(each, joined_on, zone) for each in visits)])
    notes = ["", *(_note(each, joined_on) for each in visits)]
    passes = ", passes screening at once," if study.file.screening else ""
    return [
        f"Someone who joins on {joined_on}{passes} and answers each visit on its day:",
        *(f"{line}  {note}".rstrip() for line, note in zip(table.split("\n"), notes, strict=True)),
        *(
            [f"With carry_on, a visit stays open for up to {limit} while they go on answering."]
            if (limit := study.file.pacing.carry_on)
            else []
        ),
        *(f"{each.instrument}: on request" for each in study.file.schedule if each.is_on_request),
    ]


def _cells(dated: Dated, joined_on: date, zone: str) -> list[str]:
    visit, day = dated.visit, dated.visit.day
    # A deadline at midnight belongs to the day that ends there.
    ends = (each and each - timedelta(seconds=1) for each in (dated.start_by, dated.closes_at))
    return [
        *(visit.name, visit.series.instrument),
        *((str(day), str((day - joined_on).days)) if day else ("–", "–")),
        *(str(local(each, zone).date()) if each else "–" for each in (dated.opens_at, *ends)),
    ]


def _note(dated: Dated, joined_on: date) -> str:
    plan, is_past = dated.visit.series.plan, (dated.visit.day or joined_on) <= joined_on
    if dated.outcome == "waiting":
        hint = "" if plan.anchor.startswith(AFTER_VISIT) else f": add {plan.anchor}=YYYY-MM-DD"
        return f"waiting for {plan.anchor}{hint}"
    if dated.outcome == "not_asked":
        return f"not_asked: {'before joining' if is_past else 'after the study ends'}"
    condition = f"only if {plan.only_if}" if plan.only_if else ""
    return f"not_applicable: {condition}" if dated.outcome == "not_applicable" else condition
