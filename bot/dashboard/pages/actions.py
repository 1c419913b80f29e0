"""A short form for each thing that a manager can do to a participant."""

from aiohttp import web

from bot.dashboard.acting import UNKNOWN, Form, read_date
from bot.dashboard.context import Context, RefusalError, whole_number
from bot.errors import UserError
from bot.protocol.extensions import MOST_DAYS, Extend
from bot.protocol.pauses import Pause, Resume
from bot.protocol.records import LEAVING_REASONS
from bot.protocol.staff_actions import Approve, Note, Withdraw, WriteTo
from bot.service.fields import set_fields
from bot.storage.database.connection import Connection
from bot.storage.research import sites
from bot.storage.turns import invitations
from bot.study.fields import SITE, read_field


def set_(db: Connection, context: Context) -> web.Response:
    form, site = Form(db, context), context.member.site
    if not invitations.is_known(db, form.code):
        raise RefusalError(404, UNKNOWN)
    invited = invitations.fields_of(db, form.code)
    values = form.entry.fields if invited is None else invited
    shown, declared = form.visits.fields(), form.visits.fields(unblind=True)
    # Trying values on a blinded field that is set would tell which one it holds.
    kinds = {
        name: kind
        for name, kind in declared.items()
        if (name in shown or name not in values) and (name != SITE or site is None)
    }

    def act() -> list[str]:
        # Only what was edited, or a form that was left open would undo a colleague's work.
        edited = [name for name in kinds if form.text(f"field-{name}") != form.text(f"was-{name}")]
        if not edited:
            return ["No field was changed."]
        changes = {name: read_field(kinds, name, form.text(f"field-{name}")) for name in edited}
        served, actor = context.served, context.member.actor
        with sites.lifted(db, site):
            remarks = set_fields(db, served.folder, {form.code: changes}, actor, served.clock())
        return [f"Set {', '.join(edited)} for {form.code}.", *remarks]

    return form.serve(
        "actions/set.html",
        act,
        "" if invited is None else "/invitations#unused",
        kinds=kinds,
        current={name: str(values[name]) for name in shown if name in values},
        blinded=[name for name in declared if name not in shown],
    )


def approve(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve("actions/approve.html", lambda: form.take(Approve(*form.about)))


def extend(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)

    def act() -> list[str]:
        typed, visit = form.text("days"), form.text("visit") or None
        days = (whole_number(typed.removeprefix("-")) or 0) * (-1 if typed.startswith("-") else 1)
        return form.take(Extend(*form.about, days, form.text("reason"), visit))

    # Only an instrument's latest wave can be reopened.
    latest = {each.instrument: each for each in form.entry.settled if each.wave}.values()
    rows = [each for each in form.entry.settled if each.outcome == "open" or each in latest]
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
        return form.take(Pause(*form.about, form.text("reason"), until))

    return form.serve("actions/pause.html", act)


def resume(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve("actions/resume.html", lambda: form.take(Resume(*form.about)))


def message(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve(
        "actions/message.html",
        lambda: form.take(WriteTo(*form.about, form.text("text"), "urgent" in context.form)),
        entry=form.entry,
        has_contact=bool(form.visits.study.file.contact),
    )


def note(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)
    return form.serve("actions/note.html", lambda: form.take(Note(*form.about, form.text("text"))))


def withdraw(db: Connection, context: Context) -> web.Response:
    form = Form(db, context)

    def act() -> list[str]:
        for reason in (each for each in LEAVING_REASONS if each == form.text("reason")):
            is_final = reason == "died" or "final" in context.form
            return form.take(Withdraw(*form.about, reason, is_final))
        raise UserError("Choose a reason.")

    return form.serve("actions/withdraw.html", act, entry=form.entry, reasons=LEAVING_REASONS)


HANDLERS = {
    "set": set_,
    "approve": approve,
    "extend": extend,
    "pause": pause,
    "resume": resume,
    "message": message,
    "note": note,
    "withdraw": withdraw,
}
