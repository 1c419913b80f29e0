"""A wave's deadlines, and closing it."""

from dataclasses import replace
from datetime import datetime

from bot.protocol.answers.attempts import score_attempt
from bot.protocol.people.access import had_a_part_in
from bot.protocol.records import SITTING_GAP, Attempt, Participant
from bot.protocol.tasks import Task, all_tasks, may_answer
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes
from bot.protocol.visits.opening import release_extra_attempt
from bot.study.calendar import Span, later


def start_finish_window(turn: Turn, participant: Participant, task: Task, attempt: Attempt) -> None:
    """Set the deadline that runs from the first answer."""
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
        for role in participant.roles.values():
            if attempt and had_a_part_in(turn.state.seat(role), task.instrument, attempt):
                participant.hold_news(role, attempt)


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
