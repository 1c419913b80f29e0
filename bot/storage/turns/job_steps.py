"""The stored steps of a long staff job. There is at most one such job at a time."""

from datetime import datetime

from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms


def add(db: Connection, participant_id: int | None, kind: str, details: str) -> None:
    """Store a step, unless its participant has just been erased."""
    db.execute(
        """INSERT INTO job_steps (participant_id, kind, details) SELECT ?1, ?2, ?3
        WHERE ?1 IS NULL OR ?1 IN (SELECT id FROM participants)""",
        (participant_id, kind, details),
    )


def any_left(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM job_steps").fetchone() is not None


def ids(db: Connection, limit: int) -> list[int]:
    """List the first steps, or with a limit of -1 all of them."""
    return [row[0] for row in db.execute("SELECT id FROM job_steps ORDER BY id LIMIT ?", (limit,))]


def remove(db: Connection, step_id: int) -> list[tuple[str, str]]:
    """Give the step's kind and details, or nothing if an erasure has deleted the step."""
    query = "DELETE FROM job_steps WHERE id = ? RETURNING kind, details"
    return db.execute(query, (step_id,)).fetchall()


def accepted_at(db: Connection) -> datetime | None:
    """Say when the stored job was accepted. It is None until all of its steps are stored."""
    row = db.execute("SELECT value FROM meta WHERE name = 'job_accepted_at'").fetchone()
    return from_ms(row[0]) if row else None


def set_accepted_at(db: Connection, moment: datetime | None) -> None:
    if moment:
        db.execute("REPLACE INTO meta VALUES ('job_accepted_at', ?)", (to_ms(moment),))
    else:
        db.execute("DELETE FROM meta WHERE name = 'job_accepted_at'")
