"""Sending the reminders that have fallen due."""

from collections.abc import Sequence
from datetime import datetime

from bot.conversation.buttons import Verb, button, named_buttons
from bot.conversation.cards import Card, Line, column, paragraphs
from bot.conversation.effects import SendReminder, SendTeamNote, UnaskedKind
from bot.conversation.screens.consent import renewal_card
from bot.conversation.screens.pacing import opening_card
from bot.conversation.screens.phrases import about_line, contact_of, day_of
from bot.conversation.screens.standing import carer_suggestion, end_card, should_suggest_carer
from bot.conversation.state import Awaiting
from bot.conversation.summaries import report_closed
from bot.conversation.turn import Chat, ChatTurn
from bot.protocol.history import TeamMessage
from bot.protocol.people.reminders import TIMELY, count_reminder, reminder_due, to_remind_of
from bot.protocol.people.team_messages import reader_of, take_due_messages
from bot.protocol.records import END_TOLD, Participant, Seat
from bot.protocol.tasks import declined_mark, has_consented, tasks_of
from bot.study.calendar import DAY


def send_due_reminders(turn: ChatTurn, participant: Participant) -> None:
    for seat in turn.state.seats_for(participant):
        if due := reminder_due(turn, seat):
            _remind(turn, seat, due)


def _remind(turn: ChatTurn, seat: Seat, due: datetime) -> None:
    account, reminders, participant = seat.account, seat.reminders, seat.participant
    consented, tasks = has_consented(turn, seat), to_remind_of(turn, seat)
    reminders.next_at, reminders.snoozed = None, False
    if tasks and seat.sitting.chosen not in [each.instrument.id for each in tasks]:
        seat.sitting.chosen = None  # Otherwise a tap on the reminder would lead to something else.
    if not consented and declined_mark(turn) in reminders.told:
        return
    if tasks and consented:
        kind, card = UnaskedKind.REMINDER, opening_card(turn, seat, tasks)
    elif tasks:
        kind, card = UnaskedKind.RENEWAL, renewal_card(turn, seat)
    elif participant.status == "finished" and END_TOLD not in reminders.told:
        report_closed(turn, seat)  # There may never be another contact.
        kind, card = UnaskedKind.END, end_card(turn, seat)
    elif should_suggest_carer(turn, seat):
        kind, card = UnaskedKind.CARER_SUGGESTION, carer_suggestion(turn, seat)
    else:
        return
    count_reminder(turn, seat, may_nudge=bool(tasks))
    screen = turn.state.screen_of(account)
    screen.focus, screen.awaiting = participant.id, Awaiting.NOTHING
    screen.buttons = named_buttons(card)
    waves = tuple((task.wave.instrument, task.wave.number) for task in tasks if task.wave)
    key = f"{participant.id}/{seat.role.kind}/{due.isoformat()}"
    timely_until = min([due + TIMELY, *(max(task.deadline, turn.now) for task in tasks)])
    turn.post(seat, SendReminder(card, key, account.sound, timely_until, waves), kind)


def send_team_messages(turn: ChatTurn, participant: Participant) -> None:
    messages, seat = take_due_messages(turn, participant), reader_of(turn, participant)
    if not (messages and seat):
        return
    card, numbers = _card(turn, seat, messages), tuple(each.number for each in messages)
    # A typed reply must not be taken for an answer to the question above.
    screen = turn.state.screen_of(seat.account)
    screen.awaiting, screen.buttons = Awaiting.NO_CARD, named_buttons(card)
    seat.account.team_wrote_at = turn.now
    key = f"{participant.id}/team/{numbers[-1]}"
    note = SendTeamNote(card, key=key, timely_until=turn.now + TIMELY, numbers=numbers)
    turn.post(seat, note, UnaskedKind.TEAM_MESSAGE)


def expect_a_reply(chat: Chat) -> None:
    """From the team's message until the next answer, what is typed may be meant for the team."""
    account = chat.account
    if (
        account
        and (wrote_at := account.team_wrote_at)
        and wrote_at >= (account.answered_at or wrote_at)
    ):
        chat.contact = contact_of(chat.turn.study, chat.words)


def _card(turn: ChatTurn, seat: Seat, messages: Sequence[TeamMessage]) -> Card:
    _, written_at = turn.words(seat.account), messages[-1].written_at
    heading = _("From the study team")
    if turn.now - written_at > 2 * DAY:
        heading += f" · {day_of(turn, seat.account, written_at)}"
    foot = [Line(_("Replies here are not read."), "italic"), Line(contact_of(turn.study, _))]
    texts = (each.text for each in messages)
    way_on = button(_("Continue"), Verb.RESUME) if tasks_of(turn, seat) else None
    return Card(
        paragraphs(Line(heading, "bold"), *texts, about_line(_, seat), foot), column(way_on)
    )
