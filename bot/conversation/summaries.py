"""Sending a summary, and the news of an attempt that closed while the person was away."""

from datetime import timedelta
from typing import Literal

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Button, Card, column, paragraphs
from bot.conversation.effects import RetractScores, SendNote, SendReport, UnaskedKind
from bot.conversation.screens.changes import change_button
from bot.conversation.screens.phrases import about_line, closing_news
from bot.conversation.state import Awaiting
from bot.conversation.turn import ChatTurn
from bot.i18n import Translator
from bot.protocol.people.access import gets_summary, may_change
from bot.protocol.records import SITTING_GAP, Participant, Seat
from bot.protocol.tasks import has_consented

PICTURES: tuple[Literal["chart", "trend", "pdf"], ...] = ("chart", "trend", "pdf")
# An attempt that was being answered at its deadline closes a whole gap after the last tap.
_STILL_THERE = SITTING_GAP + timedelta(minutes=1)


def send_summary(turn: ChatTurn, seat: Seat, attempt: int, *, offer_earlier: bool = False) -> None:
    _ = turn.words(seat.account)
    labels = (_("Chart"), _("Trend"), _("PDF"))
    row = tuple(
        button(label, Verb.REPORT, seat.participant.id, kind, attempt)
        for label, kind in zip(labels, PICTURES, strict=True)
    )
    changes = [
        change_button(_, each, on_note=True)
        for each in seat.participant.attempts_among([attempt])
        if may_change(turn, seat, each)
    ]
    earlier = earlier_button(_, seat.participant.id, attempt) if offer_earlier else None
    summary = SendReport("summary", attempt, (row, *column(*changes, earlier)))
    turn.post(seat, summary, UnaskedKind.SUMMARY)


def earlier_button(_: Translator, participant_id: int, attempt: int) -> Button:
    """A summary loses this as it is drawn, if there is no earlier result."""
    return button(_("Earlier dates"), Verb.REPORT, participant_id, "dates", attempt)


def remove_summaries(turn: ChatTurn, participant: Participant, attempt: int) -> None:
    """Delete every summary, picture and PDF whose scores no longer hold, in whichever chat."""
    for seat in turn.state.seats_for(participant):
        turn.post(seat, RetractScores(attempt), UnaskedKind.RETRACTION)


def report_closed(turn: ChatTurn, seat: Seat, *, with_summaries: bool = True) -> bool:
    """Tell of what has closed unseen, and say whether there was any. A crash puts this off."""
    reminders, account = seat.reminders, seat.account
    if not reminders.unreported or account.is_silent(turn.now) or not has_consented(turn, seat):
        return False
    _ = turn.words(account)
    for attempt in seat.participant.attempts_among(reminders.unreported):
        text = closing_news(turn, _, attempt)
        if attempt.was_changed:  # Staff may have corrected it, and their actions send nothing.
            turn.post(seat, RetractScores(attempt.number), UnaskedKind.RETRACTION)
        # The summary goes first: it is a screen long, and would hide the news above it.
        has_one = gets_summary(turn, seat, attempt)
        if has_one and with_summaries:
            send_summary(turn, seat, attempt.number)
            text += " " + _("The summary is above.")
        elif has_one:
            text += " " + _("/results shows the summary.")
        turn.post(
            seat, SendNote(Card(paragraphs(about_line(_, seat), text))), UnaskedKind.CLOSING_NEWS
        )
    reminders.unreported = []
    return True


def report_to_those_present(turn: ChatTurn, participant: Participant) -> None:
    for seat in turn.state.seats_for(participant):
        moments = filter(None, (seat.sitting.active_at, seat.account.answered_at))
        is_there = any(abs(turn.now - each) <= _STILL_THERE for each in moments)
        if is_there and turn.state.screen_of(seat.account).awaiting != Awaiting.NO_CARD:
            report_closed(turn, seat)
