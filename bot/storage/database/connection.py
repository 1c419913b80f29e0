"""Connections and transactions on an encrypted database file."""

import errno
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from bot.errors import UserError
from bot.storage.database.digests import one_way
from bot.storage.database.key import Key

if TYPE_CHECKING:
    import sqlite3 as driver  # The same interface, with type information.
else:
    import sqlcipher3 as driver

DatabaseError = driver.DatabaseError
# The driver's cache gives up its least used statement, which is the newest. So once migrations
# have filled it, every statement of every tap is compiled again.
CACHED_STATEMENTS = 1024
BUSY_TIMEOUT_MS = 5000
_CANNOT_WRITE = ("SQLITE_FULL", "SQLITE_READONLY", "SQLITE_IOERR", "SQLITE_CANTOPEN")


class WrongKeyError(UserError):
    pass


class Connection(driver.Connection):
    after_commit: Callable[["Connection"], None] | None = None


def connect(path: Path, key: Key) -> Connection:
    """Unlock a file, or make an empty one that only its owner can read. Nothing is written."""
    if not path.exists():
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
    db = _connection(path)
    try:
        db.execute("PRAGMA cipher_log_level = NONE")
        db.execute(f"PRAGMA key = \"x'{key.digits}'\"")
        db.execute("SELECT count(*) FROM sqlite_schema").fetchone()
        # Sorts must not spill to temporary files, which would not be encrypted.
        for pragma in (
            "synchronous = FULL",
            "foreign_keys = ON",
            "secure_delete = ON",
            "temp_store = MEMORY",
        ):
            db.execute(f"PRAGMA {pragma}")
    except DatabaseError as error:
        db.close()
        if "malformed" in str(error):
            raise UserError(
                f"{path}: this file is damaged. `pacebot restore` can put a sound backup in place."
            ) from None
        if "not a database" not in str(error):
            raise
        raise WrongKeyError(
            f"{path}: the key from {key.origin} does not open this file. Use the key that it was "
            "made with. If that is the right key, the file is damaged or no pacebot database."
        ) from None
    return db


def connect_existing(path: Path, keys: Sequence[Key]) -> Connection:
    """Unlock a file with whichever key fits."""
    if not path.is_file():
        raise UserError(f"{path}: there is no such file.")
    for key in keys[:-1]:
        with suppress(WrongKeyError):
            return connect(path, key)
    return connect(path, keys[-1])


def connect_in_memory() -> Connection:
    db = _connection(":memory:")
    db.execute("PRAGMA foreign_keys = ON")
    return db


def _connection(path: Path | str) -> Connection:
    wait = BUSY_TIMEOUT_MS / 1000
    db = Connection(
        str(path), timeout=wait, isolation_level=None, cached_statements=CACHED_STATEMENTS
    )
    db.create_function("one_way", 1, one_way, deterministic=True)
    return db


@contextmanager
def transaction(db: Connection, *, is_followed: bool = True) -> Iterator[None]:
    db.execute("BEGIN IMMEDIATE")
    try:
        yield
        db.execute("COMMIT")
    except BaseException:
        if db.in_transaction:
            db.execute("ROLLBACK")
        raise
    if is_followed and db.after_commit:
        db.after_commit(db)


@contextmanager
def savepoint(db: Connection) -> Iterator[None]:
    db.execute("SAVEPOINT part")
    try:
        yield
    except BaseException:
        if db.in_transaction:  # A full disk ends the whole transaction by itself.
            db.execute("ROLLBACK TO part")
            db.execute("RELEASE part")
        raise
    db.execute("RELEASE part")


@contextmanager
def snapshot(db: Connection) -> Iterator[None]:
    """Read one unchanging state, without holding up the bot."""
    db.execute("BEGIN")
    try:
        db.execute("SELECT count(*) FROM sqlite_schema").fetchone()
        yield
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")


def is_storage_failure(error: BaseException) -> bool:
    """Tell a full, locked or damaged database from a fault in one update."""
    one_statement = driver.IntegrityError | driver.ProgrammingError | driver.DataError
    return isinstance(error, DatabaseError | MemoryError) and not isinstance(error, one_statement)


def is_unwritable(error: Exception) -> bool:
    """Tell a full or read-only disk from a locked or damaged database."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.EPERM)
    return getattr(error, "sqlite_errorname", "").startswith(_CANNOT_WRITE)


def hold_alone(db: Connection) -> bool:
    """Lock the file and remove its write-ahead log, or return False if another has it open."""
    try:
        db.execute("PRAGMA journal_mode = DELETE").fetchall()
        db.execute("PRAGMA locking_mode = EXCLUSIVE").fetchall()
        db.execute("BEGIN EXCLUSIVE")
        db.execute("COMMIT")
    except DatabaseError as error:
        if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
            raise
        return False
    return bool(db.execute("PRAGMA journal_mode").fetchall() == [("delete",)])


def empty_wal(db: Connection, *, wait: bool) -> bool:
    """Clear the write-ahead log, where deleted rows linger. A reader can stand in the way."""
    db.execute(f"PRAGMA busy_timeout = {BUSY_TIMEOUT_MS if wait else 0}")
    try:
        return not db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
    finally:
        db.execute(f"PRAGMA busy_timeout = {BUSY_TIMEOUT_MS}")


def is_complete_statement(sql: str) -> bool:
    return driver.complete_statement(sql)
