"""The cards of /treatments."""

from datetime import date
from zlib import crc32

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, Line, column, fitted, paragraphs
from bot.conversation.screens.phrases import about_line, label_of
from bot.i18n import Translator
from bot.instruments.results import Treatment
from bot.protocol.records import Seat
from bot.study.calendar import DAY

_A_PAGE = 6


def in_words(treatment: Treatment, _: Translator) -> str:
    name, day = treatment.name, _.date(treatment.day, "yMMMd")
    return {
        "started": _("{name}: started {date}", name=name, date=day),
        "changed": _("{name}: changed {date}", name=name, date=day),
        "stopped": _("{name}: stopped {date}", name=name, date=day),
    }[treatment.event]


def name_stamp(name: str) -> int:
    """Tie a button to a name, which is too long for the button's data."""
    return crc32(name.encode())


def whose_card(_: Translator, seats: list[Seat]) -> Card:
    people = (_button(fitted(label_of(_, seat)), seat, "list") for seat in seats)
    return Card(paragraphs(_("Whose treatments?")), column(*people, _done(_)))


def list_card(_: Translator, seat: Seat, treatments: list[Treatment]) -> Card:
    """Show the latest entry of each recent treatment, with a button that spares typing its name."""
    latest = {each.name: each for each in treatments}.values()
    recent = sorted(latest, key=lambda each: each.day)[-_A_PAGE:]
    if recent:
        how = _("Tap one to note a change, or type the name of another.")
    else:
        how = _(
            "Type the name of a treatment that was started, changed or stopped. "
            "It is kept with the answers, and marked on the trend."
        )
    return Card(
        paragraphs(about_line(_, seat), [Line(in_words(each, _)) for each in recent], how),
        column(
            *(_button(fitted(each.name), seat, "pick", each.number) for each in recent),
            _button(_("Correct an entry"), seat, "entries") if recent else None,
            _done(_),
        ),
    )


def event_labels(_: Translator) -> dict[str, str]:
    return {"started": _("Started"), "changed": _("Changed"), "stopped": _("Stopped")}


def event_card(_: Translator, seat: Seat, name: str) -> Card:
    labels = event_labels(_)
    return Card(
        paragraphs(about_line(_, seat), [Line(name, "bold"), Line(_("What happened?"))]),
        column(
            *(_button(label, seat, event, name_stamp(name)) for event, label in labels.items()),
            _button(_("Cancel"), seat, "list"),
        ),
    )


def entry_card(_: Translator, seat: Seat, treatment: Treatment) -> Card:
    return Card(
        paragraphs(about_line(_, seat), [Line(_("Noted.")), Line(in_words(treatment, _), "bold")]),
        # Done stands where Started stood, so that a second tap removes nothing.
        column(
            _done(_),
            _button(_("Another date"), seat, "when", treatment.number),
            _button(_("Remove"), seat, "remove", treatment.number),
        ),
    )


def entries_card(_: Translator, seat: Seat, treatments: list[Treatment], page: int) -> Card:
    start = max(0, page) * _A_PAGE
    shown, older = treatments[::-1][start : start + _A_PAGE], treatments[start + _A_PAGE :]
    numbered = list(enumerate(shown, 1))
    return Card(
        paragraphs(
            about_line(_, seat),
            [Line(f"{at}  {in_words(each, _)}", "numbered") for at, each in numbered],
            _("Which one?"),
        ),
        (
            *filter(None, [tuple(_button(str(n), seat, "entry", e.number) for n, e in numbered)]),
            *column(
                _button(_("More ›"), seat, "entries", page + 1) if older else None,
                _button(_("Back"), seat, "list"),
            ),
        ),
    )


def when_card(
    _: Translator, seat: Seat, treatment: Treatment, today: date, readings: list[date]
) -> Card:
    """Ask for the day, or which of several readings of a typed one was meant."""
    usual = {_("Yesterday"): today - DAY, _("A week ago"): today - 7 * DAY}
    days = {_.date(day): day for day in readings} or usual
    example = _("Type a date, such as {date}.", date=_.date(today - 14 * DAY, "MMMMd"))
    return Card(
        paragraphs(
            about_line(_, seat),
            Line(in_words(treatment, _), "bold"),
            _("Which do you mean?") if readings else example,
        ),
        column(
            *(_button(label, seat, str(day), treatment.number) for label, day in days.items()),
            _button(_("Back"), seat, "entry", treatment.number),
        ),
    )


def _button(label: str, seat: Seat, action: str, number: int = 0) -> Button:
    return button(label, Verb.TREATMENT, seat.participant.id, action, number)


def _done(_: Translator) -> Button:
    return button(_("Done"), Verb.CURRENT)
