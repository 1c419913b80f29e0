"""Bringing a participant up to the present, and finding when that is next needed."""

from collections.abc import Callable
from datetime import datetime

from bot.protocol.answers.screening import judge_screening
from bot.protocol.people.reminders import announce
from bot.protocol.records import END_TOLD, EndReason, NotOpened, Participant
from bot.protocol.tasks import all_tasks
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes
from bot.protocol.visits.opening import record_visit
from bot.protocol.visits.schedule import Visit, Window, next_visits, window_of
from bot.protocol.visits.waves import close_overdue, closing_at
from bot.study.calendar import DAY, at_minute

_TIME_TO_CORRECT = 2 * DAY
_SCREENED_OUT: dict[str | None, EndReason] = {
    "ineligible": "ineligible",
    "unfinished": "not_screened",
}


def catch_up(
    turn: Turn,
    participant: Participant,
    late: NotOpened | None = None,
    record: Callable[[Turn, Participant, Window, NotOpened | None], None] = record_visit,
) -> None:
    """Open and close all that is due, in order. After downtime, every wave gets its outcome.

    `late` is the outcome for visits that are already over and could not have opened in time.
    """
    if participant.status == "withdrawn" or turn.is_locked:
        return
    close_overdue(turn, participant)
    while True:
        judge_screening(turn, participant)
        visits = next_visits(turn, participant)
        windows = list(filter(None, (window_of(turn, participant, each) for each in visits)))
        first = min(windows, key=lambda window: window.opens_at, default=None)
        if first is None or first.opens_at > turn.now:
            break
        same = [each for each in windows if each.visit.key == first.visit.key]
        record(turn, participant, *outcomes.at_opening(turn, participant, same, late))
        # Only an opening can close anything, and a date years back passes over thousands of visits.
        if (recorded := participant.visits[first.visit.key]) and recorded.outcome == "open":
            close_overdue(turn, participant)
    ends = turn.study.file.ends
    last_look = at_minute(ends + DAY, 0, participant.timezone) if ends else None
    moments = (first.opens_at if first else None, last_look)
    participant.schedule_due_at = min((at for at in moments if at and at > turn.now), default=None)
    # A mistyped date can end someone's study, so staff get time to correct it first.
    tell_at = turn.now + _TIME_TO_CORRECT if late == outcomes.OVER_WHEN_A_FIELD_IS_SET else turn.now
    _note_the_end(turn, participant, visits, tell_at)


def update_derived(turn: Turn) -> None:
    """Copy each participant's settings from the deciding account, and set when they are due."""
    for participant in turn.state.participants.values():
        if decider := participant.decider:
            account = turn.state.accounts[decider.account_id]
            hour = account.timezone, account.reminder_minute
            if hour != (participant.timezone, participant.reminder_minute):
                participant.timezone, participant.reminder_minute = hour
                participant.schedule_due_at = turn.now
            participant.language = account.language
        participant.due_at = _next_due(turn, participant)


def _next_due(turn: Turn, participant: Participant) -> datetime | None:
    if participant.status == "withdrawn" or turn.is_locked:
        return None
    moments = [participant.schedule_due_at, participant.message_at]
    moments += [closing_at(turn, participant, task) for task in all_tasks(turn, participant)]
    moments += [role.reminders.next_at for role in participant.roles.values()]
    return min(filter(None, moments), default=None)


def _note_the_end(
    turn: Turn, participant: Participant, to_come: list[Visit], tell_at: datetime
) -> None:
    """Mark someone with nothing left as finished, or as active again if visits were added."""
    screened_out = _SCREENED_OUT.get(participant.screening)
    is_under_way = any(not task.is_on_request for task in all_tasks(turn, participant))
    has_no_visits = all(plan.is_on_request for plan in turn.study.file.schedule)
    has_only_requests = has_no_visits and not turn.has_ended(participant)
    over = not is_under_way and (screened_out or not (to_come or has_only_requests))
    if over:
        participant.end_reason = screened_out or "completed"
    if over and participant.status == "active":
        participant.status, participant.ended_at = "finished", turn.now
        for role in participant.roles.values():
            announce(turn.state.seat(role), tell_at, reminders=1)
    elif not over and participant.status == "finished":
        participant.status, participant.ended_at, participant.end_reason = "active", None, None
        for role in participant.roles.values():
            role.reminders.told = [told for told in role.reminders.told if told != END_TOLD]
