"""Locking a study's data before its analysis, and unlocking it."""

from bot.errors import UserError, counted
from bot.operations.caller import Caller
from bot.operations.long_jobs import long_job
from bot.operations.turns import refuse_wrong_clock
from bot.protocol.staff.actions import plain_text
from bot.storage.database import audit
from bot.storage.database.connection import snapshot, transaction
from bot.storage.queries import worklist
from bot.storage.turns import data_locks, definitions


def lock(caller: Caller, reason: str) -> tuple[str, list[str]]:
    """Give the data's checksum, and remarks. Data that is locked already is only checked."""
    db, now, reason = caller.db, caller.clock(), plain_text(reason, "reason")
    if not definitions.has_run(db):
        raise UserError("The study has never run, so there is nothing to lock.")
    if not data_locks.current(db):
        with long_job(db, caller.folder, now) as job:  # So no file is left half entered.
            job.turns.catch_up(db, now)
            with transaction(db):
                data_locks.begin(db, now)
                audit.record(db, now, caller.actor, "lock", reason=reason)
    # Reading all the data takes too long for a transaction that would hold up the bot.
    with snapshot(db):
        checksum = data_locks.checksum_of_data(db)
    with transaction(db):
        held = data_locks.current(db)
        if held and held.checksum:
            return checksum, [_compared(checksum, held.checksum)]
        data_locks.set_checksum(db, checksum)
        audit.record(db, now, caller.actor, "checksum", detail=checksum)
    remarks = ["Locked. Nobody is asked anything. Keep the checksum with the study's records."]
    if count := len(worklist.open_visits(db, now)):
        visits = counted(count, "visit is", "visits are")
        remarks.append(f"Warning: {visits} still open, and cannot be answered while locked.")
    return checksum, remarks


def _compared(checksum: str, when_locked: str) -> str:
    if checksum == when_locked:
        return "The data was locked already, and has not changed since."
    return (
        f"Warning: the data has changed since it was locked with the checksum {when_locked}. The "
        "audit log shows any withdrawal, erasure or restore since then."
    )


def unlock(caller: Caller, reason: str) -> list[str]:
    db, now, reason = caller.db, caller.clock(), plain_text(reason, "reason")
    refuse_wrong_clock(db, caller.folder, now)
    with transaction(db):
        if not data_locks.current(db):
            return ["The data is not locked."]
        data_locks.end(db, now)
        audit.record(db, now, caller.actor, "unlock", reason=reason)
    return ["Unlocked. People are asked again for any visit that still has time left."]
