"""A participant's scores and answers over time, for their reports."""

import json
from collections.abc import Callable, Mapping
from datetime import date, datetime

from bot.instruments.model import Instrument
from bot.instruments.results import Answer, Crash, Occasion, ScoreValue
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import crashes
from bot.study.calendar import local

_SHORTEST_CRASH_MS = 3_600_000  # A shorter one was a mistake, or a try of the button.
_ATTEMPTS = """SELECT number, version, started_at, last_answer_at, wave, status, respondents,
        sources, aids, EXISTS (
            SELECT 1 FROM answers AS skip
            WHERE participant_id = ?1 AND attempt = number AND value IS NULL AND NOT EXISTS (
                SELECT 1 FROM answers WHERE participant_id = ?1 AND attempt = skip.attempt
                    AND item = skip.item AND revision > skip.revision
            )
        )
    FROM attempts WHERE participant_id = ?1 AND instrument = ?2 AND started_at NOT NULL
    ORDER BY last_answer_at, started_at, number"""


def version_of(db: Connection, participant_id: int, attempt: int) -> tuple[str, str] | None:
    """Find an attempt's instrument and version."""
    row: tuple[str, str] | None = db.execute(
        "SELECT instrument, version FROM attempts WHERE participant_id = ? AND number = ?",
        (participant_id, attempt),
    ).fetchone()
    return row


def instruments_answered(db: Connection, participant_id: int) -> list[str]:
    query = """SELECT instrument FROM attempts WHERE participant_id = ? AND started_at NOT NULL
        GROUP BY instrument ORDER BY min(started_at)"""
    return [name for (name,) in db.execute(query, (participant_id,))]


def occasions(
    db: Connection,
    participant_id: int,
    versions: Mapping[str, Instrument],
    zone: str,
    may_see: Callable[[Instrument, datetime], bool],
) -> list[Occasion]:
    """List the attempts at one instrument by date, except those that `may_see` refuses."""
    name = next(iter(versions.values())).id
    query = "SELECT at FROM audit WHERE participant_id = ? AND action = 'carer_unlinked'"
    carers_left = [at for (at,) in db.execute(query, (participant_id,))]
    rows = db.execute(_ATTEMPTS, (participant_id, name)).fetchall()
    return [
        Occasion(
            first_day=_day(started, zone),
            day=_day(last, zone),
            wave=wave,
            complete=status == "complete",
            respondents=tuple(json.loads(who)),
            scores=_scores(db, participant_id, number),
            number=number,
            instrument=versions[version],
            is_open=status == "open",
            has_skips=bool(skips),
            sources=tuple(json.loads(sources)),
            has_confirmed="confirmed" in json.loads(aids),
            rater=sum(at < started for at in carers_left),
        )
        for number, version, started, last, wave, status, who, sources, aids, skips in rows
        if may_see(versions[version], from_ms(started))
    ]


def answers(db: Connection, participant_id: int, attempt: int) -> dict[str, Answer]:
    """Give the answers that count: the last of each item that branching still shows."""
    rows = db.execute(
        """SELECT item, value, respondent, source, confirmed FROM answers
        WHERE participant_id = ?1 AND attempt = ?2 AND item NOT IN (
            SELECT hidden.value FROM attempts, json_each(abandoned) AS hidden
            WHERE participant_id = ?1 AND number = ?2
        ) ORDER BY revision""",
        (participant_id, attempt),
    )
    return {item: Answer(value and json.loads(value), *rest) for item, value, *rest in rows}


def crashes_of(db: Connection, participant_id: int, zone: str, now: datetime) -> tuple[Crash, ...]:
    return tuple(
        Crash(_day(start, zone), _day(end or max(start, to_ms(now)), zone), end is not None, by)
        for start, end, _ending, by in crashes.of_participant(db, participant_id, now)
        if end is None or end - start >= _SHORTEST_CRASH_MS
    )


def _day(stored: int, zone: str) -> date:
    return local(from_ms(stored), zone).date()


def _scores(db: Connection, participant_id: int, attempt: int) -> dict[str, ScoreValue]:
    rows = db.execute(
        """SELECT score, value, se, items_answered, imputed FROM scores
        WHERE participant_id = ? AND attempt = ?""",
        (participant_id, attempt),
    )
    return {
        name: ScoreValue(value, se, count, bool(imputed))
        for name, value, se, count, imputed in rows
    }
