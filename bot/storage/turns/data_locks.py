"""Locking a study's data, and the checksum that shows whether it has changed since."""

import hashlib
import json
from datetime import datetime

from bot.errors import UserError
from bot.protocol.records import DataLock
from bot.protocol.staff.actions import LOCKED
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms

_LATEST = "id = (SELECT max(id) FROM data_locks)"
# A checksum outlives a release, so never change these. The participants' hidden random ids keep
# anyone from finding the blinded arms by trying them against the checksum.
_SUMMED = {
    "participants": "id, code, status, joined_at, ended_at, end_reason, screening, fields",
    "consents": "participant_id, given_by, version, language, agreed_at",
    "visits": "participant_id, instrument, visit, planned_on, outcome, number, attempt, in_window",
    "attempts": "participant_id, number, instrument, version, status, started_at, finished_at",
    "answers": "participant_id, attempt, item, revision, value, respondent, answered_at, source",
    "scores": "participant_id, attempt, score, value",
    "field_changes": "participant_id, field, old_value, new_value, changed_by, changed_at",
    "crashes": "participant_id, started_at, ends_at",
    "treatments": "participant_id, number, name, event, day",
    "allocations": "id, stratum, arm, kit, used_at, code",
}


def latest(db: Connection) -> DataLock | None:
    query = "SELECT locked_at, unlocked_at, checksum FROM data_locks ORDER BY id DESC LIMIT 1"
    for locked_at, unlocked_at, checksum in db.execute(query).fetchall():
        return DataLock(from_ms(locked_at), unlocked_at and from_ms(unlocked_at), checksum)
    return None


def current(db: Connection) -> DataLock | None:
    lock = latest(db)
    return lock if lock and lock.is_in_force else None


def refuse_if_locked(db: Connection) -> None:
    if current(db):
        raise UserError(LOCKED)


def begin(db: Connection, now: datetime) -> None:
    db.execute("INSERT INTO data_locks (locked_at) VALUES (?)", (to_ms(now),))
    db.execute("DELETE FROM outbox WHERE message ->> 0 = 'reminder'")


def set_checksum(db: Connection, checksum: str) -> None:
    db.execute(f"UPDATE data_locks SET checksum = ? WHERE {_LATEST}", (checksum,))  # noqa: S608


def end(db: Connection, now: datetime) -> None:
    db.execute(f"UPDATE data_locks SET unlocked_at = ? WHERE {_LATEST}", (to_ms(now),))  # noqa: S608
    make_everyone_due(db, now)


def make_everyone_due(db: Connection, now: datetime) -> None:
    """Nobody has a due time while the data is locked. The sweep works it out afresh."""
    query = "UPDATE participants SET due_at = ? WHERE status != 'withdrawn' AND due_at IS NULL"
    if latest(db):
        db.execute(query, (to_ms(now),))


def checksum_of_data(db: Connection) -> str:
    """Call this in a snapshot."""
    digest = hashlib.sha256()
    for table, columns in _SUMMED.items():
        digest.update(table.encode())
        for row in db.execute(f"SELECT {columns} FROM {table} ORDER BY {columns}"):  # noqa: S608
            digest.update(json.dumps(row).encode())
    return digest.hexdigest()
