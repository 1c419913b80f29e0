"""Finding what was decided since a backup, in whatever files of the study can still be read."""

from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from bot.errors import UserError
from bot.storage.database import decisions, meta
from bot.storage.database.connection import Connection, DatabaseError, connect_existing
from bot.storage.database.decisions import StoredDecision
from bot.storage.database.folder import backup_folder, database_path, decisions_path
from bot.storage.database.key import Key
from bot.storage.database.migrations import format_of
from bot.storage.database.upgrades.format_1_decisions import decided_between


@dataclass(frozen=True)
class Known:
    decisions: list[StoredDecision]
    has_database: bool  # The study's last database could be read, so nothing is missing.
    has_record: bool
    has_another_past: bool  # The last database and the backup have different first entries.


def gather(folder: Path, backup: Connection, keys: Sequence[Key]) -> Known:
    live, record = database_path(folder), decisions_path(folder)
    found, readable = decisions.read(backup), {}
    with ExitStack() as stack:
        # Of two with the same revision, the later in this order wins.
        for path in (*sorted(backup_folder(folder).glob("*.db")), record, live):
            with suppress(UserError, DatabaseError, OSError):
                db = stack.enter_context(closing(connect_existing(path, keys)))
                found += decisions.read(db)
                readable[path] = db
        if record.exists() and not {live, record} & readable.keys():
            raise UserError(
                f"{record}: this holds the erasures and withdrawals since the backup, and the key "
                f"from {keys[0].origin} does not open it. After `pacebot rekey`, use the new key, "
                "and name the backup's with --old-key FILE. If it is damaged, move it elsewhere."
            )
        # A database that was started afresh, in place of a lost one, knows nothing.
        beginnings = {_first_run(db) for db in (backup, readable.get(live, backup))}
        has_database = live in readable and len(beginnings) == 1
        has_another_past = len(beginnings - {None}) > 1
        if format_of(backup) == 1:
            found += decided_between(backup, readable.values())
    return Known(decisions.latest(found), has_database, record in readable, has_another_past)


def _first_run(db: Connection) -> int | None:
    with suppress(DatabaseError):
        return meta.first_run_ms(db)
    return None
