"""One participant's attempts, scores and answers, for the dashboard."""

import json
from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from bot.errors import UserError, suggest
from bot.instruments.model import Value
from bot.protocol.addresses import WEB, channel_of
from bot.protocol.records import Attempt, Wave
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms
from bot.storage.queries import export_rows
from bot.storage.turns.records import ATTEMPTS, WAVES


class Revision(NamedTuple):
    value: Value | None
    respondent: str
    language: str
    sitting: int
    energy: str | None
    answered_at: datetime
    source: str
    entered_by: str | None
    reason: str | None


class Consent(NamedTuple):
    given_by: str
    version: str
    agreed_at: datetime


def attempts(db: Connection, participant_id: int) -> list[Attempt]:
    """List the attempts that hold an answer, oldest first."""
    where = "participant_id = ? AND started_at NOT NULL ORDER BY started_at, number"
    return [ATTEMPTS.decode(row) for row in ATTEMPTS.rows(db, where, participant_id)]


def attempt_at(db: Connection, participant_id: int, instrument: str, visit: str) -> Attempt:
    """Find what staff name by its visit, or outside a visit as "attempt:NUMBER"."""
    theirs = [each for each in attempts(db, participant_id) if each.instrument == instrument]
    named = {each.visit or f"attempt:{each.number}": each for each in theirs}
    if visit not in named:
        hint = suggest(visit, named) or f" They have answered {', '.join(named) or 'none'}."
        raise UserError(
            f'They have no answers to {instrument} at "{visit}".{hint} '
            "`pacebot enter` takes a whole form."
        )
    return named[visit]


def waves(db: Connection, participant_id: int) -> list[Wave]:
    return [WAVES.decode(row) for row in WAVES.rows(db, "participant_id = ?", participant_id)]


def scores(db: Connection, participant_id: int) -> dict[int, dict[str, float | None]]:
    """Give the scores of each attempt that has closed."""
    found: dict[int, dict[str, float | None]] = defaultdict(dict)
    query = "SELECT attempt, score, value FROM scores WHERE participant_id = ?"
    for attempt, score, value in db.execute(query, (participant_id,)):
        found[attempt][score] = value
    return dict(found)


def revisions(db: Connection, participant_id: int, attempt: int) -> dict[str, list[Revision]]:
    """Give all that was stored for each item, oldest first."""
    found = defaultdict(list)
    for row in export_rows.revisions(db, participant_id, attempt):
        revision = Revision._make(getattr(row, name) for name in Revision._fields)
        value, at = row.value and json.loads(row.value), from_ms(row.answered_at)
        found[row.item].append(revision._replace(value=value, answered_at=at))
    return dict(found)


def consents(db: Connection, participant_id: int) -> list[Consent]:
    query = "SELECT given_by, version, agreed_at FROM consents WHERE participant_id = ? ORDER BY id"
    rows = db.execute(query, (participant_id,))
    return [Consent(given_by, version, from_ms(at)) for given_by, version, at in rows]


def is_mailed(db: Connection, participant_id: int) -> bool | None:
    """Say whether a web user, or their sole carer, gets e-mail. None is for anyone else."""
    row = db.execute(
        """SELECT address, wants_email FROM roles JOIN accounts ON id = account_id
        WHERE participant_id = ? ORDER BY kind = 'carer'""",
        (participant_id,),
    ).fetchone()
    return bool(row[1]) if row and channel_of(row[0]) == WEB else None
