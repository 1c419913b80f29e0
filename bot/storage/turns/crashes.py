"""The periods in which a participant had crashed."""

from datetime import datetime
from typing import NamedTuple

from bot.protocol.facts import CrashBegan, CrashEnds
from bot.storage.database.connection import Connection
from bot.storage.database.times import to_ms


class CrashRow(NamedTuple):
    started_at: int
    ended_at: int | None  # This and `ending` are None while the crash lasts.
    ending: str | None
    reported_by: str


def write(db: Connection, fact: CrashBegan | CrashEnds, now: datetime) -> None:
    if isinstance(fact, CrashBegan):
        row = (fact.participant_id, to_ms(now), fact.reported_by)
        db.execute("INSERT OR REPLACE INTO crashes VALUES (?, ?, ?, NULL, NULL)", row)
    else:
        db.execute(
            """UPDATE crashes SET ends_at = max(started_at, ?2), ending = ?3
            WHERE participant_id = ?1 AND (ends_at IS NULL OR ends_at > ?4)""",
            (fact.participant_id, fact.at and to_ms(fact.at), fact.ending, to_ms(now)),
        )


def of_participant(db: Connection, participant_id: int, now: datetime) -> list[CrashRow]:
    rows = db.execute(
        """SELECT started_at, iif(ends_at <= ?2, ends_at, NULL), iif(ends_at <= ?2, ending, NULL),
            reported_by
        FROM crashes WHERE participant_id = ?1 ORDER BY started_at""",
        (participant_id, to_ms(now)),
    )
    return list(map(CrashRow._make, rows))


def has_any(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM crashes").fetchone() is not None
