"""Pieces of wording that several cards share."""

from collections.abc import Iterable
from datetime import datetime

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Line, fitted
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.instruments.model import Instrument, pick
from bot.protocol.answers.progress import progress_of
from bot.protocol.records import Account, Attempt, Role, Seat
from bot.protocol.tasks import Task, pinned
from bot.study.calendar import local
from bot.study.model import Study


def about_line(_: Translator, seat: Seat) -> Line | None:
    """Say whom a carer's card is about."""
    if not seat.is_carer:
        return None
    return Line(_("About: {label}", label=label_of(_, seat)), "bold")


def label_of(_: Translator, seat: Seat) -> str:
    return (seat.role.label or _("the person you help")) if seat.is_carer else _("Me")


def names(_: Translator, instruments: Iterable[Instrument]) -> str:
    return _.series(dict.fromkeys(pick(each.name, _.language) for each in instruments))


def when(turn: ChatTurn, account: Account, moment: datetime) -> str:
    """Write a coming moment in the person's own time: "tomorrow at 15:00"."""
    _ = turn.words(account)
    there = local(moment, account.timezone)
    days = (there.date() - local(turn.now, account.timezone).date()).days
    if days == 0:
        return _("today at {time}", time=_.time(there))
    if days == 1:
        return _("tomorrow at {time}", time=_.time(there))
    return _("on {date} at {time}", date=day_of(turn, account, moment), time=_.time(there))


def day_of(turn: ChatTurn, account: Account, moment: datetime) -> str:
    is_near = abs((moment - turn.now).days) < 180
    day = local(moment, account.timezone).date()
    return turn.words(account).date(day, "MMMMd" if is_near else "yMMMMd")


def contact_of(study: Study, _: Translator) -> str:
    contact = study.say(study.file.contact, _.language)
    return _("Contact: {contact}", contact=contact) if contact else ""


def unread_notice(_: Translator) -> str:
    return _("Not saved. Nobody reads this chat.")


def passed_by_news(turn: ChatTurn, seat: Seat, tasks: list[Task]) -> str:
    """Say why there are fewer questions than before. One that has opened again is left out."""
    _, still_asked = turn.words(seat.account), [task.instrument.id for task in tasks]
    gone = [
        turn.study.instruments[name]
        for name in seat.reminders.passed_by
        if name in turn.study.instruments and name not in still_asked
    ]
    if not gone:
        return ""
    return _("{names} closed before you got there. That is fine.", names=names(_, gone))


def closing_news(turn: ChatTurn, _: Translator, attempt: Attempt) -> str:
    instrument = pinned(turn, attempt)
    name, progress = names(_, [instrument]), progress_of(instrument, attempt)
    if attempt.sources[-1] == "correction":
        return _("The study team has corrected an answer in {name}. /mydata shows it.", name=name)
    if attempt.sources[-1] != "chat":
        return _("The study team has entered the answers to {name}.", name=name)
    if attempt.was_changed:
        return _("An answer in {name} has been changed.", name=name)
    if attempt.status == "complete":
        return _("{name} is saved.", name=name)
    return _.plural(
        "The last {name} closed after {count} question. That answer counts.",
        "The last {name} closed after {count} questions. Those answers count.",
        progress.done,
        name=name,
    )


def link_stamp(carer: Role) -> int:
    """Tell one carer from the next, so that a button about the first cannot touch the second."""
    return round(carer.since.timestamp() * 1000)


def carer_action(seat: Seat, carer: Role, label: str, action: str) -> Button:
    return button(fitted(label), Verb.CARER_ACTION, seat.participant.id, link_stamp(carer), action)


def scores_on_permission(_: Translator, seat: Seat) -> tuple[str, Button]:
    """Give a sole carer the reason why there is no summary, and the way to get it."""
    declaring = carer_action(seat, seat.role, _("They let me see their scores"), "show_scores")
    return _("The summary is shown only with their permission."), declaring
