"""Sending the reminders that have fallen due."""

from datetime import datetime

from bot.conversation.buttons import named_buttons
from bot.conversation.effects import SendReminder
from bot.conversation.nudging import DAYS_BETWEEN_NUDGES, TIMELY, in_days, their_hour
from bot.conversation.screens.consent import renewal_card
from bot.conversation.screens.pacing import opening_card
from bot.conversation.screens.standing import carer_suggestion, end_card, should_suggest_carer
from bot.conversation.state import SITTING_GAP, UNTIL_BACK, Awaiting, Participant, Seat
from bot.conversation.summaries import report_closed
from bot.conversation.tasks import (
    Task,
    all_tasks,
    declined_mark,
    has_consented,
    is_reminded_of,
    tasks_of,
)
from bot.conversation.turn import Turn
from bot.conversation.waves import END_TOLD


def send_due_reminders(turn: Turn, participant: Participant) -> None:
    for role in participant.roles.values():
        seat = turn.state.seat(role)
        if role.remind_at is None or role.remind_at > turn.now:
            continue
        role.remind_at = _put_off(turn, seat, role.remind_at)
        if role.remind_at is not None and role.remind_at <= turn.now:
            _remind(turn, seat, role.remind_at)


def try_again_at_their_hour(turn: Turn, seat: Seat) -> None:
    """Give back a reminder that never left, so that it does not count as ignored."""
    seat.role.reminders_left += 1
    seat.role.remind_at = their_hour(seat.account, turn.now)
    if END_TOLD in seat.role.told:
        seat.role.told.remove(END_TOLD)


def _put_off(turn: Turn, seat: Seat, due: datetime) -> datetime | None:
    """Give the time at which a due reminder may go, or None for never."""
    account = seat.account
    if account.blocked or account.resting_until == UNTIL_BACK or seat.role.reminders_left < 1:
        return None
    if account.resting_until and account.resting_until > turn.now:
        return their_hour(account, account.resting_until)
    if turn.now - due > TIMELY:
        # If their hour has just come round again, there is no need to wait another day.
        return their_hour(account, turn.now - TIMELY)
    for active_at in (seat.role.active_at, account.answered_at):
        if active_at and abs(turn.now - active_at) < SITTING_GAP:
            return active_at + SITTING_GAP
    return due


def _to_remind_of(turn: Turn, seat: Seat) -> list[Task]:
    if seat.is_carer or has_consented(turn, seat):
        return [task for task in tasks_of(turn, seat) if is_reminded_of(turn, seat, task)]
    # A participant's new consent also holds up what their carer is asked.
    return [task for task in all_tasks(turn, seat.participant) if task.is_expected]


def _remind(turn: Turn, seat: Seat, due: datetime) -> None:
    account, role, participant = seat.account, seat.role, seat.participant
    consented, tasks = has_consented(turn, seat), _to_remind_of(turn, seat)
    role.remind_at, role.snoozed = None, False
    if not consented and declined_mark(turn) in role.told:
        return
    if tasks:
        card = opening_card(turn, seat, tasks) if consented else renewal_card(turn, seat)
    elif participant.status == "finished" and END_TOLD not in role.told:
        report_closed(turn, seat)  # There may never be another contact.
        card = end_card(turn, seat)
    elif should_suggest_carer(turn, seat):
        card = carer_suggestion(turn, seat)
    else:
        return
    role.reminders_left -= 1
    if tasks and role.reminders_left:
        role.remind_at = in_days(account, turn.now, DAYS_BETWEEN_NUDGES)
    account.focus, account.awaiting = participant.id, Awaiting.NOTHING
    account.buttons = named_buttons(card)
    waves = tuple((task.wave.instrument, task.wave.number) for task in tasks if task.wave)
    key = f"{participant.id}/{role.kind}/{due.isoformat()}"
    timely_until = min([due + TIMELY, *(max(task.deadline, turn.now) for task in tasks)])
    turn.post(seat, SendReminder(card, key, account.sound, timely_until, waves))
