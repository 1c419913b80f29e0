"""The visits that are open, soonest deadline first, and who waits for a date."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import takewhile
from typing import NamedTuple

from bot.protocol.answers.progress import progress_of
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.queries.adherence import WITH_STANDINGS
from bot.storage.queries.visits import Visits
from bot.storage.turns.history import current_answers
from bot.storage.turns.records import ATTEMPTS
from bot.study.model import Study

LEFT_IN_PEACE = ("resting", "paused")
_EXCUSED = ("resting", "paused", "withdrawn")


class OpenVisit(NamedTuple):
    participant_id: int
    participant: str
    standing: str
    instrument: str
    visit: str | None
    wave: int
    version: str
    attempt: int | None
    deadline: int  # As stored.
    reminders: int


class Due(NamedTuple):
    participant: str
    instrument: str
    visit: str | None
    deadline: datetime
    items_left: int
    reminders: int
    misses_in_a_row: int
    standing: str


def open_visits(db: Connection, now: datetime) -> list[OpenVisit]:
    """The deadline is `deadline_of`, in SQL so that sorting 10,000 takes no time."""
    rows = db.execute(
        f"""{WITH_STANDINGS} SELECT id, code, standing, visits.instrument, visits.visit,
            visits.number, visits.version, attempt,
            max(coalesce(finish_by, start_by), coalesce(extended_to, 0), coalesce(carried_to, 0)),
            reminders
        FROM visits CROSS JOIN people ON id = visits.participant_id
        LEFT JOIN attempts ON attempts.participant_id = id AND attempts.number = attempt
        WHERE outcome = 'open' ORDER BY 9, 2, 4""",  # noqa: S608
        {"now": to_ms(now)},
    )
    return list(map(OpenVisit._make, rows))


def in_detail(db: Connection, study: Study, visits: Iterable[OpenVisit]) -> Iterator[Due]:
    for each in visits:
        about = (each.participant, each.instrument, each.visit, from_ms(each.deadline))
        yield Due(
            *about, _items_left(db, study, each), each.reminders, _misses(db, each), each.standing
        )


def standings(db: Connection, codes: list[str], now: datetime) -> dict[str, str]:
    query = f"""{WITH_STANDINGS} SELECT code, standing FROM people
        WHERE code IN (SELECT value FROM json_each(:codes))"""  # noqa: S608
    return dict(db.execute(query, {"now": to_ms(now), "codes": json.dumps(codes)}).fetchall())


def waiting_for_a_date(db: Connection, visits: Visits) -> dict[str, list[str]]:
    """Give the date fields that each person's visits wait for. Those who joined first are first."""
    anchors = {each.plan.anchor for each in visits.study.file.series}
    names = [name for name in visits.fields() if name in anchors]
    rows = db.execute(
        """SELECT code, value FROM participants, json_each(?)
        WHERE status = 'active' AND started_at NOT NULL AND fields ->> value IS NULL
        ORDER BY started_at, code""",
        (json.dumps(names),),
    )
    waiting: dict[str, list[str]] = {}
    for code, name in rows:
        waiting.setdefault(code, []).append(name)
    return waiting


def _items_left(db: Connection, study: Study, visit: OpenVisit) -> int:
    theirs = (visit.participant_id, visit.attempt)
    if rows := ATTEMPTS.rows(db, "participant_id = ? AND number = ?", *theirs):
        attempt = ATTEMPTS.decode(rows[0])
        attempt.answers = current_answers(db, visit.participant_id, attempt.number)
        return progress_of(study.versions[attempt.instrument, attempt.version], attempt).left
    current = study.instruments.get(visit.instrument)
    return progress_of(current or study.versions[visit.instrument, visit.version], None).left


def _misses(db: Connection, visit: OpenVisit) -> int:
    """Count back to the last visit with an answer. A rest or a pause does not count as a miss."""
    rows = db.execute(
        """SELECT attempt, outcome FROM visits
        WHERE participant_id = ? AND instrument = ? AND closed_at NOT NULL
        ORDER BY opened_at DESC, number""",
        (visit.participant_id, visit.instrument),
    ).fetchall()
    return sum(outcome not in _EXCUSED for _, outcome in takewhile(lambda row: not row[0], rows))
