"""A staff job of any length that is all or nothing, and never holds the database for long.

One transaction would shut the bot out until the job ended. So a job goes through three stages:

1. Its steps are tried on a copy of the people concerned. If any is refused, nothing is written.
2. The steps are stored, and then one small commit accepts the job. A job that is killed before
   that commit has changed nothing.
3. The steps are taken in short transactions, and each is deleted as it is taken. If the job is
   killed now, the running bot or the next command takes the rest.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any, Protocol, TypeVar

from filelock import FileLock, Timeout
from pydantic import TypeAdapter

from bot.errors import UserError
from bot.instruments.model import Value
from bot.operations.field_rows import FieldsRow
from bot.operations.turns import refuse_wrong_clock
from bot.progress import Track, untracked
from bot.protocol.records import FormSource
from bot.protocol.staff.entered_forms import EnterEarlier, EnterForm
from bot.runtime.turns import Turns
from bot.storage.database import audit
from bot.storage.database.batches import in_short_transactions
from bot.storage.database.connection import Connection, is_storage_failure, savepoint
from bot.storage.database.folder import database_path
from bot.storage.database.opening import open_in_memory
from bot.storage.queries.copying import temporary_copy
from bot.storage.turns import data_locks, definitions, job_steps


@dataclass(frozen=True, slots=True)
class FormRow:
    row: int
    participant_id: int
    actor: str
    instrument: str
    version: str
    visit: str
    day: date
    values: dict[str, Value]
    source: FormSource
    reason: str

    def __str__(self) -> str:
        return f"Row {self.row} ({self.instrument} {self.visit})"

    def take(self, db: Connection, turns: Turns, now: datetime) -> list[str]:
        instrument = turns.study.versions[self.instrument, self.version]
        form = (instrument, self.visit, self.day, self.values, self.source, self.reason)
        return turns.act(db, EnterForm(self.participant_id, self.actor, *form), now)


@dataclass(frozen=True, slots=True)
class EarlierRow:
    row: int
    participant_id: int
    actor: str
    instrument: str
    version: str
    day: date
    values: dict[str, Value]
    reason: str

    def __str__(self) -> str:
        return f"Row {self.row} ({self.instrument}, earlier)"

    def take(self, db: Connection, turns: Turns, now: datetime) -> list[str]:
        form = (turns.study.versions[self.instrument, self.version], self.day, self.values)
        return turns.act(db, EnterEarlier(self.participant_id, self.actor, *form, self.reason), now)


log = logging.getLogger(__name__)

_STEP_KINDS: dict[str, type] = {"form": FormRow, "earlier": EarlierRow, "fields": FieldsRow}


class Step(Protocol):
    """A dataclass of plain values, named in `_STEP_KINDS`.

    Its `str` goes into the audit log if it is refused, so that must hold no id and no value.
    """

    @property
    def participant_id(self) -> int | None:
        """This is None for someone who has not joined. Such a step is not tried beforehand."""

    def take(self, db: Connection, turns: Turns, now: datetime) -> list[str]:
        """Carry out the step, and return remarks for staff. To refuse, raise UserError."""


SomeStep = TypeVar("SomeStep", bound=Step)


class LongJob:
    def __init__(self, db: Connection, folder: Path, now: datetime, track: Track) -> None:
        self._db, self._now, self._track = db, now, track
        self.turns = _turns(db, folder)

    def refusals(self, steps: Sequence[SomeStep]) -> list[tuple[SomeStep, UserError]]:
        """Try the steps on a copy, and list those that are refused, in their order."""
        by_person, refused = defaultdict(list), {}
        for index, step in enumerate(steps):
            if step.participant_id is not None:
                by_person[step.participant_id].append(index)
        with closing(open_in_memory()) as copy:
            copy.execute("PRAGMA foreign_keys = OFF")  # It holds only one person's rows.
            for participant_id, theirs in self._track(list(by_person.items()), "Checking"):
                with temporary_copy(self._db, copy, participant_id):
                    for index in theirs:
                        try:
                            steps[index].take(copy, self.turns, self._now)
                        except UserError as error:
                            refused[index] = error
        return [(steps[index], refused[index]) for index in sorted(refused)]

    def run(self, steps: Sequence[Step]) -> tuple[list[str], list[str]]:
        """Take steps that have been tried. Give their remarks, and any refusals.

        A step can still be refused if its participant has done something since it was tried.
        """
        db, names = self._db, {kind: name for name, kind in _STEP_KINDS.items()}

        def store(step: Step) -> None:
            name = names[type(step)]
            job_steps.add(db, step.participant_id, name, _codec(name).dump_json(step).decode())

        job_steps.set_accepted_at(db, None)
        list(in_short_transactions(db, steps, store))
        job_steps.set_accepted_at(db, self._now)
        return _take_stored_steps(db, self.turns, track=self._track)


@contextmanager
def long_job(
    db: Connection, folder: Path, now: datetime, track: Track = untracked
) -> Iterator[LongJob]:
    """Start a job, once any other has ended."""
    refuse_wrong_clock(db, folder, now)
    with _lock(folder):
        data_locks.refuse_if_locked(db)
        job = LongJob(db, folder, now, track)
        _take_stored_steps(db, job.turns)
        yield job


def finish_interrupted_job(
    db: Connection, folder: Path, *, wait: bool = False, limit: int = -1
) -> list[str] | None:
    """Take the remaining steps of a killed job, or `limit` of them, and return any refusals.

    Return None if no accepted steps were left. With `wait`, first wait for a running job to end.
    """
    if job_steps.any_left(db):
        with suppress(Timeout), _lock(folder).acquire(timeout=-1 if wait else 0):
            is_unfinished = job_steps.any_left(db) and job_steps.accepted_at(db)
            _remarks, refusals = _take_stored_steps(db, _turns(db, folder), limit)
            return refusals if is_unfinished else None
    return None


def _take_stored_steps(
    db: Connection, turns: Turns, limit: int = -1, track: Track = untracked
) -> tuple[list[str], list[str]]:
    """Steps of a job that was never accepted are only deleted."""
    accepted_at, remarks, refusals = job_steps.accepted_at(db), [], []

    def take(step_id: int) -> None:
        for kind, details in job_steps.remove(db, step_id):
            if accepted_at is None:
                return
            step: Step = _codec(kind).validate_json(details)
            try:
                with savepoint(db):
                    remarks.extend(step.take(db, turns, accepted_at))
            except Exception as error:  # One faulty step must not stop every later command.
                if is_storage_failure(error):
                    raise
                if not isinstance(error, UserError):
                    log.exception("A step of a staff job failed, and is left out.")
                refusals.append(f"{step} was left out: {error}")
                who = step.participant_id
                audit.record(db, accepted_at, audit.COMMAND_LINE, "left_out", who, str(step))

    list(in_short_transactions(db, track(job_steps.ids(db, limit), "Saving"), take))
    return remarks, refusals


def _turns(db: Connection, folder: Path) -> Turns:
    return Turns(definitions.adopted_study(db, folder))


def _lock(folder: Path) -> FileLock:
    """A running job holds this lock. The system releases the lock when the process dies."""
    return FileLock(database_path(folder).with_name("job.lock"))


@cache
def _codec(kind: str) -> TypeAdapter[Any]:
    return TypeAdapter(_STEP_KINDS[kind])
