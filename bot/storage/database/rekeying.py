"""Giving a study a new key. One rename makes the change, so a kill cannot leave it half done.

The old key's file is never touched: backups need it, and other studies may share it.
"""

from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.files.env import with_settings
from bot.files.whole import sync_folder, write_whole
from bot.storage.database import audit, decisions
from bot.storage.database.backups import write_backup
from bot.storage.database.connection import DatabaseError, connect, connect_existing, hold_alone
from bot.storage.database.folder import (
    backup_folder,
    database_path,
    decisions_path,
    rekeyed_path,
    rekeying_note,
)
from bot.storage.database.key import Key
from bot.storage.database.locks import InUseError
from bot.storage.database.opening import open_database


def change_key(folder: Path, old: Key, new: Key, now: datetime) -> None:
    """The caller has the study `to_itself`."""
    live, rekeyed = database_path(folder), rekeyed_path(folder)
    with closing(open_database(folder, old)) as db:
        if not hold_alone(db):  # An older pacebot or another program knows nothing of our lock.
            raise InUseError(folder)
        write_backup(db, rekeyed, new)
    with closing(connect(rekeyed, new)) as copy:
        audit.record(copy, now, audit.COMMAND_LINE, "rekey")
    write_whole(rekeying_note(folder), new.origin)
    rekeyed.replace(live)  # Both are closed by now, as Windows renames no open file.
    sync_folder(live.parent)


def finish(folder: Path, new: Key) -> None:
    """Finish the change of key after the rename. This is safe to repeat."""
    with closing(open_database(folder, new)) as db:
        record = decisions_path(folder)
        if record.exists() and not opens(record, new):
            record.unlink()
        decisions.SecondCopy(record, new).catch_up(db)
    settings = folder / ".env"
    write_whole(settings, with_settings(settings, {"PACEBOT_KEY_FILE": new.origin}))
    rekeying_note(folder).unlink()


def backups_under_another_key(folder: Path, key: Key) -> list[Path]:
    return [path for path in sorted(backup_folder(folder).glob("*.db")) if not opens(path, key)]


def opens(path: Path, key: Key) -> bool:
    with suppress(UserError, DatabaseError), closing(connect_existing(path, [key])):
        return True
    return False
