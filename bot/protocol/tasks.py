"""What is open for a participant, and which role is asked for it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from bot.instruments.model import Instrument, Item
from bot.protocol.answers.progress import Progress, current_item, progress_of
from bot.protocol.conditions import holds
from bot.protocol.records import Attempt, Participant, Role, Seat, Wave
from bot.protocol.turn import Turn
from bot.study.plans import Plan

_TICK = timedelta(milliseconds=1)


@dataclass(frozen=True, slots=True)
class Task:
    """An open wave, or an attempt outside one."""

    instrument: Instrument
    wave: Wave | None
    attempt: Attempt | None
    deadline: datetime
    is_on_request: bool = False

    @property
    def is_expected(self) -> bool:
        """Nobody is reminded of a form on request or for staff, or of one that they only saw."""
        has_begun = bool(self.attempt and self.attempt.started_at)
        is_due = self.wave is not None or (has_begun and not self.is_on_request)
        return is_due and not self.instrument.is_for_staff

    def progress(self) -> Progress:
        return progress_of(self.instrument, self.attempt)

    def next_item(self) -> Item | None:
        progress = self.progress()
        return current_item(self.attempt, progress) if self.attempt else progress.unasked


def pinned(turn: Turn, record: Attempt | Wave) -> Instrument:
    return turn.study.versions[record.instrument, record.version]


def deadline_of(wave: Wave, attempt: Attempt | None) -> datetime:
    planned = attempt.finish_by if attempt else wave.start_by
    return max(planned, wave.extended_to or planned, wave.carried_to or planned)


def plan_of(turn: Turn, participant: Participant, record: Wave | Attempt) -> Plan | None:
    """Find the schedule's entry. There is none if an amendment has removed it."""
    if record.visit is None:
        return turn.study.plan(record.instrument)
    plans = [
        each.plan
        for each in turn.study.file.series
        if each.instrument == record.instrument
        if each.counts_waves or record.visit in each.places
    ]
    applying = (each for each in plans if not plans[1:] or holds(turn, participant, each.only_if))
    return next(applying, None)


def all_tasks(turn: Turn, participant: Participant) -> list[Task]:
    """List all that is open: what is under way first, then by age and in the file's order."""
    tasks = []
    for wave in participant.open_waves():
        if attempt := participant.open_attempt(wave.attempt):
            tasks.append(Task(pinned(turn, attempt), wave, attempt, deadline_of(wave, attempt)))
        else:
            instrument = turn.study.instruments.get(wave.instrument) or pinned(turn, wave)
            tasks.append(Task(instrument, wave, None, deadline_of(wave, None)))
    for attempt in (each for each in participant.open_attempts() if each.wave is None):
        is_on_request = turn.study.is_on_request(attempt.instrument)
        tasks.append(Task(pinned(turn, attempt), None, attempt, attempt.finish_by, is_on_request))
    order = {name: index for index, name in enumerate(turn.study.instruments)}
    return sorted(
        tasks,
        key=lambda task: (
            not task.is_expected,
            task.attempt is None,
            task.wave.opened_at if task.wave else turn.now,
            order.get(task.instrument.id, -1),
        ),
    )


def responsible(participant: Participant, instrument: Instrument) -> Role | None:
    """Find the role that answers for this instrument."""
    if instrument.respondent == "proxy":
        return participant.roles.get("carer")
    return None if instrument.is_for_staff else participant.decider


def is_asked(seat: Seat, instrument: Instrument) -> bool:
    is_theirs = responsible(seat.participant, instrument) is seat.role
    return is_theirs or (seat.role.gets_reminders and not instrument.is_for_staff)


def reminded(turn: Turn, participant: Participant, instrument: Instrument) -> Role | None:
    """Find whom reminders go to now.

    Reminders stay with a resting carer, who may have asked for quiet on the participant's behalf.
    """
    role, carer = responsible(participant, instrument), participant.roles.get("carer")
    if role and carer and carer.gets_reminders:
        own, theirs = (turn.state.accounts[each.account_id] for each in (role, carer))
        if not (own.is_resting(turn.now) or theirs.blocked):
            return carer
    return role


