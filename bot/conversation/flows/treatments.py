"""/treatments: noting that something was started, changed or stopped."""

from contextlib import suppress
from datetime import date

from bot.conversation.cards import Card, paragraphs
from bot.conversation.flows.presenting import present
from bot.conversation.screens import treatments as screens
from bot.conversation.screens.phrases import unread_notice
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat
from bot.instruments.model import Item
from bot.instruments.results import TREATMENT_EVENTS, Treatment, TreatmentEvent
from bot.protocol.facts import TreatmentNoted
from bot.protocol.people import treatments
from bot.protocol.records import Account, Seat
from bot.protocol.tasks import has_consented
from bot.study.calendar import read_day
from bot.typed.answers import Ambiguous, Understood, read_typed
from bot.typed.vocabulary import Vocabulary


def show_treatments(chat: Chat, account: Account) -> None:
    _, seats = chat.words, [seat for seat in chat.seats if treatments.may_note(chat.turn, seat)]
    if seats[1:]:
        chat.show(screens.whose_card(_, seats))
    elif seats:
        _show_list(chat, seats[0])
    elif chat.turn.study.file.keep_treatments and all(
        has_consented(chat.turn, seat) for seat in chat.seats
    ):
        chat.note(Card(paragraphs(_("You can note treatments once you may enter their answers."))))
    else:
        present(chat)


def act(chat: Chat, seat: Seat, action: str, number: int) -> None:
    if not treatments.may_note(chat.turn, seat):
        present(chat, seat, repeat=True)
    elif event := next((each for each in TREATMENT_EVENTS if each == action), None):
        _note(chat, seat, event, number)
    elif action == "entries":
        chat.show(screens.entries_card(chat.words, seat, _theirs(chat, seat), number), seat)
    elif entry := _entry(chat, seat, number):
        _act_on_entry(chat, seat, action, entry)
    else:
        _show_list(chat, seat)


def typed(chat: Chat, seat: Seat, text: str) -> None:
    """Take a name or a date. A name is only shown back, and the next tap stores it."""
    _, subject = chat.words, chat.screen.subject or ""
    if not treatments.may_note(chat.turn, seat):
        present(chat, seat)
    elif chat.screen.awaiting == Awaiting.TREATMENT_DAY:
        _typed_day(chat, seat, _entry(chat, seat, int(subject)), text)
    elif name := treatments.tidy_name(text):
        _ask_what_happened(chat, seat, name)
    else:
        hint = _("Please use at most {count} letters.", count=treatments.LONGEST_NAME)
        chat.refuse(f"{unread_notice(_)} {hint}")
        _show_list(chat, seat)


def _act_on_entry(chat: Chat, seat: Seat, action: str, entry: Treatment) -> None:
    _ = chat.words
    if action == "pick":
        _ask_what_happened(chat, seat, entry.name)
    elif action == "when":
        _ask_when(chat, seat, entry, [])
    # An old card keeps its buttons, and a stray tap on one only shows the entry again.
    elif action == "remove" and (chat.tapped_current_card or not chat.tapped_a_card):
        treatments.remove_treatment(chat.turn, seat.participant, entry)
        chat.notice = _("Removed: {entry}", entry=screens.in_words(entry, _))
        _show_list(chat, seat, without=entry)
    else:
        day = entry.day
        with suppress(ValueError):  # An action that is no date changes nothing.
            day = min(read_day(action), _today(chat, seat))
        _show_entry(chat, seat, entry, day)


def _note(chat: Chat, seat: Seat, event: TreatmentEvent, stamp: int) -> None:
    _, name, known = chat.words, chat.screen.subject, _theirs(chat, seat)
    if name is None or screens.name_stamp(name) != stamp:
        chat.toast(_("That card is done. Nothing was changed."))
        _show_list(chat, seat)
    elif len(known) >= treatments.MOST_ENTRIES:
        chat.notice = _("Not saved. The list is full, so remove an entry first.")
        _show_list(chat, seat)
    else:
        entry = name, event, _today(chat, seat)
        noted = treatments.note_treatment(chat.turn, seat.participant, known, entry, seat.role.kind)
        chat.show(screens.entry_card(_, seat, noted), seat)


def _typed_day(chat: Chat, seat: Seat, entry: Treatment | None, text: str) -> None:
    _, days = chat.words, _days_meant(chat, text, _today(chat, seat))
    if entry is None:
        _show_list(chat, seat)
    elif len(days) == 1:
        _show_entry(chat, seat, entry, days[0])
    else:
        if not days:
            chat.refuse(_("That could not be read as today or an earlier day."))
        _ask_when(chat, seat, entry, days)


def _days_meant(chat: Chat, text: str, today: date) -> list[date]:
    """Read a day that has been. With no year, it is the latest such day."""
    _, past = chat.words, Item(id="day", type="date", text={}, maximum=today.isoformat())
    gap = next((each for each in "./" if each in text and not any(map(str.isalpha, text))), " ")
    with_years = (f"{text.rstrip(gap)}{gap}{year}" for year in (today.year, today.year - 1))
    for typed_day in (text, *with_years):
        reading = read_typed(past, typed_day, _.language, today, Vocabulary(_))
        if isinstance(reading, Understood | Ambiguous):
            values = [reading.value] if isinstance(reading, Understood) else reading.values
            return [date.fromisoformat(str(each)) for each in values]
    return []


def _show_list(chat: Chat, seat: Seat, without: Treatment | None = None) -> None:
    theirs = [each for each in _theirs(chat, seat) if each != without]
    chat.show(screens.list_card(chat.words, seat, theirs), seat, Awaiting.TREATMENT)


def _ask_what_happened(chat: Chat, seat: Seat, name: str) -> None:
    chat.show(screens.event_card(chat.words, seat, name), seat, Awaiting.TREATMENT)
    chat.screen.subject = name


def _ask_when(chat: Chat, seat: Seat, entry: Treatment, readings: list[date]) -> None:
    card = screens.when_card(chat.words, seat, entry, _today(chat, seat), readings)
    chat.show(card, seat, Awaiting.TREATMENT_DAY)
    chat.screen.subject = str(entry.number)


def _show_entry(chat: Chat, seat: Seat, entry: Treatment, day: date) -> None:
    if day != entry.day:
        entry = entry._replace(day=day)
        chat.turn.record(TreatmentNoted(seat.participant.id, entry))
    chat.show(screens.entry_card(chat.words, seat, entry), seat)


def _theirs(chat: Chat, seat: Seat) -> list[Treatment]:
    return treatments.visible_to(seat, chat.turn.state.history.treatments(seat.participant.id))


def _entry(chat: Chat, seat: Seat, number: int) -> Treatment | None:
    return next((each for each in _theirs(chat, seat) if each.number == number), None)


def _today(chat: Chat, seat: Seat) -> date:
    return seat.participant.day_of(chat.turn.now)
