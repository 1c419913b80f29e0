"""Any number of processes may use a study together, but `restore` and `rekey` need it alone.

The lock is SQLite's own, on an empty file: it can be shared, it works alike on Linux, macOS and
Windows, and the system frees it when its holder dies. The database's lock would not do, since that
file is replaced, and may be damaged.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from bot.errors import UserError
from bot.storage.database.connection import Connection, DatabaseError
from bot.storage.database.folder import database_path, is_running
from bot.storage.database.leftovers import remove_leftovers


class InUseError(UserError):
    def __init__(self, folder: Path) -> None:
        super().__init__(
            f"{folder}: another program has this study open. Stop the dashboard, let any export "
            "or other pacebot command end, and try again. Nothing was changed."
        )


@contextmanager
def in_use(folder: Path) -> Iterator[None]:
    """Keep `restore` and `rekey` out. Hold this for as long as the study may be opened."""
    # The wait outlasts the try of a `restore` or `rekey` that is then refused.
    with closing(_lock_file(folder, wait_seconds=1)) as lock:
        if not _take(lock, "BEGIN", "SELECT count(*) FROM sqlite_schema"):
            raise UserError(
                f"{folder}: `pacebot restore` or `pacebot rekey` is working on this study. "
                "Try again when it has ended."
            )
        remove_leftovers(folder)
        yield


@contextmanager
def to_itself(folder: Path) -> Iterator[None]:
    """Keep every other process out of the study, or refuse if one is in."""
    if is_running(folder):
        raise UserError(
            f"{folder}: a bot is already running this study. Stop it, and the dashboard, first."
        )
    with closing(_lock_file(folder, wait_seconds=0)) as lock:
        # With no journal, nothing is ever written.
        if not _take(lock, "PRAGMA journal_mode = OFF", "BEGIN EXCLUSIVE"):
            raise InUseError(folder)
        remove_leftovers(folder)
        try:
            yield
        finally:
            remove_leftovers(folder)


def _lock_file(folder: Path, wait_seconds: float) -> Connection:
    path = database_path(folder).with_name("use.lock")
    path.parent.mkdir(mode=0o700, exist_ok=True)
    return Connection(str(path), timeout=wait_seconds, isolation_level=None)


def _take(lock: Connection, *statements: str) -> bool:
    try:
        for statement in statements:
            lock.execute(statement).fetchall()
    except DatabaseError as error:
        if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
            raise
        return False
    return True
