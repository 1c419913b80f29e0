"""The append-only log of who did what."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms

COMMAND_LINE = "command line"


class Entry(NamedTuple):
    at: datetime
    actor: str
    action: str
    participant: str | None  # None also once they are erased.
    detail: str
    reason: str | None


def record(
    db: Connection,
    now: datetime,
    actor: str,
    action: str,
    participant_id: int | None = None,
    detail: str = "",
    reason: str | None = None,
) -> None:
    """Add an entry. `detail` must not name a participant: erasure cannot reach it."""
    db.execute(
        """INSERT INTO audit (at, actor, action, participant_id, detail, reason)
        VALUES (?, ?, ?, ?, ?, ?)""",
        (to_ms(now), actor, action, participant_id, detail, reason),
    )


def entries(db: Connection, participant_id: int | None = None) -> Iterator[Entry]:
    theirs = "?1 IS NULL" if participant_id is None else "participant_id = ?1"
    rows = db.execute(
        f"""SELECT at, actor, action, code, detail, reason
        FROM audit LEFT JOIN participants ON participants.id = participant_id
        WHERE {theirs} ORDER BY audit.id""",  # noqa: S608
        (participant_id,),
    )
    for at, *rest in rows:
        yield Entry(from_ms(at), *rest)


def erased_count(db: Connection, before: datetime | None = None) -> int:
    query = """SELECT count(*) FROM audit
        WHERE action = 'erasure' AND detail = 'participant' AND (?1 IS NULL OR at < ?1)"""
    return int(db.execute(query, (before and to_ms(before),)).fetchone()[0])
