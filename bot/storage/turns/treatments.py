"""The treatments that are noted for a participant."""

from datetime import date

from bot.instruments.results import Treatment
from bot.protocol.facts import TreatmentNoted, TreatmentRemoved
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms


def write(db: Connection, fact: TreatmentNoted | TreatmentRemoved) -> None:
    if isinstance(fact, TreatmentRemoved):
        query = "DELETE FROM treatments WHERE participant_id = ? AND number = ?"
        db.execute(query, (fact.participant_id, fact.number))
        return
    number, name, event, day, noted_by, noted_at = fact.treatment
    db.execute(
        "INSERT OR REPLACE INTO treatments VALUES (?, ?, ?, ?, ?, ?, ?)",
        (fact.participant_id, number, name, event, day.isoformat(), noted_by, to_ms(noted_at)),
    )


def of_participant(db: Connection, participant_id: int) -> list[Treatment]:
    """List the entries by their day, oldest first."""
    rows = db.execute(
        """SELECT number, name, event, day, noted_by, noted_at FROM treatments
        WHERE participant_id = ? ORDER BY day, number""",
        (participant_id,),
    )
    return [
        Treatment(number, name, event, date.fromisoformat(day), noted_by, from_ms(noted_at))
        for number, name, event, day, noted_by, noted_at in rows
    ]


def has_any(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM treatments").fetchone() is not None
