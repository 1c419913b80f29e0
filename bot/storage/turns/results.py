"""A participant's scores over time, for their reports."""

import json
from collections.abc import Callable
from datetime import datetime

from bot.instruments.model import Instrument
from bot.instruments.results import Occasion, ScoreValue
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms
from bot.study.calendar import local


def version_of(db: Connection, participant_id: int, attempt: int) -> tuple[str, str] | None:
    """Find an attempt's instrument and version."""
    row: tuple[str, str] | None = db.execute(
        "SELECT instrument, version FROM attempts WHERE participant_id = ? AND number = ?",
        (participant_id, attempt),
    ).fetchone()
    return row


def occasions(
    db: Connection,
    participant_id: int,
    instrument: Instrument,
    last_attempt: int,
    zone: str,
    may_see: Callable[[datetime], bool],
) -> tuple[Occasion, ...]:
    """List the scored attempts up to one, leaving out those whose start `may_see` refuses."""
    rows = db.execute(
        """SELECT number, started_at, last_answer_at, wave, status, respondents FROM attempts
        WHERE participant_id = ? AND instrument = ? AND EXISTS (
            SELECT 1 FROM scores WHERE participant_id = attempts.participant_id AND attempt = number
        ) ORDER BY started_at, number""",
        (participant_id, instrument.id),
    ).fetchall()
    while rows and rows[-1][0] != last_attempt:
        rows.pop()
    return tuple(
        Occasion(
            first_day=local(from_ms(started), zone).date(),
            day=local(from_ms(last_answer), zone).date(),
            wave=wave,
            complete=status == "complete",
            respondents=tuple(json.loads(respondents)),
            scores=_scores(db, participant_id, number),
        )
        for number, started, last_answer, wave, status, respondents in rows
        if may_see(from_ms(started))
    )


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
