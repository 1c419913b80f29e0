"""Sending the reminders that have fallen due."""

from datetime import datetime

from bot.conversation.buttons import named_buttons
from bot.conversation.effects import SendReminder
from bot.conversation.screens.consent import renewal_card
from bot.conversation.screens.pacing import opening_card
from bot.conversation.screens.standing import carer_suggestion, end_card, should_suggest_carer
from bot.conversation.state import Awaiting
from bot.conversation.summaries import report_closed
from bot.conversation.turn import ChatTurn
from bot.protocol.records import END_TOLD, Participant, Seat
from bot.protocol.reminders import TIMELY, count_reminder, reminder_due, to_remind_of
from bot.protocol.tasks import declined_mark, has_consented


def send_due_reminders(turn: ChatTurn, participant: Participant) -> None:
    for seat in map(turn.state.seat, participant.roles.values()):
        if due := reminder_due(turn, seat):
            _remind(turn, seat, due)


def _remind(turn: ChatTurn, seat: Seat, due: datetime) -> None:
    account, reminders, participant = seat.account, seat.reminders, seat.participant
    consented, tasks = has_consented(turn, seat), to_remind_of(turn, seat)
    reminders.next_at, reminders.snoozed = None, False
    if tasks and seat.sitting.chosen not in [each.instrument.id for each in tasks]:
        seat.sitting.chosen = None  # Or a tap on the reminder would lead to something else.
    if not consented and declined_mark(turn) in reminders.told:
        return
    if tasks:
        card = opening_card(turn, seat, tasks) if consented else renewal_card(turn, seat)
    elif participant.status == "finished" and END_TOLD not in reminders.told:
        report_closed(turn, seat)  # There may never be another contact.
        card = end_card(turn, seat)
    elif should_suggest_carer(turn, seat):
        card = carer_suggestion(turn, seat)
    else:
        return
    count_reminder(turn, seat, may_nudge=bool(tasks))
    screen = turn.state.screen_of(account)
    screen.focus, screen.awaiting = participant.id, Awaiting.NOTHING
    screen.buttons = named_buttons(card)
    waves = tuple((task.wave.instrument, task.wave.number) for task in tasks if task.wave)
    key = f"{participant.id}/{seat.role.kind}/{due.isoformat()}"
    timely_until = min([due + TIMELY, *(max(task.deadline, turn.now) for task in tasks)])
    turn.post(seat, SendReminder(card, key, account.sound, timely_until, waves))
