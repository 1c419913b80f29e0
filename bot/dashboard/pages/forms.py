"""A questionnaire as a page: to correct answers, or to enter those from paper or a call."""

from collections.abc import Mapping
from typing import NamedTuple, get_args

from aiohttp import web

from bot.dashboard.acting import Form, read_date
from bot.dashboard.context import Context, whole_number
from bot.errors import UserError
from bot.instruments.model import Instrument, Item, Value
from bot.operations import participants
from bot.protocol.records import FormSource
from bot.protocol.staff.entered_forms import STAFFS_OWN_REASON
from bot.protocol.visits.outcomes import opens_for_a_form
from bot.storage.database.connection import Connection
from bot.storage.queries import participant_details
from bot.storage.turns.history import current_answers

_NONE_OF_THESE = "none"


class Input(NamedTuple):
    item: Item
    was: str  # As the page first showed it. Options are positions, joined by commas.
    text: str
    fixed: Value | None = None  # An existing answer, which entering cannot replace.


def correct(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    attempts, versions = participant_details.attempts(db, form.entry.id), form.visits.study.versions
    attempt = next((each for each in attempts if each.number == context.number("attempt")), None)
    if attempt is None:
        choices = [(versions[each.instrument, each.version], each) for each in reversed(attempts)]
        return form.serve("actions/choose_attempt.html", _nothing_chosen, choices=choices)
    instrument = versions[attempt.instrument, attempt.version]
    inputs = _inputs(form, instrument, _seen(form, attempt.number))

    def act() -> list[str]:
        # Save only what was edited, so that a change the person made meanwhile is not undone.
        values = _read(form, instrument, [each for each in inputs if each.text != each.was])
        return participants.correct(*form.about, attempt.number, values, form.text("reason"))

    return form.serve(
        "actions/correct.html", act, instrument=instrument, attempt=attempt, inputs=inputs
    )


def enter(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    study = form.visits.study
    rows = [
        each
        for each in reversed(form.entry.stored_visits)
        if each.visit and each.instrument in study.instruments
        if each.wave or opens_for_a_form(each.outcome)
    ]
    wanted = context.text("instrument"), context.text("visit")
    row = next((each for each in rows if (each.instrument, each.visit) == wanted), None)
    is_earlier = bool(context.text("earlier")) and wanted[0] in study.instruments
    on_request = [each for each in study.instruments.values() if study.is_on_request(each.id)]
    is_on_request = not (wanted[1] or is_earlier) and wanted[0] in (it.id for it in on_request)
    if row is None and not (is_earlier or is_on_request):
        choices = [
            (study.instruments[each.instrument], each)
            for each in rows
            if not (each.outcome == "complete" and each.scorable)
        ]
        return form.serve(
            "actions/choose_visit.html",
            _nothing_chosen,
            choices=choices,
            on_request=on_request,
            asked=study.in_the_chat.values(),
        )
    instrument = study.instruments[wanted[0]]
    given = _seen(form, row.attempt) if row and row.attempt else {}
    inputs = [
        each._replace(fixed=given.get(each.item.id)) for each in _inputs(form, instrument, {})
    ]

    def act() -> list[str]:
        # Options are sent by position, which another version may have given to another option.
        if form.text("version") not in ("", instrument.version):
            raise UserError(
                "The questionnaire has a new version since you opened this form. Check each "
                "answer, and send it again."
            )
        read = _read(form, instrument, [each for each in inputs if each.text])
        values = {item: value for item, value in read.items() if value is not None}
        day = read_date(form.text("date"), "Answered on")
        if is_earlier:
            reason = form.text("reason")
            return participants.enter_earlier(*form.about, instrument, day, values, reason)
        if instrument.is_for_staff:
            return participants.enter_form(
                *form.about, instrument, wanted[1], day, values, "staff", STAFFS_OWN_REASON
            )
        for source in (each for each in get_args(FormSource) if each == form.text("source")):
            visit, reason = wanted[1], form.text("reason")
            return participants.enter_form(
                *form.about, instrument, visit, day, values, source, reason
            )
        raise UserError("Say whether it was answered on paper or by phone.")

    return form.serve(
        "actions/enter.html",
        act,
        instrument=instrument,
        visit=row and row.visit,
        is_earlier=is_earlier,
        inputs=inputs,
    )


def _nothing_chosen() -> list[str]:
    raise UserError("Choose a questionnaire first.")


def _seen(form: Form, attempt: int) -> dict[str, Value | None]:
    form.context.caller(form.db).log_view("answers", form.entry.id)
    return current_answers(form.db, form.entry.id, attempt)


def _inputs(form: Form, instrument: Instrument, answers: Mapping[str, Value | None]) -> list[Input]:
    def one(item: Item) -> Input:
        if not form.context.form:
            return Input(item, *[_as_text(item, answers.get(item.id))] * 2)
        text = form.text(f"item-{item.id}")
        if item.type == "multi":
            boxes = (*map(str, range(len(item.options))), _NONE_OF_THESE)
            text = ",".join(each for each in boxes if form.text(f"item-{item.id}-{each}"))
        return Input(
            item, *("\n".join(each.splitlines()) for each in (form.text(f"was-{item.id}"), text))
        )

    return [one(item) for item in instrument.questions]


def _as_text(item: Item, value: Value | None) -> str:
    if value is None or not item.options:
        return "" if value is None else str(value)
    codes = value if isinstance(value, list) else [value]
    places = [str(at) for at, option in enumerate(item.options) if option.code in codes]
    return ",".join(places) or _NONE_OF_THESE


def _read(form: Form, instrument: Instrument, inputs: list[Input]) -> dict[str, Value | None]:
    typed = [(each.item.id, each.text) for each in inputs if not (each.item.options and each.text)]
    chosen = {each.item.id: _chosen(each) for each in inputs if each.item.options and each.text}
    return participants.read_answers(*form.about, instrument, typed) | chosen


def _chosen(given: Input) -> Value:
    item = given.item
    if item.type == "multi" and given.text == _NONE_OF_THESE:
        return []
    places = [whole_number(each) for each in given.text.split(",")]
    codes = [option.code for at, option in enumerate(item.options) if at in places]
    if len(codes) != len(places) or (item.type != "multi" and codes[1:]):
        raise UserError(f"{item.id}: those choices cannot go together. Choose again.")
    return codes if item.type == "multi" else codes[0]


HANDLERS = {"correct": correct, "enter": enter}
