"""A participant's past, read from the database when a rule asks for it."""

import json
from collections.abc import Iterator
from datetime import date, datetime

from bot.instruments.model import Value
from bot.protocol.history import History, PastAlert, PastAttempt, Settled, TeamMessage, VisitKey
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import team_messages


class StoredHistory(History):
    def __init__(self, db: Connection) -> None:
        self._db, self._settled = db, {}

    def settled(self, participant_id: int) -> dict[VisitKey, Settled]:
        if participant_id not in self._settled:
            rows = self._db.execute(
                """SELECT instrument, visit, outcome, planned_on, closed_at FROM settled_visits
                WHERE participant_id = ? AND visit NOT NULL""",
                (participant_id,),
            )
            self._settled[participant_id] = {
                (instrument, visit): Settled(outcome, date.fromisoformat(day), at and from_ms(at))
                for instrument, visit, outcome, day, at in rows
            }
        return self._settled[participant_id]

    def attempts(self, participant_id: int, instrument: str) -> Iterator[PastAttempt]:
        for started_at, number, version, status in self._db.execute(
            """SELECT started_at, number, version, status FROM attempts WHERE participant_id = ?
                AND instrument = ? AND started_at NOT NULL ORDER BY 1 DESC, 2 DESC""",
            (participant_id, instrument),
        ).fetchall():
            answers = current_answers(self._db, participant_id, number)
            yield PastAttempt(from_ms(started_at), number, version, status, answers)

    def has_logged(
        self, participant_id: int, action: str, detail: str, reason: str, since: datetime
    ) -> bool:
        query = """SELECT 1 FROM audit
            WHERE participant_id = ? AND action = ? AND detail = ? AND reason = ? AND at > ?"""
        entry = (participant_id, action, detail, reason, to_ms(since))
        return self._db.execute(query, entry).fetchone() is not None

    def alerts(self, participant_id: int) -> list[PastAlert]:
        query = """SELECT alert, attempt, acknowledged_at IS NULL, raised_at FROM alerts
            WHERE participant_id = ?"""
        rows = self._db.execute(query, (participant_id,))
        return [PastAlert(name, attempt, waits, from_ms(at)) for name, attempt, waits, at in rows]

    def team_messages(self, participant_id: int) -> list[TeamMessage]:
        return team_messages.of_participant(self._db, participant_id)


def current_answers(db: Connection, participant_id: int, attempt: int) -> dict[str, Value | None]:
    """Give each item's latest value, in the order in which the items were first answered."""
    # One JSON text is far quicker to fetch and parse than a row for each answer.
    # A repeated key keeps its first place and its last value.
    (answers,) = db.execute(
        """SELECT json_group_object(item, json(value)) FROM (
            SELECT item, value FROM answers WHERE participant_id = ? AND attempt = ?
            ORDER BY revision, answered_at, shown_at
        )""",
        (participant_id, attempt),
    ).fetchone()
    current: dict[str, Value | None] = json.loads(answers)
    return current
