"""Filling a database with an invented cohort."""

from collections.abc import Iterable
from datetime import datetime
from random import Random

from bot.protocol.facts import Audited, ConsentGiven, Fact
from bot.storage.database.connection import Connection, empty_wal, transaction
from bot.storage.database.times import as_stored
from bot.storage.invented.history import Historian
from bot.storage.invented.label import mark_invented
from bot.storage.invented.people import Person, invent_person
from bot.storage.invented.recipe import Recipe
from bot.storage.turns import definitions
from bot.storage.turns.facts import write_facts
from bot.storage.turns.records import (
    ACCOUNTS,
    ATTEMPTS,
    PARTICIPANTS,
    ROLES,
    TRACKS,
    WAVES,
    Record,
    Table,
)
from bot.study.model import Study

_WAVES_PER_COMMIT = 2000


def fill(db: Connection, study: Study, recipe: Recipe, now: datetime) -> list[int]:
    """Add the cohort to a study that has no real data. Return the participants' ids, by index."""
    mark_invented(db)
    now = as_stored(now)
    study = definitions.adopt(db, study, now)
    random = Random(recipe.seed)  # noqa: S311
    ids = random.sample(range(1, 2**48), recipe.participants)
    historian = Historian(study, recipe, now, random)
    # In the order of the tables' keys, so that each page is written once.
    order = sorted(range(len(ids)), key=ids.__getitem__)
    size = max(1, _WAVES_PER_COMMIT // (recipe.waves * len(study.instruments)))
    for start in range(0, len(order), size):
        people = [
            invent_person(index, ids[index], study, recipe, now, random)
            for index in order[start : start + size]
        ]
        for person in people:
            historian.live(person)
        with transaction(db):
            for person in people:
                _write(db, person)
    empty_wal(db, wait=False)
    return ids


def _write(db: Connection, person: Person) -> None:
    participant = person.participant
    _insert(db, ACCOUNTS, person.accounts.values())
    _insert(db, PARTICIPANTS, [participant])
    _insert(db, ROLES, participant.roles.values())
    _insert(db, TRACKS, participant.tracks.values())
    _insert(db, WAVES, participant.waves)
    _insert(db, ATTEMPTS, participant.attempts)
    db.executemany(
        """INSERT INTO answers (
            participant_id, attempt, item, revision,
            value, respondent, language, sitting, energy, shown_at, answered_at
        ) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        sorted(person.answers),
    )
    db.executemany(
        """INSERT INTO scores (participant_id, attempt, score, value, se, items_answered, imputed)
        VALUES (?, ?, ?, ?, ?, ?, ?)""",
        person.scores,
    )
    for role in participant.roles.values():
        version, actor = role.consent_version, "carer" if role.kind == "carer" else "participant"
        facts: list[Fact] = [
            ConsentGiven(participant.id, role.kind, version, participant.language, "Invented", ""),
            Audited(actor, "consent", participant.id, f"version {version}"),
        ]
        write_facts(db, facts, role.since)
    if person.withdrawn_at:
        write_facts(db, [Audited("participant", "withdrawal", participant.id)], person.withdrawn_at)


def _insert(db: Connection, table: Table[Record], records: Iterable[Record]) -> None:
    for record in records:
        table.insert(db, table.encode(record))
