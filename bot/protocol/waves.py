"""Opening and closing waves as time passes."""

from dataclasses import replace
from datetime import date, datetime

from bot.instruments.model import Instrument
from bot.protocol.access import had_a_part_in
from bot.protocol.attempts import score_attempt
from bot.protocol.records import (
    END_TOLD,
    SITTING_GAP,
    Attempt,
    Participant,
    Role,
    Wave,
    WaveOutcome,
)
from bot.protocol.reminders import announce
from bot.protocol.schedule import next_day, opening, upcoming
from bot.protocol.tasks import (
    Task,
    all_tasks,
    awaits_participant,
    may_answer,
    reminded,
    responsible,
)
from bot.protocol.turn import Turn
from bot.study.calendar import Span, later
from bot.study.model import Plan


def catch_up(turn: Turn, participant: Participant) -> None:
    """Bring a participant up to now. After downtime, every wave in between gets its outcome."""
    if participant.status == "withdrawn":
        return
    _close_overdue(turn, participant)
    for plan in turn.study.file.schedule:
        while (day := next_day(turn, participant, plan)) and opening(participant, day) <= turn.now:
            _open_wave(turn, participant, plan, day)
    _close_overdue(turn, participant)
    note_the_end(turn, participant)


def settle(turn: Turn) -> None:
    """Bring what is derived from the state in line with it."""
    for participant in turn.state.participants.values():
        if decider := participant.decider:
            account = turn.state.accounts[decider.account_id]
            participant.language, participant.timezone = account.language, account.timezone
            participant.reminder_minute = account.reminder_minute
        participant.due_at = _next_due(turn, participant)


def _next_due(turn: Turn, participant: Participant) -> datetime | None:
    """Find the next moment at which the sweep has something to do for this participant."""
    if participant.status == "withdrawn":
        return None
    moments = [moment for moment, _ in upcoming(turn, participant)]
    moments += [_closing(turn, participant, task) for task in all_tasks(turn, participant)]
    moments += [
        role.reminders.next_at for role in participant.roles.values() if role.reminders.next_at
    ]
    return min(moments, default=None)


def note_the_end(turn: Turn, participant: Participant) -> None:
    """Mark the study as finished for someone with nothing left, or as going on if it grew."""
    over = not (
        participant.open_waves() or participant.open_attempts() or upcoming(turn, participant)
    )
    if over and participant.status == "active":
        participant.status, participant.ended_at = "finished", turn.now
        for role in participant.roles.values():
            announce(turn.state.seat(role), turn.now, reminders=1)
    elif not over and participant.status == "finished":
        participant.status, participant.ended_at = "active", None
        for role in participant.roles.values():
            role.reminders.told = [told for told in role.reminders.told if told != END_TOLD]


def start_finish_window(turn: Turn, participant: Participant, task: Task, attempt: Attempt) -> None:
    """Set the deadline that runs from the first answer."""
    if task.wave is None:
        plan = turn.study.plan(attempt.instrument)
        if plan:
            attempt.finish_by = later(turn.now, plan.finish_within, participant.timezone)
        return
    attempt.finish_by = finish_deadline(task.wave, turn.now, participant.timezone)


def finish_deadline(wave: Wave, started_at: datetime, zone: str) -> datetime:
    limit = later(started_at, Span.parse(wave.finish_within), zone)
    return min(limit, wave.next_at or limit)


def close(
    turn: Turn, participant: Participant, task: Task, outcome: WaveOutcome | None = None
) -> None:
    """End a task. Whatever was answered is kept and scored."""
    attempt = task.attempt
    reached: WaveOutcome | None = None
    if attempt and attempt.started_at:
        attempt.closed_at, attempt.draft, attempt.revisiting = turn.now, None, None
        score_attempt(turn, participant, attempt)
        reached = "complete" if attempt.status == "complete" else "partial"
    elif attempt:
        participant.attempts.remove(attempt)
    if wave := task.wave:
        wave.closed_at = turn.now
        wave.attempt = wave.attempt if reached else None
        if reached == "complete":
            wave.outcome = reached
        else:
            wave.outcome = outcome or reached or _why_unanswered(turn, participant, task, wave)
    for role in participant.roles.values():
        if role.sitting.chosen == task.instrument.id:
            role.sitting.chosen = None


