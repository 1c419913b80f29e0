"""Carrying on: with `pacing.carry_on`, a deadline waits for someone who is still answering."""

from datetime import datetime

from bot.instruments.model import Instrument
from bot.protocol.records import Attempt, Participant, Wave
from bot.protocol.tasks import Task, all_tasks, is_asked, plan_of
from bot.protocol.turn import Turn
from bot.study.calendar import DAY, Span, later

LONGEST_SILENCE = Span(14, "day")


def _last_answer_in_line(
    turn: Turn, participant: Participant, instrument: Instrument
) -> datetime | None:
    """Say when those who are asked this form last answered any form.

    A participant's answers therefore do not keep their carer's form open.
    """
    seats = turn.state.seats_for(participant)
    moments = (seat.role.answered_at for seat in seats if is_asked(seat, instrument))
    return max(filter(None, moments), default=None)


def was_busy_with_others(turn: Turn, participant: Participant, task: Task) -> bool:
    """Say whether an unanswered visit has waited while other forms were being answered."""
    answered_at = _last_answer_in_line(turn, participant, task.instrument)
    return bool(task.wave and answered_at and answered_at > task.wave.opened_at)


def carry_on(turn: Turn, participant: Participant) -> None:
    """Keep each open form for two weeks after the latest answer, up to the study's limit."""
    limit, zone = turn.study.file.pacing.carry_on, participant.timezone
    if limit is None:
        return
    for task in all_tasks(turn, participant):
        wave, attempt = task.wave, task.attempt
        plan = plan_of(turn, participant, record) if (record := wave or attempt) else None
        began = wave.opened_at if wave else attempt and attempt.started_at
        if task.is_on_request:  # It waits in no line, so only its own answers count.
            answered = attempt and attempt.last_answer_at
        else:
            answered = _last_answer_in_line(turn, participant, task.instrument)
        if not (plan and plan.may_carry_on and began and answered):
            continue
        until = min(later(answered, LONGEST_SILENCE, zone), later(began, limit, zone))
        if wave:
            wave.carried_to = until
        elif attempt:
            attempt.finish_by = max(attempt.finish_by, until)


def is_carried(task: Task, moment: datetime) -> bool:
    """Say whether a visit is open at this moment only because it was carried on."""
    if task.wave is None or task.wave.carried_to is None:
        return False
    return _own_deadline(task.wave, task.attempt) < min(moment, task.wave.carried_to)


def holds_back(task: Task, opens_at: datetime) -> bool:
    """Say whether this visit is carried on when its instrument's next one would open."""
    wave, attempt = task.wave, task.attempt
    if wave is None or wave.carried_to is None or wave.carried_to <= opens_at:
        return False
    # An unanswered visit ends when the next opens. A new reminder hour can bring that forward.
    return not (attempt and attempt.started_at) or _own_deadline(wave, attempt) < opens_at + DAY


def _own_deadline(wave: Wave, attempt: Attempt | None) -> datetime:
    planned = attempt.finish_by if attempt and attempt.started_at else wave.start_by
    return max(planned, wave.extended_to or planned)
