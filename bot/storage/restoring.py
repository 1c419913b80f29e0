"""Putting a backup in the database's place."""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from bot.errors import UserError
from bot.files.whole import sync_folder
from bot.protocol.staff.actions import LOCKED
from bot.storage.database import audit, decisions, row_decisions
from bot.storage.database.backups import verify, write_backup
from bot.storage.database.connection import (
    Connection,
    DatabaseError,
    WrongKeyError,
    connect,
    connect_existing,
    hold_alone,
)
from bot.storage.database.decisions import StoredDecision
from bot.storage.database.folder import (
    backup_folder,
    database_path,
    incoming_path,
    remove_with_sidecars,
    sidecars,
)
from bot.storage.database.key import Key
from bot.storage.database.known_decisions import Known, gather
from bot.storage.database.leftovers import scratch_folder
from bot.storage.database.locks import InUseError
from bot.storage.database.migrations import migrate, refuse_newer, shipped_migrations
from bot.storage.database.opening import open_database
from bot.storage.turns import data_locks, field_history

ACTOR = "restore"


@contextmanager
def incoming_copy(
    folder: Path, backup: Path, keys: Sequence[Key]
) -> Iterator[tuple[Connection, Known]]:
    """Give the backup in this format and under the first key, to work on before it is put in."""
    incoming, scripts = incoming_path(folder), shipped_migrations()
    with closing(_opened(backup, keys)) as source:
        refuse_newer(source, backup, len(scripts))
        verify(source, backup)
        known = gather(folder, source, keys)
        write_backup(source, incoming, keys[0])
    with closing(connect(incoming, keys[0])) as db:
        migrate(db, scripts, back_up=lambda _format: None)
        yield db, known


def by_hash(db: Connection, table: str, column: str) -> dict[bytes, Any]:
    """Find what decisions are about, as they hold only a hash of it."""
    return dict(db.execute(f"SELECT one_way({column}), {column} FROM {table}"))  # noqa: S608


def without_account(db: Connection) -> list[str]:
    query = """SELECT code FROM participants
        WHERE status = 'active' AND id NOT IN (SELECT participant_id FROM roles) ORDER BY code"""
    return [code for (code,) in db.execute(query)]


def repeat_on_rows(db: Connection, new: list[StoredDecision], now: datetime) -> Iterator[str]:
    for kind in row_decisions.KINDS:
        table, column = kind.watches
        known = by_hash(db, table, kind.about or column)
        found = [each for each in new if each.kind == kind.stored_as and each.subject in known]
        for each in found:
            values = {"about": known[each.subject], "item": each.item, "value": each.value}
            for (name,) in db.execute(kind.repeat, values).fetchall():
                audit.record(db, now, ACTOR, kind.logged_as, detail=name)
                yield kind.remark.format(name)
        if found and kind.counted_as:
            yield f"{kind.counted_as}: {len(found):,}."


def repeat_whole_tables(db: Connection, new: list[StoredDecision]) -> None:
    for table, columns in row_decisions.WHOLE_TABLES.items():
        rows = [(each.item, *json.loads(each.value)) for each in new if each.kind == table]
        # Deleted first, as a unique value may have moved from one of these rows to another.
        db.executemany(f"DELETE FROM {table} WHERE id = ?", [row[:1] for row in rows])  # noqa: S608
        marks = ", ".join("?" * len(columns))
        db.executemany(f"INSERT INTO {table} (id, {', '.join(columns)}) VALUES (?, {marks})", rows)  # noqa: S608


def tidy(db: Connection, known: Known, backup: Path, now: datetime) -> None:
    db.execute("DELETE FROM outbox")  # Those messages went out after the backup was made.
    db.execute("UPDATE screens SET awaiting = '', buttons = '[]'")
    db.execute("DELETE FROM web_messages WHERE standing != 'earlier'")
    db.execute("DELETE FROM web_keys WHERE kind = 'mailed'")  # Any may have been ended since.
    db.execute("DELETE FROM staff_sessions")
    db.execute("DELETE FROM decisions")  # Repeating one is no new decision.
    decisions.write(db, known.decisions)
    audit.record(db, now, audit.COMMAND_LINE, "restore", detail=backup.name)


def keep_field_history(db: Connection, folder: Path, keys: Sequence[Key], now: datetime) -> None:
    """Copy the history of fields from the replaced database, if it can be read and has one."""
    with (
        suppress(UserError, DatabaseError),
        closing(connect_existing(database_path(folder), keys)) as replaced,
    ):
        field_history.keep_through_restore(db, replaced, ACTOR, now)


def refuse_if_locked(folder: Path, keys: Sequence[Key]) -> None:
    """Only a lost or unreadable database is replaced while locked. The lock then stays."""
    lock = None
    with (
        suppress(UserError, DatabaseError),
        closing(connect_existing(database_path(folder), keys)) as live,
    ):
        lock = data_locks.current(live)
    if lock:
        raise UserError(f"{LOCKED} If the database is damaged, move the folder data/ away instead.")


def put_in_place(folder: Path, key: Key, now: datetime) -> Path | None:
    """Return where the database that stood there was moved to, if any did."""
    live = database_path(folder)
    if _is_open_elsewhere(live, key):
        raise InUseError(folder)
    kept = _move_aside(folder, now) if live.exists() else None
    remove_with_sidecars(live)
    incoming_path(folder).replace(live)
    sync_folder(live.parent)
    open_database(folder, key).close()  # This updates the second copy of the decisions.
    return kept


def _opened(backup: Path, keys: Sequence[Key]) -> Connection:
    try:
        return connect_existing(backup, keys)
    except WrongKeyError as error:
        hint = "A backup from before `pacebot rekey` needs --old-key FILE."
        raise UserError(f"{error} {hint}") from None


def _is_open_elsewhere(live: Path, key: Key) -> bool:
    """Look for an older pacebot or another program, which knows nothing of the study's lock."""
    with suppress(UserError, DatabaseError), closing(connect_existing(live, [key])) as db:
        return not hold_alone(db)
    return False  # It is gone or damaged.


def _move_aside(folder: Path, now: datetime) -> Path:
    """Move files rather than copy data: a damaged database may not open at all."""
    live = database_path(folder)
    kept = backup_folder(folder) / f"replaced-{now:%Y-%m-%d-%H%M%S-%f}.db"
    kept.parent.mkdir(mode=0o700, exist_ok=True)
    for source, target in zip([live, *sidecars(live)], [kept, *sidecars(kept)], strict=True):
        if source.exists():
            shutil.move(source, target, _copy_whole)  # The backups may be on another disk.
    return kept


def _copy_whole(source: str, target: str) -> None:
    """Copy by way of a scratch folder, so that no partial file has a backup's name."""
    with scratch_folder(Path(target).parent) as scratch:
        Path(shutil.copy2(source, scratch)).replace(target)
