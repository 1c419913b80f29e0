"""How commands and the running bot open a study's database."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import aiosqlite

from bot.errors import UserError
from bot.storage.database.backups import write_backup
from bot.storage.database.connection import (
    Connection,
    DatabaseError,
    connect,
    connect_in_memory,
    is_storage_failure,
)
from bot.storage.database.decisions import SecondCopy
from bot.storage.database.folder import (
    backup_folder,
    database_path,
    decisions_path,
    has_backups,
    holds_data,
)
from bot.storage.database.key import Key, find_key
from bot.storage.database.locks import in_use
from bot.storage.database.migrations import migrate, refuse_newer, shipped_migrations
from bot.storage.database.row_decisions import install_triggers
from bot.study.loader import study_path

P = ParamSpec("P")
T = TypeVar("T")


def open_database(folder: Path, key: Key, scripts: list[Path] | None = None) -> Connection:
    """Open the database in this version's format. It is made on first use.

    The caller holds `in_use(folder)` meanwhile, as `study_database` and `Database` do.
    """
    path, scripts = database_path(folder), scripts or shipped_migrations()
    if not (path.exists() and path.stat().st_size) and has_backups(folder):
        # A fresh one would look like an empty study, and its backups would push out the real ones.
        raise UserError(
            f"{path}: the database is gone, but there are backups. Put one back with `pacebot "
            f"restore FILE`. To start afresh, move {backup_folder(folder)} elsewhere."
        )
    path.parent.mkdir(mode=0o700, exist_ok=True)
    db = connect(path, key)
    try:
        refuse_newer(db, path, len(scripts))
        db.execute("PRAGMA journal_mode = WAL")
        backups = backup_folder(folder)
        migrate(db, scripts, lambda old: write_backup(db, backups / f"format-{old}.db", key))
        install_triggers(db)
        db.after_commit = SecondCopy(decisions_path(folder), key).catch_up
        db.after_commit(db)
    except BaseException:
        db.close()
        raise
    return db


def open_in_memory() -> Connection:
    """Make a database for invented people, which needs no key and leaves no file."""
    db = connect_in_memory()
    migrate(db, shipped_migrations(), back_up=lambda _format: None)
    return db


@contextmanager
def study_database(folder: Path) -> Iterator[Connection]:
    """Open a study's database for a command, beside the running bot."""
    refuse_if_no_study(folder)
    key = find_key(folder)
    with explained_failures(folder), in_use(folder), closing(open_database(folder, key)) as db:
        yield db


def refuse_if_no_study(folder: Path) -> None:
    """Catch a mistyped folder. One that has lost only its study file is still a study."""
    if not holds_data(folder):
        study_path(folder)


@contextmanager
def explained_failures(folder: Path) -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        if not is_storage_failure(error):
            raise
        raise UserError(
            f"{database_path(folder)}: {error}. Check the disk's free space, and that no other "
            "program holds the file. If it is damaged, see `pacebot restore`."
        ) from None


class Database(aiosqlite.Connection):
    """A connection on its own thread, which is handed whole transactions as functions.

    Tasks then cannot share or cancel half a transaction, and each costs one hop between threads.
    """

    def __init__(self, folder: Path, key: Key) -> None:
        super().__init__(lambda: open_database(folder, key), iter_chunk_size=64)
        self._folder = folder

    async def __aenter__(self) -> aiosqlite.Connection:
        with ExitStack() as stack:
            stack.enter_context(in_use(self._folder))
            await super().__aenter__()
            self._lock = stack.pop_all()
        return self

    async def __aexit__(self, *error: Any) -> None:
        with self._lock:
            await super().__aexit__(*error)

    async def _connect(self) -> aiosqlite.Connection:
        try:
            return await super()._connect()
        except Exception:
            # aiosqlite does not wait for its thread, which then reports to a loop that has closed.
            await asyncio.to_thread(self._thread.join)
            raise

    async def run(
        self, work: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        result: T = await self._execute(work, self._conn, *args, **kwargs)  # type: ignore[no-untyped-call]
        return result
