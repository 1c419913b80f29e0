"""One participant's data, read from the database as it is asked for."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

from bot.instruments.model import Instrument, Value
from bot.instruments.results import ScoreValue
from bot.instruments.scoring import score
from bot.protocol.records import AIDS
from bot.storage.database.connection import Connection
from bot.storage.queries import export_rows
from bot.storage.queries.export_rows import (
    AnswerRow,
    AttemptRow,
    ConsentRow,
    ParticipantRow,
    Slice,
    WaveRow,
)

Versions = Mapping[tuple[str, str], Instrument]  # By id and version, oldest first.


def decoded(stored: str | None) -> Value | None:
    if stored is None:
        return None
    # Nearly every answer is a small code, and the JSON parser is ten times slower.
    value: Value = int(stored) if stored.isdecimal() else json.loads(stored)
    return value


@lru_cache(maxsize=64)
def _members(stored: str) -> frozenset[str]:
    """Read a JSON list. Nearly every attempt has the same ones."""
    return frozenset(json.loads(stored))


@lru_cache(maxsize=4096)
def _score_value(stored: tuple[float | None, float | None, int, int]) -> ScoreValue:
    value, se, items_answered, imputed = stored
    return ScoreValue(value, se, items_answered, bool(imputed))


@dataclass
class Attempt:
    db: Connection
    participant_id: int
    row: AttemptRow
    instrument: Instrument  # The version that it was answered under.

    @property
    def abandoned(self) -> frozenset[str]:
        return _members(self.row.abandoned)

    @cached_property
    def history(self) -> list[AnswerRow]:
        """Every revision, in the instrument's order."""
        revisions = export_rows.revisions(self.db, self.participant_id, self.row.number)
        positions = self.instrument.positions
        return sorted(revisions, key=lambda answer: positions[answer.item])

    @cached_property
    def answers(self) -> dict[str, AnswerRow]:
        """The answers that count: the last of each item that branching still shows."""
        answers = {each.item: each for each in self.history}
        for item in self.abandoned:
            answers.pop(item, None)
        return answers

    @cached_property
    def values(self) -> dict[str, Value | None]:
        return {item: decoded(answer.value) for item, answer in self.answers.items()}

    @cached_property
    def respondent(self) -> str | None:
        respondents = {answer.respondent for answer in self.answers.values()}
        return "mixed" if len(respondents) > 1 else next(iter(respondents), None)

    @property
    def origin(self) -> tuple[str, int]:
        """How the answers came in, and whether staff have corrected any."""
        sources = _members(self.row.sources)
        ways = [each for each in sources if each != "correction"]
        return "mixed" if ways[1:] else ways[0], int("correction" in sources)

    @property
    def aids(self) -> list[int]:
        """A flag for each of the things that can make answering easier."""
        return [int(each in _members(self.row.aids)) for each in AIDS]

    @cached_property
    def scores(self) -> dict[str, ScoreValue]:
        if self.row.status == "open":  # Scores are stored only when an attempt closes.
            return score(self.instrument, self.values)
        rows = export_rows.stored_scores(self.db, self.participant_id, self.row.number)
        stored = {row[0]: _score_value(row[1:]) for row in rows}
        return {each.id: stored[each.id] for each in self.instrument.scores}


@dataclass
class ParticipantData:
    db: Connection
    person: ParticipantRow
    versions: Versions

    @cached_property
    def consents(self) -> list[ConsentRow]:
        return export_rows.consents(self.db, self.person.id)

    @cached_property
    def waves(self) -> list[WaveRow]:
        return export_rows.waves(self.db, self.person.id)

    @cached_property
    def attempts(self) -> list[Attempt]:
        return [
            Attempt(self.db, self.person.id, row, self.versions[row.instrument, row.version])
            for row in export_rows.started_attempts(self.db, self.person.id)
        ]


def participant_data(
    db: Connection, versions: Versions, now: datetime, part: Slice
) -> Iterator[ParticipantData]:
    for person in export_rows.participants(db, part, now):
        yield ParticipantData(db, person, versions)
