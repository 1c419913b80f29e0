"""Finding participants for the dashboard. Nothing here reads a chat id or a carer's label."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from bot.protocol.records import Wave
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.research.adherence import WITH_STANDINGS
from bot.storage.turns.records import WAVES

ORDERS = {"newest": "joined_at DESC, code", "oldest": "joined_at, code", "id": "code"}
_MATCHING = """FROM people
WHERE instr(lower(code), lower(:search)) AND :standing IN ('', standing) AND (
    (:instrument = '' AND :wave = 0 AND :outcome = '') OR EXISTS (
        SELECT 1 FROM waves WHERE participant_id = people.id
            AND :instrument IN ('', instrument) AND :wave IN (0, number)
            AND :outcome IN ('', outcome)
    )
)"""
_COLUMNS = "id, code, standing, joined_at, ended_at, resting_until, language, timezone"


@dataclass(frozen=True)
class Filter:
    """What is empty or 0 lets everyone through. The last three describe one and the same wave."""

    search: str = ""
    standing: str = ""
    instrument: str = ""
    wave: int = 0
    outcome: str = ""


@dataclass(frozen=True)
class Entry:
    id: int
    code: str
    standing: str
    joined_at: datetime
    ended_at: datetime | None
    resting_until: datetime | None
    language: str
    timezone: str
    roles: frozenset[str]
    last_answer_at: datetime | None
    waves: list[Wave]


def count(db: Connection, wanted: Filter, now: datetime) -> int:
    query = f"{WITH_STANDINGS} SELECT count(*) {_MATCHING}"
    return int(db.execute(query, asdict(wanted) | {"now": to_ms(now)}).fetchone()[0])


def find(
    db: Connection, wanted: Filter, now: datetime, order: str, limit: int, offset: int
) -> list[Entry]:
    rows = db.execute(
        f"""{WITH_STANDINGS} SELECT {_COLUMNS} {_MATCHING}
        ORDER BY {ORDERS[order]} LIMIT :limit OFFSET :offset""",
        asdict(wanted) | {"now": to_ms(now), "limit": limit, "offset": offset},
    ).fetchall()
    return [_entry(db, row) for row in rows]


def get(db: Connection, code: str, now: datetime) -> Entry | None:
    query = f"{WITH_STANDINGS} SELECT {_COLUMNS} FROM people WHERE code = :code"  # noqa: S608
    row = db.execute(query, {"now": to_ms(now), "code": code}).fetchone()
    return _entry(db, row) if row else None


def _entry(db: Connection, row: tuple[Any, ...]) -> Entry:
    who, code, standing, joined_at, ended_at, resting_until, language, timezone = row
    roles = db.execute("SELECT kind FROM roles WHERE participant_id = ?", (who,)).fetchall()
    query = "SELECT max(last_answer_at) FROM attempts WHERE participant_id = ?"
    (last_answer_at,) = db.execute(query, (who,)).fetchone()
    waves = WAVES.rows(db, "participant_id = ? ORDER BY instrument, number", who)
    return Entry(
        id=who,
        code=code,
        standing=standing,
        joined_at=from_ms(joined_at),
        ended_at=from_ms(ended_at) if ended_at else None,
        resting_until=from_ms(resting_until) if resting_until else None,
        language=language,
        timezone=timezone,
        roles=frozenset(kind for (kind,) in roles),
        last_answer_at=from_ms(last_answer_at) if last_answer_at else None,
        waves=[WAVES.decode(each) for each in waves],
    )
