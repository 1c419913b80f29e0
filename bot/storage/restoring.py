"""Putting a backup in the database's place."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.files.whole import sync_folder
from bot.storage.database import audit, decisions
from bot.storage.database.backups import verify, write_backup
from bot.storage.database.connection import (
    Connection,
    DatabaseError,
    WrongKeyError,
    connect,
    connect_existing,
    hold_alone,
)
from bot.storage.database.decisions import Decision
from bot.storage.database.digests import one_way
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
from bot.storage.turns import field_history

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


def participant_ids(db: Connection) -> list[int]:
    return [who for (who,) in db.execute("SELECT id FROM participants")]


def without_account(db: Connection) -> list[str]:
    query = """SELECT code FROM participants
        WHERE status = 'active' AND id NOT IN (SELECT participant_id FROM roles) ORDER BY code"""
    return [code for (code,) in db.execute(query)]


def end_access(db: Connection, new: list[Decision], now: datetime) -> Iterator[str]:
    """End the links and logins that have ended since the backup, and say which."""
    ended = {each.subject for each in new if each.kind == "end"}
    unlinked = {each.subject for each in new if each.kind == "staff_chat"}
    query = "SELECT id, name, digest, link_digest, address FROM staff"
    for who, name, digest, link, address in db.execute(query).fetchall():
        if one_way(digest) in ended:
            db.execute("DELETE FROM staff WHERE id = ?", (who,))
            audit.record(db, now, ACTOR, "staff_removed", detail=name)
            yield f"{name} stays removed from the staff."
        elif address and one_way(digest) in unlinked:
            db.execute("UPDATE staff SET address = NULL WHERE id = ?", (who,))
            audit.record(db, now, ACTOR, "staff_unlinked", detail=name)
            yield f"{name}'s earlier Telegram stays unlinked. `pacebot staff link` links one."
        if one_way(link) in ended:
            db.execute("UPDATE staff SET link_digest = NULL WHERE id = ?", (who,))
    links = db.execute("SELECT digest FROM invitations").fetchall()
    if dead := [row for row in links if one_way(row[0]) in ended]:
        db.executemany("DELETE FROM invitations WHERE digest = ?", dead)
        yield f"Used, replaced and revoked links that stay ended: {len(dead):,}."


def tidy(db: Connection, known: Known, backup: Path, now: datetime) -> None:
    acknowledged = {each.subject for each in known.decisions if each.kind == "acknowledgement"}
    reports = db.execute("SELECT id, raised_at FROM alerts WHERE erased_code NOT NULL").fetchall()
    db.executemany(
        "DELETE FROM alerts WHERE id = ?",
        [(alert,) for alert, raised_at in reports if one_way(raised_at) in acknowledged],
    )
    db.execute("DELETE FROM outbox")  # Those messages went out after the backup was made.
    db.execute("UPDATE screens SET awaiting = '', buttons = '[]'")
    db.execute("DELETE FROM staff_sessions")
    db.execute("DELETE FROM decisions")  # Repeating one is no new decision.
    decisions.write(db, known.decisions)
    audit.record(db, now, audit.COMMAND_LINE, "restore", detail=backup.name)


def keep_field_history(db: Connection, folder: Path, keys: Sequence[Key], now: datetime) -> None:
    """A database that is gone, damaged or of an older format has no history to give."""
    with (
        suppress(UserError, DatabaseError),
        closing(connect_existing(database_path(folder), keys)) as replaced,
    ):
        field_history.keep_through_restore(db, replaced, ACTOR, now)


def put_in_place(folder: Path, key: Key, now: datetime) -> Path | None:
    """Return where the database that stood there was moved to, if any did."""
    live = database_path(folder)
    if _is_open_elsewhere(live, key):
        raise InUseError(folder)
    kept = _move_aside(folder, now) if live.exists() else None
    remove_with_sidecars(live)
    incoming_path(folder).replace(live)
    sync_folder(live.parent)
    open_database(folder, key).close()  # That brings the second copy of the decisions up to date.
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
    """Leave no half of a file under a backup's name."""
    with scratch_folder(Path(target).parent) as scratch:
        Path(shutil.copy2(source, scratch)).replace(target)
