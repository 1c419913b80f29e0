"""Finding participants for the dashboard. Nothing here reads a chat id or a carer's label."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.queries.adherence import WITH_STANDINGS
from bot.storage.queries.visits import VisitRow, Visits, stored_visits_of
from bot.study.fields import FieldValue

_AWAY = "after_withdrawal"
ORDERS = {"newest": "joined_at DESC, code", "oldest": "joined_at, code", "id": "code"}
_MATCHING = """FROM people
WHERE instr(lower(code), lower(:search)) AND :standing IN ('', standing)
AND (:field = '' OR coalesce(CAST(fields ->> :field AS TEXT), '') = :value) AND (
    (:instrument = '' AND :visit = '' AND :wave = 0 AND :outcome = '')
    OR id IN (SELECT value FROM json_each(:away)) OR id IN (
        SELECT participant_id FROM visits
        WHERE :instrument IN ('', instrument) AND :visit IN ('', visit) AND :wave IN (0, number)
            AND :outcome IN ('', outcome)
    )
)"""
_COLUMNS = """id, code, standing, joined_at, ended_at, resting_until, language, timezone,
    screening, fields, paused_until, end_reason, is_final"""


@dataclass(frozen=True)
class Filter:
    """Conditions on the list. A value that is empty or 0 matches everyone."""

    search: str = ""
    standing: str = ""
    field: str = ""
    value: str = ""  # Empty for those whose `field` is not set.
    # These four describe one and the same visit.
    instrument: str = ""
    visit: str = ""
    wave: int = 0
    outcome: str = ""
    away: str = "[]"  # JSON: the ids of those for whom such a visit came after they had left.


def with_those_away(wanted: Filter, visits: Visits) -> Filter:
    if wanted.wave or (wanted.outcome or (wanted.visit and _AWAY)) != _AWAY:
        return wanted
    ids = {
        person.id
        for person, visit in visits.lost_to_withdrawal()
        if wanted.instrument in ("", visit.series.instrument) and wanted.visit in ("", visit.name)
    }
    return replace(wanted, away=json.dumps(sorted(ids)))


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
    screening: str | None
    paused_until: datetime | None
    end_reason: str | None
    is_final: bool
    fields: dict[str, FieldValue]  # Blinded fields are included.
    stored_visits: list[VisitRow]  # Oldest first.


def matching(db: Connection, wanted: Filter, now: datetime, order: str) -> list[int]:
    query = f"{WITH_STANDINGS} SELECT id {_MATCHING} ORDER BY {ORDERS[order]}"
    return [who for (who,) in db.execute(query, asdict(wanted) | {"now": to_ms(now)})]


def entries(db: Connection, ids: list[int], now: datetime) -> list[Entry]:
    query = f"{WITH_STANDINGS} SELECT {_COLUMNS} FROM people WHERE id = :id"  # noqa: S608
    return [_entry(db, db.execute(query, {"now": to_ms(now), "id": who}).fetchone()) for who in ids]


def get(db: Connection, code: str, now: datetime) -> Entry | None:
    query = f"{WITH_STANDINGS} SELECT {_COLUMNS} FROM people WHERE code = :code"  # noqa: S608
    row = db.execute(query, {"now": to_ms(now), "code": code}).fetchone()
    return _entry(db, row) if row else None


def _entry(db: Connection, row: tuple[Any, ...]) -> Entry:
    who, code, standing, joined_at, ended_at, resting_until, language, timezone = row[:8]
    screening, fields, paused_until, end_reason, is_final = row[8:]
    roles = db.execute("SELECT kind FROM roles WHERE participant_id = ?", (who,)).fetchall()
    query = "SELECT max(last_answer_at) FROM attempts WHERE participant_id = ?"
    (last_answer_at,) = db.execute(query, (who,)).fetchone()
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
        screening=screening,
        paused_until=from_ms(paused_until) if paused_until else None,
        end_reason=end_reason,
        is_final=bool(is_final),
        fields=json.loads(fields),
        stored_visits=stored_visits_of(db, who),
    )
