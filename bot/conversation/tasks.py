"""What a role has to answer, and how far each attempt has come."""

from dataclasses import dataclass
from datetime import datetime

from bot.conversation.state import Attempt, Participant, Role, Seat, Wave
from bot.conversation.turn import Turn
from bot.instruments.model import Instrument, Item
from bot.instruments.routing import route


@dataclass(frozen=True, slots=True)
class Progress:
    shown: tuple[Item, ...]  # Notes included.
    questions: tuple[Item, ...]
    done: int
    total: int
    exact: bool  # False while branching can still change the total, which is then an upper bound.
    unasked: Item | None  # The first question with neither an answer nor a skip.
    skipped: tuple[Item, ...]
    to_review: tuple[Item, ...]  # Skipped ones that the person asked to see again.
    abandoned: frozenset[str]

    @property
    def left(self) -> int:
        return self.total - self.done + len(self.to_review)


@dataclass(frozen=True, slots=True)
class Task:
    """An open wave, or an attempt outside one."""

    instrument: Instrument
    wave: Wave | None
    attempt: Attempt | None
    deadline: datetime

    @property
    def is_expected(self) -> bool:
        """Nobody is reminded of an extra attempt that they only looked at."""
        return bool(self.wave or (self.attempt and self.attempt.started_at))

    def progress(self) -> Progress:
        return progress_of(self.instrument, self.attempt)

    def next_item(self) -> Item | None:
        progress = self.progress()
        return current_item(self.attempt, progress) if self.attempt else progress.unasked


def progress_of(instrument: Instrument, attempt: Attempt | None) -> Progress:
    answers = attempt.answers if attempt else {}
    way = route(instrument, answers)
    questions = tuple(item for item in way.shown if item.type != "note")
    unasked = [item for item in questions if item.id not in answers]
    hidden_for_now = way.undecided.difference(item.id for item in unasked)
    skipped = tuple(item for item in questions if answers.get(item.id, "") is None)
    seen = attempt.reviewed if attempt else None
    return Progress(
        shown=way.shown,
        questions=questions,
        done=len(questions) - len(unasked),
        total=len(questions) + len(hidden_for_now),
        exact=not way.undecided,
        unasked=unasked[0] if unasked else None,
        skipped=skipped,
        to_review=() if seen is None else tuple(item for item in skipped if item.id not in seen),
        abandoned=way.abandoned,
    )


def current_item(attempt: Attempt, progress: Progress) -> Item | None:
    """Find the item to ask. None means that the attempt is at its end."""
    if attempt.revisiting:
        return next(item for item in progress.questions if item.id == attempt.revisiting)
    return progress.unasked or next(iter(progress.to_review), None)


def answered_last(attempt: Attempt, progress: Progress) -> Item | None:
    """Find the question that came last: of those seen again after a skip, or else in order."""
    reached = {item.id: item for item in progress.questions if item.id in attempt.answers}
    seen_again = [name for name in attempt.reviewed or () if name in reached]
    return reached[seen_again[-1]] if seen_again else next(reversed(reached.values()), None)


def pinned(turn: Turn, record: Attempt | Wave) -> Instrument:
    return turn.study.versions[record.instrument, record.version]


def all_tasks(turn: Turn, participant: Participant) -> list[Task]:
    """List all that is open: what is under way first, then by age and in the schedule's order."""
    tasks = []
    for wave in participant.open_waves():
        if attempt := participant.open_attempt(wave.attempt):
            tasks.append(Task(pinned(turn, attempt), wave, attempt, attempt.finish_by))
        else:
            instrument = turn.study.instruments.get(wave.instrument) or pinned(turn, wave)
            tasks.append(Task(instrument, wave, None, wave.start_by))
    tasks += [
        Task(pinned(turn, attempt), None, attempt, attempt.finish_by)
        for attempt in participant.open_attempts()
        if attempt.wave is None
    ]
    order = {name: index for index, name in enumerate(turn.study.instruments)}
    return sorted(
        tasks,
        key=lambda task: (
            task.attempt is None,
            task.wave.opened_at if task.wave else turn.now,
            order.get(task.instrument.id, -1),
        ),
    )


def responsible(participant: Participant, instrument: Instrument) -> Role | None:
    """Find the role that answers for this instrument."""
    if instrument.respondent == "proxy":
        return participant.roles.get("carer")
    return participant.decider


def is_asked(seat: Seat, instrument: Instrument) -> bool:
    return responsible(seat.participant, instrument) is seat.role or seat.role.gets_reminders


def reminded(turn: Turn, participant: Participant, instrument: Instrument) -> Role | None:
    """Find whom reminders go to now. A participant's crash silences theirs at the carer's too."""
    role, carer = responsible(participant, instrument), participant.roles.get("carer")
    if role and carer and carer.gets_reminders:
        own, theirs = (turn.state.accounts[each.account_id] for each in (role, carer))
        if not (own.is_resting(turn.now) or theirs.is_silent(turn.now)):
            return carer
    return role


def may_answer(seat: Seat, instrument: Instrument) -> bool:
    return responsible(seat.participant, instrument) is seat.role or (
        seat.is_carer and seat.role.may_assist
    )


def has_consented(turn: Turn, seat: Seat) -> bool:
    return (
        seat.participant.status != "withdrawn"
        and seat.role.consent_version == turn.study.file.consent.version
    )


def declined_mark(turn: Turn) -> str:
    return f"declined/{turn.study.file.consent.version}"


def awaits_participant(turn: Turn, seat: Seat) -> bool:
    """Say whether a carer must wait for the participant to agree to a new consent text."""
    own = seat.participant.roles.get("self")
    return seat.is_carer and own is not None and not has_consented(turn, turn.state.seat(own))


def tasks_of(turn: Turn, seat: Seat) -> list[Task]:
    """List what this role is asked for, after what a carer chose to help with."""
    if awaits_participant(turn, seat):
        return []
    # After a change of plan two waves of one instrument can overlap. The later one waits.
    firsts: dict[str, Task] = {}
    for task in all_tasks(turn, seat.participant):
        firsts.setdefault(task.instrument.id, task)
    tasks = list(firsts.values())
    chosen = [
        task
        for task in tasks
        if task.instrument.id == seat.role.chosen and may_answer(seat, task.instrument)
    ]
    return chosen + [
        task
        for task in tasks
        if task.instrument.id != seat.role.chosen and is_asked(seat, task.instrument)
    ]


def open_to(turn: Turn, seat: Seat) -> list[Task]:
    """List all that this role may answer now, asked or not."""
    tasks = [] if awaits_participant(turn, seat) else all_tasks(turn, seat.participant)
    return [task for task in tasks if task.is_expected and may_answer(seat, task.instrument)]


def is_reminded_of(turn: Turn, seat: Seat, task: Task) -> bool:
    role = seat.role
    asked_for_it = role.snoozed or (seat.is_carer and role.chosen == task.instrument.id)
    goes_here = reminded(turn, seat.participant, task.instrument) is role
    return task.is_expected and (asked_for_it or goes_here)


def attempt_for(turn: Turn, participant: Participant, task: Task) -> Attempt:
    """Find the task's attempt, or make it, pinned to the instrument's version of today."""
    if task.attempt:
        return task.attempt
    participant.attempts_made += 1
    attempt = Attempt(
        participant_id=participant.id,
        number=participant.attempts_made,
        instrument=task.instrument.id,
        version=task.instrument.version,
        wave=task.wave.number if task.wave else None,
        finish_by=task.deadline,
    )
    participant.attempts.append(attempt)
    if task.wave:
        task.wave.attempt = attempt.number
    return attempt
