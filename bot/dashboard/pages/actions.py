"""A short form for each thing that a manager can do to a participant."""

from aiohttp import web

from bot.dashboard.acting import UNKNOWN, Form, read_date
from bot.dashboard.context import Context, RefusalError, whole_number
from bot.dashboard.words import ENDINGS
from bot.errors import UserError
from bot.instruments.results import TREATMENT_EVENTS
from bot.operations import participants, randomising
from bot.operations.fields import set_fields
from bot.protocol.people.treatments import LONGEST_NAME
from bot.protocol.records import LEAVING_REASONS
from bot.protocol.staff.extensions import MOST_DAYS
from bot.storage.database.connection import Connection
from bot.storage.turns import invitations, treatments
from bot.study.fields import SITE, read_field

_SET_AND_BLINDED = "It is blinded and has been set already, so only `pacebot set` can change it."
_NOT_YOURS = "It is not a field that you can set."


def set_(db: Connection, context: Context) -> web.Response:
    form, site = Form(db, context), context.member.site
    if not invitations.is_known(db, form.code):
        raise RefusalError(404, UNKNOWN)
    invited = invitations.fields_of(db, form.code)
    values = form.entry.fields if invited is None else invited
    shown, declared = form.visits.fields(), form.visits.fields(unblind=True)
    if plan := context.served.study.randomisation:
        declared.pop(plan.field, None)
    blinded = [name for name in declared if name not in shown]
    # Trying values on a blinded field that is set would tell which one it holds.
    kinds = {
        name: kind
        for name, kind in declared.items()
        if (name in shown or name not in values) and (name != SITE or site is None)
    }

    def act() -> list[str]:
        # Save only what was edited, so that a form left open cannot undo a colleague's work.
        sent = (key.removeprefix("field-") for key in context.form if key.startswith("field-"))
        wanted = [name for name in sent if form.text(f"field-{name}") != form.text(f"was-{name}")]
        edited = [name for name in wanted if name in kinds]
        unsaved = [
            f"Not saved: {name}. " + (_SET_AND_BLINDED if name in blinded else _NOT_YOURS)
            for name in wanted
            if name not in kinds
        ]
        if not edited:
            return ["No field was changed.", *unsaved]
        changes = {name: read_field(kinds, name, form.text(f"field-{name}")) for name in edited}
        remarks = set_fields(context.caller(db), {form.code: changes}, form.text("reason") or None)
        return [f"Set {', '.join(edited)} for {form.code}.", *unsaved, *remarks]

    return form.serve(
        "actions/set.html",
        act,
        "" if invited is None else "/invitations#unused",
        kinds=kinds,
        current={name: str(values[name]) for name in shown if name in values},
        blinded=blinded,
    )


def approve(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve("actions/approve.html", lambda: participants.approve(*form.about))


def decline(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve("actions/decline.html", lambda: participants.decline(*form.about))


def randomise(db: Connection, context: Context) -> web.Response:
    form, plan = Form(db, context), context.served.study.randomisation
    return form.serve(
        "actions/randomise.html",
        lambda: "\n".join(randomising.randomise(*form.about)).splitlines(),
        stratum={name: form.entry.fields.get(name) for name in (plan.by if plan else ())},
    )


def unblind(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve(
        "actions/unblind.html", lambda: randomising.unblind(*form.about, form.text("reason"))
    )


def extend(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)

    def act() -> list[str]:
        typed, visit = form.text("days"), form.text("visit") or None
        days = (whole_number(typed.removeprefix("-")) or 0) * (-1 if typed.startswith("-") else 1)
        return participants.extend(*form.about, days, form.text("reason"), visit)

    # Only an instrument's latest wave can be reopened.
    latest = {each.instrument: each for each in form.entry.stored_visits if each.wave}.values()
    rows = [each for each in form.entry.stored_visits if each.outcome == "open" or each in latest]
    names = dict.fromkeys(
        each.visit
        for each in rows
        if each.visit and not (each.outcome == "complete" and each.scorable)
    )
    return form.serve("actions/extend.html", act, names=names, most_days=MOST_DAYS)


def pause(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)

    def act() -> list[str]:
        until = read_date(form.text("until"), "Until") if form.text("until") else None
        return participants.pause(*form.about, form.text("reason"), until)

    return form.serve("actions/pause.html", act)


def resume(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve("actions/resume.html", lambda: participants.resume(*form.about))


def message(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve(
        "actions/message.html",
        lambda: participants.write_to(*form.about, form.text("text"), "urgent" in context.form),
        entry=form.entry,
        has_contact=bool(form.visits.study.file.contact),
    )


def note(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve(
        "actions/note.html", lambda: participants.note(*form.about, form.text("text"))
    )


def treatment(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)

    def act() -> list[str]:
        day = read_date(form.text("date"), "Date") if form.text("date") else None
        for event in (each for each in TREATMENT_EVENTS if each == form.text("event")):
            remove = "remove" in context.form
            return participants.note_treatment(*form.about, form.text("name"), event, day, remove)
        raise UserError("Choose what happened.")

    names = dict.fromkeys(each.name for each in treatments.of_participant(db, form.entry.id))
    return form.serve(
        "actions/treatment.html",
        act,
        names=names,
        events=TREATMENT_EVENTS,
        longest_name=LONGEST_NAME,
    )


def withdraw(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)

    entry = form.entry
    ending = f"{entry.end_reason} {entry.is_final}" if entry.standing == "withdrawn" else "none"

    def act() -> list[str]:
        # A form that was left open must not turn a death into something else.
        if form.text("was") not in ("", ending):
            now = ENDINGS[entry.end_reason or "other"] if ending != "none" else "Taking part"
            raise UserError(
                f"Since you opened this form, their record has changed to “{now}”. To replace "
                "that, send the form again."
            )
        for reason in (each for each in LEAVING_REASONS if each == form.text("reason")):
            is_final = reason == "died" or "final" in context.form
            return participants.withdraw(*form.about, reason, is_final)
        raise UserError("Choose a reason.")

    return form.serve(
        "actions/withdraw.html", act, entry=entry, ending=ending, reasons=LEAVING_REASONS
    )


HANDLERS = {
    "set": set_,
    "approve": approve,
    "decline": decline,
    "randomise": randomise,
    "unblind": unblind,
    "extend": extend,
    "pause": pause,
    "resume": resume,
    "message": message,
    "note": note,
    "treatment": treatment,
    "withdraw": withdraw,
}
