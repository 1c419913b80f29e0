"""Encrypted copies of the database, each checked before it gets its name."""

from contextlib import closing
from datetime import date
from pathlib import Path

from bot.errors import UserError
from bot.files.whole import sync_folder
from bot.storage.database.connection import Connection, DatabaseError, connect
from bot.storage.database.folder import backup_folder
from bot.storage.database.key import Key
from bot.storage.database.leftovers import scratch_folder
from bot.storage.database.migrations import format_of


def write_backup(db: Connection, target: Path, key: Key) -> None:
    """Copy a database that may be in use, under the same key."""
    with scratch_folder(target.parent) as scratch:
        unfinished = scratch / "copy.db"
        with closing(connect(unfinished, key)) as copy:
            db.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # The copy then needs no second file.
        with closing(connect(unfinished, key)) as copy:
            verify(copy, target)
        unfinished.replace(target)
        sync_folder(target.parent)


def verify(db: Connection, path: Path) -> None:
    try:
        is_sound = db.execute("PRAGMA cipher_integrity_check").fetchone() is None and db.execute(
            "PRAGMA integrity_check"
        ).fetchall() == [("ok",)]
    except DatabaseError:
        is_sound = False
    if not is_sound or format_of(db) == 0:
        raise UserError(f"{path}: this is not a complete pacebot database. Use another backup.")


def daily_backup_path(folder: Path, today: date) -> Path:
    return backup_folder(folder) / f"daily-{today}.db"


def prune_daily_backups(folder: Path, keep: int, today: date) -> None:
    """Keep the newest by count, not by age, so that a wrong clock cannot delete them all.

    Backups dated after today do not count towards `keep`. As today's date may be wrong, they are
    deleted only once there are enough others.
    """
    every = sorted(backup_folder(folder).glob("daily-????-??-??.db"))
    newest = [each for each in every if each <= daily_backup_path(folder, today)][-keep:]
    if len(newest) == keep:
        for old in {*every} - {*newest}:
            old.unlink()
