"""The files that pacebot keeps in a study folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from bot.errors import UserError


def database_path(folder: Path) -> Path:
    return folder / "data" / "pacebot.db"


def backup_folder(folder: Path) -> Path:
    return folder / "backups"


def decisions_path(folder: Path) -> Path:
    return backup_folder(folder) / "decisions"


def has_backups(folder: Path) -> bool:
    return any(backup_folder(folder).glob("*.db"))


def holds_data(folder: Path) -> bool:
    """Say whether anything here needs a key that exists already."""
    return database_path(folder).exists() or decisions_path(folder).exists() or has_backups(folder)


def incoming_path(folder: Path) -> Path:
    """Name the copy of a backup that is being restored, until it takes the database's place."""
    return database_path(folder).with_name("incoming.db")


def rekeyed_path(folder: Path) -> Path:
    """Name the database under a new key, until it takes the old one's place."""
    return database_path(folder).with_name("rekeyed.db")


def rekeying_note(folder: Path) -> Path:
    """This note names the new key's file, from just before the switch until `rekey` has ended."""
    return database_path(folder).with_name("rekeying")


def sidecars(path: Path) -> list[Path]:
    return [path.with_name(path.name + ending) for ending in ("-wal", "-shm", "-journal")]


def remove_with_sidecars(path: Path) -> None:
    for each in (path, *sidecars(path)):
        each.unlink(missing_ok=True)


@contextmanager
def sole_runner(folder: Path, advice: str) -> Iterator[None]:
    """Hold the lock that one running bot has. The system frees it when a process dies."""
    lock = _lock(folder)
    database_path(folder).parent.mkdir(mode=0o700, exist_ok=True)
    try:
        lock.acquire(timeout=0.5)  # Long enough to outlast a look by is_running().
    except Timeout:
        raise UserError(f"{folder}: a bot is already running this study. {advice}") from None
    try:
        yield
    finally:
        lock.release()


def is_running(folder: Path) -> bool:
    if not database_path(folder).parent.is_dir():
        return False
    try:
        with _lock(folder).acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError as error:
        if error.errno not in (errno.EROFS, errno.ENOSPC):
            raise
        return False  # No bot can be at work on such a disk.


def _lock(folder: Path) -> FileLock:
    return FileLock(database_path(folder).with_name("run.lock"))
