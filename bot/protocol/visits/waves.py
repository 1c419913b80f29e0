"""A wave's deadlines, and closing it."""

from dataclasses import replace
from datetime import datetime

from bot.protocol.answers.attempts import score_attempt
from bot.protocol.people.access import had_a_part_in
from bot.protocol.records import SITTING_GAP, Attempt, Participant, Seat
from bot.protocol.tasks import Task, all_tasks, is_asked, may_answer, responsible
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes
from bot.protocol.visits.carrying import carry_on, is_carried, was_busy_with_others
from bot.protocol.visits.opening import release_extra_attempt
from bot.study.calendar import Span, later


def note_answer(turn: Turn, seat: Seat, task: Task, attempt: Attempt) -> None:
    """Move the deadlines as an answer in the chat does, and mark the visit if it came late."""
    participant, wave, at = seat.participant, task.wave, turn.as_of or turn.now
    was_carried = is_carried(task, at)
    if attempt.started_at is None:
        attempt.started_at = turn.now
        if wave and was_carried:  # A new window could take it past the limit of carrying on.
            attempt.finish_by = wave.start_by
        else:
            _start_finish_window(turn, participant, task, attempt)
    if was_carried:
        attempt.note_aids("carried")
    # A sitting is never cut off, even by a hard end.
    if wave and (was_carried or (wave.closes_at and at > wave.closes_at)):
        wave.in_window = False
    attempt.last_answer_at = turn.now
    for role in filter(None, (seat.role, responsible(participant, task.instrument))):
        role.answered_at = turn.now
    carry_on(turn, participant)


def _start_finish_window(
    turn: Turn, participant: Participant, task: Task, attempt: Attempt
) -> None:
    if task.wave is None:
        plan = turn.study.plan(attempt.instrument)
        if plan:
            attempt.finish_by = later(turn.now, plan.finish_within, participant.timezone)
        return
    wave, zone = task.wave, participant.timezone
    within = Span.parse(wave.finish_within)
    attempt.finish_by = finish_deadline(turn.now, within, zone, wave.next_at, wave.closes_at)


def finish_deadline(
    started_at: datetime, within: Span, zone: str, *ends: datetime | None
) -> datetime:
    return min(filter(None, (later(started_at, within, zone), *ends)))


def close(turn: Turn, participant: Participant, task: Task, *, has_left: bool = False) -> None:
    """End a task. Whatever was answered is kept and scored."""
    wave, attempt = task.wave, task.attempt
    if attempt and attempt.started_at:
        attempt.closed_at, attempt.draft, attempt.revisiting = turn.now, None, None
        score_attempt(turn, participant, attempt)
    elif attempt:
        participant.attempts.remove(attempt)
    if wave:
        wave.closed_at = turn.now
        wave.attempt = wave.attempt if attempt and attempt.started_at else None
        wave.outcome = outcomes.at_closing(turn, participant, task, wave, has_left=has_left)
        participant.track(wave.instrument).was_not_reached = wave.outcome == "not_reached"
    participant.schedule_due_at = turn.now  # Screening, or a later visit, may depend on this.
    for role in participant.roles.values():
        if role.sitting.chosen == task.instrument.id:
            role.sitting.chosen = None


def close_overdue(turn: Turn, participant: Participant) -> None:
    for task in all_tasks(turn, participant):
        if closing_at(turn, participant, task) > (turn.as_of or turn.now):
            continue
        wave, attempt = task.wave, task.attempt
        if wave and release_extra_attempt(wave, attempt):  # It must not use up the wave.
            task = replace(task, wave=None)
        close(turn, participant, task)
        is_unanswered = not (attempt and attempt.started_at)
        has_passed_by = is_unanswered and was_busy_with_others(turn, participant, task)
        for seat in turn.state.seats_for(participant):
            if attempt and had_a_part_in(seat, task.instrument, attempt):
                participant.hold_news(seat.role, attempt)
            elif has_passed_by and is_asked(seat, task.instrument):
                seat.reminders.passed_by = sorted({*seat.reminders.passed_by, task.instrument.id})


def closing_at(turn: Turn, participant: Participant, task: Task) -> datetime:
    """Give the deadline, or the end of a sitting that began before it."""
    sitting_ends = [
        role.sitting.active_at + SITTING_GAP
        for role in participant.roles.values()
        if role.sitting.active_at
        and role.sitting.began_at
        and role.sitting.began_at <= task.deadline
        if may_answer(turn.state.seat(role), task.instrument)
    ]
    return max([task.deadline, *sitting_ends])