def _why_unanswered(turn: Turn, participant: Participant, task: Task, wave: Wave) -> WaveOutcome:
    role = reminded(turn, participant, task.instrument)
    if role is None:
        return "no_carer"
    account = turn.state.accounts[role.account_id]
    came_back_late = account.unblocked_at and account.unblocked_at > wave.opened_at
    if account.blocked or (came_back_late and not wave.reminders):
        return "unreachable"
    # A rest explains the wave unless a reminder reached the person after it.
    if account.resting_until and account.resting_until > (wave.last_reminded_at or wave.opened_at):
        return "resting"
    return "missed"


def _close_overdue(turn: Turn, participant: Participant) -> None:
    for task in all_tasks(turn, participant):
        if _closing(turn, participant, task) > (turn.as_of or turn.now):
            continue
        wave, attempt = task.wave, task.attempt
        if wave and attempt and attempt.step == wave.adopted_at_step:
            # An extra attempt that was never taken up again must not use up the wave.
            attempt.wave = wave.attempt = wave.adopted_at_step = None
            task = replace(task, wave=None)
        close(turn, participant, task)
        for role in participant.roles.values():
            if attempt and had_a_part_in(turn.state.seat(role), task.instrument, attempt):
                participant.hold_news(role, attempt)


def _closing(turn: Turn, participant: Participant, task: Task) -> datetime:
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


def _open_wave(turn: Turn, participant: Participant, plan: Plan, day: date) -> None:
    track = participant.track(plan.instrument)
    track.waves, track.last_day = track.waves + 1, day
    opened_at = opening(participant, day)
    following = next_day(turn, participant, plan)
    next_at = opening(participant, following) if following else None
    start_by = later(opened_at, plan.start_within, participant.timezone)
    instrument = turn.study.instruments[plan.instrument]
    wave = Wave(
        participant_id=participant.id,
        instrument=instrument.id,
        number=track.waves,
        version=instrument.version,
        opened_at=opened_at,
        start_by=min(start_by, next_at or start_by),
        finish_within=str(plan.finish_within),
        next_at=next_at,
    )
    _end_untouched_waves(participant, wave)
    participant.waves.append(wave)
    _adopt_extra_attempt(participant, wave)
    for role in _to_remind(turn, participant, instrument):
        announce(turn.state.seat(role), opened_at, 1 + turn.study.file.pacing.nudges)


def _to_remind(turn: Turn, participant: Participant, instrument: Instrument) -> list[Role]:
    role, own = responsible(participant, instrument), participant.roles.get("self")
    if role is None:  # With no carer to ask, the participant hears of it once.
        return [own] if own and not participant.carer_suggested else []
    if own and awaits_participant(turn, turn.state.seat(role)):
        return [role, own]
    # Which of two gets the reminder is settled as it falls due.
    return [each for each in participant.roles.values() if each is role or each.gets_reminders]


def _end_untouched_waves(participant: Participant, following: Wave) -> None:
    """A new hour or plan can bring a wave forward, and no wave can be started past the next."""
    for wave in participant.open_waves():
        attempt = participant.open_attempt(wave.attempt)
        if wave.instrument == following.instrument and not (attempt and attempt.started_at):
            wave.start_by = min(wave.start_by, following.opened_at)
            if attempt:
                attempt.finish_by = wave.start_by


def _adopt_extra_attempt(participant: Participant, wave: Wave) -> None:
    """Count an attempt under way as the wave's, so that nobody is asked the same things twice."""
    for attempt in participant.open_attempts():
        if attempt.wave is None and attempt.instrument == wave.instrument:
            attempt.wave, wave.attempt = wave.number, attempt.number
            if attempt.started_at is None:
                attempt.finish_by = wave.start_by
            else:
                wave.adopted_at_step = attempt.step
