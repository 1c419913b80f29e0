"""Alerts: raising, listing and acknowledging them."""

from datetime import datetime
from typing import NamedTuple

from bot.errors import UserError
from bot.protocol.facts import AlertRaised, ErasureReported
from bot.protocol.staff.actions import plain_text
from bot.storage.database import audit
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.times import from_ms, to_ms
from bot.study.model import CARER_DISTRESS, ERASED


class Raised(NamedTuple):
    id: int
    participant: str
    alert: str
    raised_at: datetime
    acknowledged_at: datetime | None
    acknowledged_by: str | None
    note: str | None
    attempt: int | None


def add(db: Connection, fact: AlertRaised | ErasureReported, now: datetime) -> None:
    if isinstance(fact, AlertRaised):
        db.execute(
            "INSERT INTO alerts (participant_id, alert, attempt, raised_at) VALUES (?, ?, ?, ?)",
            (fact.participant_id, fact.alert, fact.attempt, to_ms(now)),
        )
    else:  # An erasure is not urgent, so managers get no notice of it.
        db.execute(
            """INSERT INTO alerts (alert, erased_code, erased_site, raised_at, announced)
            VALUES (?, ?, ?, ?, 1)""",
            (ERASED, fact.code, fact.site, to_ms(now)),
        )


def every(db: Connection) -> list[Raised]:
    return _where(db, "1")


def waiting(db: Connection) -> list[Raised]:
    return _where(db, "acknowledged_at IS NULL")


def of_participant(db: Connection, participant_id: int) -> list[Raised]:
    return _where(db, "participant_id = ?", participant_id)


def numbered(db: Connection, alert_id: int) -> Raised | None:
    return next(iter(_where(db, "alerts.id = ?", alert_id)), None)


def acknowledge(db: Connection, alert_id: int, note: str, actor: str, now: datetime) -> str:
    with transaction(db):
        found = numbered(db, alert_id)
        if found is None:
            raise UserError(f"There is no alert {alert_id}. `pacebot alerts list` shows them.")
        if found.acknowledged_at:
            said = f"Alert {alert_id} was already acknowledged, by {found.acknowledged_by}."
            is_new = note.strip() not in ("", found.note)
            return f"Not saved: your note “{note.strip()}”. {said}" if is_new else said
        if found.alert == ERASED:
            db.execute("DELETE FROM alerts WHERE id = ?", (alert_id,))
            audit.record(db, now, actor, "erasure_acknowledged")
            return (
                f"Acknowledged alert {alert_id}. The erased person's id is now gone too."
                + " The note was not saved, as nothing is kept about them." * bool(note.strip())
            )
        note = plain_text(note, "note")
        ((who,),) = db.execute(
            """UPDATE alerts SET acknowledged_at = ?, acknowledged_by = ?, note = ? WHERE id = ?
            RETURNING participant_id""",
            (to_ms(now), actor, note, alert_id),
        ).fetchall()
        # The participant can read what the log holds about them, and this is about their carer.
        about = (None, None) if found.alert == CARER_DISTRESS else (who, note)
        audit.record(db, now, actor, "alert_acknowledged", about[0], str(alert_id), about[1])
    return f"Acknowledged alert {alert_id}. Whoever it is about can read the note with /mydata."


def _where(db: Connection, condition: str, *values: object) -> list[Raised]:
    rows = db.execute(
        f"""SELECT alerts.id, coalesce(code, erased_code), alert, raised_at, acknowledged_at,
            acknowledged_by, note, attempt
        FROM alerts LEFT JOIN participants ON participants.id = participant_id
        WHERE {condition} ORDER BY alerts.id""",  # noqa: S608
        values,
    )
    return [
        Raised(number, code, alert, from_ms(raised), done and from_ms(done), *rest)
        for number, code, alert, raised, done, *rest in rows
    ]
