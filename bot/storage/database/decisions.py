"""What a restore must not undo: erasures, withdrawals, moves, and all that has been revoked.

The kinds are defined in protocol/staff/repeats.py and in row_decisions.py. The table `decisions`
holds the latest decision on each thing. A second copy lies beside the backups, under the same key,
for when the database is damaged or gone.
"""

import logging
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from bot.errors import UserError
from bot.storage.database.connection import Connection, DatabaseError, connect, transaction
from bot.storage.database.key import Key

log = logging.getLogger(__name__)

NEWER = "A newer pacebot has recorded decisions in this study. Upgrade pacebot."
_COLUMNS = "subject, kind, item, value, revision"
_SECOND_COPY = f"""CREATE TABLE IF NOT EXISTS decisions (
    {_COLUMNS}, PRIMARY KEY (subject, kind, item)
) WITHOUT ROWID"""


class StoredDecision(NamedTuple):
    subject: bytes
    kind: str
    item: int
    value: str
    revision: int  # Which of two is later, whatever the clock said.


def read(db: Connection, where: str = "1") -> list[StoredDecision]:
    if not db.execute("SELECT 1 FROM sqlite_schema WHERE name = 'decisions'").fetchone():
        return []
    rows = db.execute(f"SELECT {_COLUMNS} FROM decisions WHERE {where}")  # noqa: S608
    return [StoredDecision(*row) for row in rows]


def latest(decisions: Iterable[StoredDecision]) -> list[StoredDecision]:
    """Keep the latest decision on each thing. Of an erased person, only the erasure is kept."""
    last = {each[:3]: each for each in sorted(decisions, key=lambda each: each.revision)}
    erased = {each.subject for each in last.values() if each.kind == "erasure"}
    return [each for each in last.values() if each.kind == "erasure" or each.subject not in erased]


def write(db: Connection, decisions: list[StoredDecision]) -> None:
    db.executemany(
        "DELETE FROM decisions WHERE subject = ?",
        [(each.subject,) for each in decisions if each.kind == "erasure"],
    )
    db.executemany(
        f"""INSERT INTO decisions ({_COLUMNS}) VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
        SET value = excluded.value, revision = max(revision, excluded.revision)""",  # noqa: S608
        decisions,
    )


class SecondCopy:
    """Copies new decisions to a second file after each of one connection's commits."""

    def __init__(self, path: Path, key: Key) -> None:
        self._path, self._key = path, key
        self._has_failed = False

    def catch_up(self, db: Connection) -> None:
        """A failure must not undo what is committed, so the next commit or command tries again."""
        try:
            lacking = "NOT is_copied" if self._path.exists() else "1"
            if db.execute(f"SELECT 1 FROM decisions WHERE {lacking}").fetchone():  # noqa: S608
                with transaction(db, is_followed=False):  # Two processes then copy in order.
                    self._copy(db, lacking)
                    db.execute("UPDATE decisions SET is_copied = 1 WHERE NOT is_copied")
            self._has_failed = False
        except (OSError, DatabaseError, UserError) as error:
            if not self._has_failed:
                log.warning("%s is not up to date: %s. It will be tried again.", self._path, error)
            self._has_failed = True

    def _copy(self, db: Connection, lacking: str) -> None:
        self._path.parent.mkdir(mode=0o700, exist_ok=True)
        try:
            copy = connect(self._path, self._key)
        except UserError:  # Damaged, or under an earlier key. The database holds it all.
            self._path.unlink()
            copy = connect(self._path, self._key)
        with closing(copy), transaction(copy):
            is_new = not copy.execute("SELECT 1 FROM sqlite_schema").fetchone()
            copy.execute(_SECOND_COPY)
            write(copy, read(db, "1" if is_new else lacking))