def may_answer(seat: Seat, instrument: Instrument) -> bool:
    return responsible(seat.participant, instrument) is seat.role or (
        seat.is_carer and seat.role.may_assist and not instrument.is_for_staff
    )


def has_consented(turn: Turn, seat: Seat) -> bool:
    return (
        seat.participant.status != "withdrawn"
        and seat.role.consent_version == turn.study.file.consent.version
    )


def decider_has_consented(turn: Turn, participant: Participant) -> bool:
    role = participant.decider
    return role is not None and has_consented(turn, turn.state.seat(role))


def declined_mark(turn: Turn) -> str:
    return f"declined/{turn.study.file.consent.version}"


def awaits_participant(turn: Turn, seat: Seat) -> bool:
    """Say whether a carer must wait for the participant to agree to a new consent text."""
    own = seat.participant.roles.get("self")
    return seat.is_carer and own is not None and not has_consented(turn, turn.state.seat(own))


def tasks_of(turn: Turn, seat: Seat) -> list[Task]:
    """List the tasks that this role is asked to do, in the order in which they are asked."""
    if awaits_participant(turn, seat):
        return []
    # After a change of plan two waves of one instrument can overlap. The later one waits.
    firsts: dict[str, Task] = {}
    for task in all_tasks(turn, seat.participant):
        firsts.setdefault(task.instrument.id, task)
    chosen = seat.sitting.chosen
    tasks = [
        task
        for name, task in firsts.items()
        if (name == chosen and may_answer(seat, task.instrument))
        # A form on request waits under /report.
        or (name != chosen and is_asked(seat, task.instrument) and not task.is_on_request)
    ]
    return sorted(tasks, key=partial(_place_in_line, turn, seat)) if tasks[1:] else tasks


def _place_in_line(turn: Turn, seat: Seat, task: Task) -> tuple[object, ...]:
    """Put the nearest deadline first. Among equals, the sort keeps the order of the file."""
    sitting, attempt, name = seat.sitting, task.attempt, task.instrument.id
    track = seat.participant.tracks.get(name)
    last_answer_at = attempt.last_answer_at if attempt else None
    # A first answer moves a form's deadline, which must not swap forms in the middle of a sitting.
    is_in_hand = attempt and attempt.sitting_at == sitting.began_at and sitting.is_on(turn.now)
    return (
        name != sitting.chosen,
        not is_in_hand,
        not task.is_expected,
        # By the day, as an hour's difference is no reason to leave a form that is half answered.
        seat.participant.day_of(task.deadline - _TICK),
        task.wave.opened_at if task.wave else turn.now,
        turn.now - last_answer_at if last_answer_at else timedelta.max,
        not (track and track.was_not_reached),
    )


def open_to(turn: Turn, seat: Seat) -> list[Task]:
    """List all that this role may answer now, asked or not."""
    tasks = [] if awaits_participant(turn, seat) else all_tasks(turn, seat.participant)
    return [task for task in tasks if task.is_expected and may_answer(seat, task.instrument)]


def is_reminded_of(turn: Turn, seat: Seat, task: Task) -> bool:
    took_it_up = seat.is_carer and seat.sitting.chosen == task.instrument.id
    goes_here = reminded(turn, seat.participant, task.instrument) is seat.role
    return task.is_expected and (goes_here or took_it_up or seat.reminders.snoozed)


def attempt_for(participant: Participant, task: Task) -> Attempt:
    """Find the task's attempt, or make it, pinned to the instrument's version of today."""
    if task.attempt:
        return task.attempt
    participant.attempts_made += 1
    attempt = Attempt(
        participant_id=participant.id,
        number=participant.attempts_made,
        instrument=task.instrument.id,
        version=task.instrument.version,
        wave=None,
        finish_by=task.deadline,
    )
    participant.attempts.append(attempt)
    if task.wave:
        attempt.join_wave(task.wave)
    return attempt
