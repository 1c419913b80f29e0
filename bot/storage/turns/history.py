"""A participant's past, read from the database when a rule asks for it."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from bot.instruments.model import Value
from bot.instruments.results import Treatment
from bot.protocol.history import History, PastAlert, PastAnswer, PastAttempt, TeamMessage, VisitKey
from bot.protocol.records import Attempt, Participant, VisitRecord
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import allocations, team_messages, treatments
from bot.storage.turns.records import (
    ATTEMPTS,
    UNOPENED_VISITS,
    WAVES,
    WAVES_SET_ASIDE,
    Record,
    Row,
    Table,
)
from bot.study.allocations import Allocation, Stratum

_ATTEMPTS_LOOKED_BACK = 12


class StoredHistory(History):
    def __init__(self, db: Connection) -> None:
        self._db = db
        self.rows_read: dict[tuple[Table[Any], Row], Row] = {}  # By table and key.
        self._with_all_visits: set[int] = set()
        self._answers_before: dict[Attempt, dict[str, list[PastAnswer]]] = {}

    def read(self, table: Table[Record], where: str, *values: object) -> list[Record]:
        """Load records, and keep their rows to compare with when the turn is saved."""
        rows = table.rows(self._db, where, *values)
        for row in rows:
            self.rows_read[table, table.key(row)] = row
        return [table.decode(row) for row in rows]

    def visit(self, participant: Participant, key: VisitKey) -> VisitRecord | None:
        if key not in participant.visits and participant.id not in self._with_all_visits:
            self._add_visits(participant, "instrument = ? AND visit = ?", *key)
            participant.visits.setdefault(key, None)
        return participant.visits.get(key)

    def load_visits(self, participant: Participant) -> None:
        if participant.id not in self._with_all_visits:
            self._with_all_visits.add(participant.id)
            self._add_visits(participant, "1")

    def load_waves_set_aside(self, participant: Participant) -> None:
        waves = self.read(WAVES_SET_ASIDE, "participant_id = ?", participant.id)
        participant.waves_set_aside = {(*each.key, each.basis): each for each in waves}

    def attempt(self, participant: Participant, number: int | None) -> Attempt | None:
        if number and (ATTEMPTS, (participant.id, number)) not in self.rows_read:
            self.add_attempts(participant, "number = ?", number)
        return super().attempt(participant, number)

    def add_attempts(self, participant: Participant, where: str, *values: object) -> None:
        """Load attempts, with their answers and their waves."""
        who = participant.id
        for attempt in self.read(ATTEMPTS, f"participant_id = ? AND {where}", who, *values):
            attempt.answers = current_answers(self._db, who, attempt.number)
            participant.attempts.append(attempt)
            if attempt.wave and attempt.status != "open":  # Every open wave is loaded.
                its = (attempt.instrument, attempt.wave)
                self._add_visits(participant, "instrument = ? AND number = ?", *its)

    def _add_visits(self, participant: Participant, where: str, *values: object) -> None:
        """Load visits without replacing a loaded one, which the turn may have changed."""
        where, values = f"participant_id = ? AND {where}", (participant.id, *values)
        waves = self.read(WAVES, where, *values)
        for each in (*waves, *self.read(UNOPENED_VISITS, where, *values)):
            participant.visits.setdefault(each.key, each)

    def attempts(self, participant_id: int, instrument: str) -> Iterator[PastAttempt]:
        for started_at, number, version, status, visit in self._db.execute(
            """SELECT started_at, number, version, status, visit FROM attempts
            WHERE participant_id = ? AND instrument = ? AND started_at NOT NULL
                AND NOT instr(sources, 'earlier')
            ORDER BY 1 DESC, 2 DESC""",
            (participant_id, instrument),
        ).fetchall():
            answers = current_answers(self._db, participant_id, number)
            yield PastAttempt(from_ms(started_at), number, version, status, answers, visit)

    def earlier_results(self, participant_id: int, instrument: str) -> list[datetime]:
        query = """SELECT started_at FROM attempts
            WHERE participant_id = ? AND instrument = ? AND instr(sources, 'earlier')"""
        return [from_ms(at) for (at,) in self._db.execute(query, (participant_id, instrument))]

    def answers_before(self, attempt: Attempt) -> dict[str, list[PastAnswer]]:
        if attempt not in self._answers_before:
            self._answers_before[attempt] = _answers_before(self._db, attempt)
        return self._answers_before[attempt]

    def was_last_logged(
        self, participant_id: int, action: str, detail: str, reason: str, since: datetime
    ) -> bool:
        query = """SELECT detail = ? AND reason IS ? AND at > ? FROM audit
            WHERE participant_id = ? AND action = ? ORDER BY id DESC LIMIT 1"""
        entry = (detail, reason, to_ms(since), participant_id, action)
        return bool(self._db.execute(query, entry).fetchone() == (1,))

    def alerts(self, participant_id: int, attempt: int | None = None) -> list[PastAlert]:
        query = f"""SELECT alert, attempt, acknowledged_at IS NULL, raised_at FROM alerts
            WHERE participant_id = :who {"AND attempt = :attempt" if attempt else ""}"""  # noqa: S608
        rows = self._db.execute(query, {"who": participant_id, "attempt": attempt})
        return [PastAlert(name, attempt, waits, from_ms(at)) for name, attempt, waits, at in rows]

    def treatments(self, participant_id: int) -> list[Treatment]:
        return treatments.of_participant(self._db, participant_id)

    def allocation(self, code: str) -> Allocation | None:
        return allocations.given_to(self._db, code)

    def next_allocation(self, stratum: Stratum) -> Allocation | None:
        return allocations.next_in(self._db, stratum)

    def team_messages(self, participant_id: int) -> list[TeamMessage]:
        return team_messages.of_participant(self._db, participant_id)


def _answers_before(db: Connection, attempt: Attempt) -> dict[str, list[PastAnswer]]:
    began = attempt.started_at and to_ms(attempt.started_at)
    rows = db.execute(
        """WITH recent AS (
            SELECT number, version, started_at, abandoned FROM attempts
            WHERE participant_id = ?1 AND instrument = ?2 AND number != ?3
                AND started_at <= coalesce(?4, started_at) AND NOT instr(sources, 'earlier')
            ORDER BY started_at DESC, number DESC LIMIT ?5
        )
        SELECT item, value, version, confirmed, by_carer OR respondent = 'proxy', started_at,
            max(revision)
        FROM recent CROSS JOIN answers ON participant_id = ?1 AND attempt = number
        WHERE NOT instr(abandoned, json_quote(item))
        GROUP BY number, item ORDER BY started_at DESC, number DESC""",
        (attempt.participant_id, attempt.instrument, attempt.number, began, _ATTEMPTS_LOOKED_BACK),
    )
    found: dict[str, list[PastAnswer]] = {}
    for item, value, version, confirmed, by_carer, started_at, _revision in rows:
        past = value and json.loads(value), version, confirmed, by_carer, from_ms(started_at)
        found.setdefault(item, []).append(PastAnswer(*past))
    return found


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
