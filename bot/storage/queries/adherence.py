"""Who is where: enrolment, the outcomes of waves, and the bot's own health."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median
from typing import get_args

from bot.instruments.model import Instrument
from bot.protocol.records import SITTING_GAP, WaveOutcome
from bot.storage.database import audit, meta, trouble_file
from bot.storage.database.connection import Connection
from bot.storage.database.folder import is_running
from bot.storage.database.times import from_ms, to_ms
from bot.storage.queries import unused_invitations
from bot.storage.turns import outbox

OUTCOMES: tuple[str, ...] = get_args(WaveOutcome)
STANDINGS = ("active", "resting", "unreachable", "paused", "finished", "withdrawn")
_LONGEST_SILENCE = timedelta(minutes=2)  # Four heartbeats.
_LONGEST_WAIT = timedelta(minutes=5)

# Participants, each with one of STANDINGS. Resting and reach are those of the account that speaks
# for them. It starts from the few silent accounts, rather than look up everybody's.
WITH_STANDINGS = """WITH silent AS MATERIALIZED (
    SELECT participant_id, iif(blocked, 'unreachable', 'resting') AS reason, resting_until
    FROM accounts CROSS JOIN roles ON account_id = accounts.id
    WHERE (blocked OR resting_until > :now) AND (kind = 'self' OR NOT EXISTS (
        SELECT 1 FROM roles AS own
        WHERE own.participant_id = roles.participant_id AND own.kind = 'self'
    ))
), people AS (
    SELECT participants.*, resting_until, iif(
        status = 'active', coalesce(reason, iif(paused_until > :now, 'paused', status)), status
    ) AS standing
    FROM participants LEFT JOIN silent ON participant_id = id
)"""


@dataclass(frozen=True)
class Enrolment:
    standings: dict[str, int]
    erased: int
    unused_invitations: int
    waiting_for_staff: list[str]  # Their screening needs an approval or a field. Longest first.

    @property
    def enrolled(self) -> int:
        return sum(self.standings.values())


@dataclass(frozen=True)
class WaveCounts:
    instrument: str
    wave: int
    outcomes: dict[str, int]

    @property
    def opened(self) -> int:
        return sum(self.outcomes.values())


@dataclass(frozen=True)
class Health:
    running: bool  # A process holds the study.
    alive: bool  # It also shows signs of work, and reports no trouble.
    troubles: list[str]
    heartbeat: datetime | None
    waiting: int
    waiting_since: datetime | None
    draining: bool

    @property
    def is_well(self) -> bool:
        return self.alive and self.draining


@dataclass(frozen=True)
class Turnout:
    people: int
    waves: int
    complete: int
    partial: int
    reached: float  # The share of its items that each wave got to, summed.
    median_days: float | None  # The days that a complete attempt spanned.
    totals: int  # Waves that gave every score of the summary.
    median_sittings: float | None  # Of a complete attempt.
    held_back: int  # Visits that did not open, as an earlier one was carried on.


def turnout(db: Connection, instrument: Instrument, codes: list[str], now: datetime) -> Turnout:
    """Count the waves of some people. One that can still be started is left out, done or not."""
    rows = db.execute(
        """SELECT attempts.status, days_spanned, sittings, scorable, visits.number, (
            SELECT count(DISTINCT item) FROM answers
            WHERE participant_id = id AND attempt = attempts.number
        )
        FROM participants JOIN visits ON visits.participant_id = id
        LEFT JOIN attempts ON attempts.participant_id = id AND attempts.number = visits.attempt
        WHERE code IN (SELECT value FROM json_each(?))
            AND visits.instrument = ? AND (start_by <= ? OR outcome = 'still_answering')""",
        (json.dumps(codes), instrument.id, to_ms(now)),
    ).fetchall()
    waves = [row for row in rows if row[4]]
    whole = [(days, sittings) for status, days, sittings, *_ in waves if status == "complete"]
    partial = [items for status, *_, items in waves if items and status != "complete"]
    days, sittings = map(median, zip(*whole, strict=True)) if whole else (None, None)
    return Turnout(
        *(len(codes), len(waves), len(whole), len(partial)),
        reached=len(whole) + sum(partial) / max(1, instrument.most_questions),
        median_days=days,
        totals=sum(row[3] for row in waves),
        median_sittings=sittings,
        held_back=len(rows) - len(waves),
    )


def sitting_count(db: Connection, codes: list[str]) -> int:
    """Count some people's sittings with an answer. One that spans two forms counts once."""
    (count,) = db.execute(
        """SELECT count(*) FROM (
            SELECT answered_at - lag(answered_at) OVER (PARTITION BY id ORDER BY answered_at) AS gap
            FROM participants JOIN answers ON participant_id = id
            WHERE code IN (SELECT value FROM json_each(?))
        ) WHERE gap IS NULL OR gap >= ?""",
        (json.dumps(codes), SITTING_GAP // timedelta(milliseconds=1)),
    ).fetchone()
    return int(count)


def enrolment(db: Connection, now: datetime) -> Enrolment:
    query = f"{WITH_STANDINGS} SELECT standing, count(*) FROM people GROUP BY 1"  # noqa: S608
    counts = dict.fromkeys(STANDINGS, 0) | dict(db.execute(query, {"now": to_ms(now)}).fetchall())
    unused = unused_invitations.count(db, now)
    return Enrolment(counts, audit.erased_count(db), unused, waiting_for_staff(db))


def waiting_for_staff(db: Connection) -> list[str]:
    query = """SELECT code FROM participants
        WHERE screening = 'waiting' AND status = 'active' ORDER BY joined_at"""
    return [code for (code,) in db.execute(query)]


def wave_counts(db: Connection) -> list[WaveCounts]:
    waves: dict[tuple[str, int], dict[str, int]] = defaultdict(lambda: dict.fromkeys(OUTCOMES, 0))
    for name, number, outcome, count in db.execute(
        "SELECT instrument, number, outcome, count(*) FROM waves GROUP BY 1, 2, 3 ORDER BY 1, 2, 3"
    ):
        waves[name, number][outcome] = count
    return [WaveCounts(*key, outcomes) for key, outcomes in waves.items()]


def health(db: Connection, folder: Path, now: datetime) -> Health:
    running, heartbeat = is_running(folder), meta.heartbeat(db)
    # Only a refused token outlasts the process that reported it.
    troubles = [
        words for kind, words in trouble_file.read(folder).items() if running or kind == "token"
    ]
    is_recent = heartbeat is not None and now - heartbeat < _LONGEST_SILENCE
    alive = running and is_recent and not troubles
    waiting, since = outbox.backlog(db)
    draining = since is None or (alive and now - since < _LONGEST_WAIT)
    return Health(running, alive, troubles, heartbeat, waiting, since, draining)


def last_backup_by_command(db: Connection) -> datetime | None:
    (at,) = db.execute("SELECT max(at) FROM audit WHERE action = 'backup'").fetchone()
    return None if at is None else from_ms(at)
