"""A score that was added to a version in use, worked out for the attempts that closed before."""

from datetime import datetime

from bot.instruments.model import Instrument
from bot.instruments.results import is_scorable
from bot.instruments.scoring import score
from bot.protocol.facts import AttemptScored
from bot.protocol.records import State
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.turns.facts import write_facts
from bot.storage.turns.history import current_answers


def score_past_attempts(
    db: Connection, stored: Instrument, current: Instrument, now: datetime
) -> None:
    """Give every closed attempt a row for each score, as exports expect. Stored scores stay."""
    known = {each.id for each in stored.scores}
    added = [each.id for each in current.scores if each.id not in known]
    if not added:
        return
    closed = db.execute(
        """SELECT participant_id, number, status FROM attempts
        WHERE instrument = ? AND version = ? AND status != 'open'""",
        (current.id, current.version),
    ).fetchall()
    for who, number, status in closed:
        scores = score(current, current_answers(db, who, number))
        write_facts(
            db, State(), [AttemptScored(who, number, {name: scores[name] for name in added})], now
        )
        missing = {name for name, each in scores.items() if each.value is None}
        db.execute(
            "UPDATE visits SET scorable = ? WHERE participant_id = ? AND attempt = ?",
            (is_scorable(current, status, missing), who, number),
        )
    detail = f"{current.id}: version {current.version} gains the score {', '.join(added)}"
    audit.record(db, now, audit.COMMAND_LINE, "amendment", detail=detail)
