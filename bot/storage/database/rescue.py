"""Reading a study whose disk is full or read-only."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import gettempdir

from bot.errors import UserError
from bot.storage.database.connection import Connection, DatabaseError, connect, is_unwritable
from bot.storage.database.folder import database_path
from bot.storage.database.key import Key, find_key
from bot.storage.database.leftovers import scratch_folder, writing_elsewhere
from bot.storage.database.locks import in_use
from bot.storage.database.migrations import migrate, refuse_newer, shipped_migrations
from bot.storage.database.opening import explained_failures, open_database, refuse_if_no_study


@contextmanager
def readable_database(folder: Path, room: Path | None) -> Iterator[Connection]:
    """Open the database, or else a copy of it in `room`, which refuses writes as the disk did.

    `room` is also where the caller writes its backup or export.
    """
    refuse_if_no_study(folder)
    key = find_key(folder)
    with explained_failures(folder), ExitStack() as stack:
        try:
            stack.enter_context(in_use(folder))
            if room:
                stack.enter_context(writing_elsewhere(folder, room))
            db = stack.enter_context(closing(open_database(folder, key)))
        except (DatabaseError, OSError) as error:
            if not (is_unwritable(error) and database_path(folder).exists()):
                raise
            db = stack.enter_context(_copy(database_path(folder), key, room))
        yield db


@contextmanager
def _copy(live: Path, key: Key, room: Path | None) -> Iterator[Connection]:
    """Open a copy, since even reading writes an index of the log, and may need an upgrade."""
    with scratch_folder(room or Path(gettempdir())) as scratch:
        before = _state(live)
        for path in before:
            shutil.copyfile(path, scratch / path.name)
        if _state(live) != before:
            raise UserError(f"{live}: this changed while it was being copied. Try again.")
        with closing(connect(scratch / live.name, key)) as db:
            refuse_newer(db, live, len(shipped_migrations()))
            migrate(db, shipped_migrations(), back_up=lambda _format: None)
            db.execute("PRAGMA query_only = ON")
            yield db


def _state(live: Path) -> dict[Path, tuple[int, int]]:
    paths = filter(Path.exists, (live, live.with_name(f"{live.name}-wal")))
    return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in paths}
