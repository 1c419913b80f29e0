"""The visits that lie ahead of stored participants, outside any turn."""

from collections.abc import Iterator
from datetime import date, datetime

from bot.protocol.records import Outcome, Participant, State
from bot.protocol.turn import Turn
from bot.protocol.visits.planned import planned_visits
from bot.protocol.visits.schedule import Visit
from bot.storage.database.connection import Connection
from bot.storage.turns.history import StoredHistory
from bot.storage.turns.records import PARTICIPANTS, TRACKS
from bot.study.model import Study


def people(db: Connection, where: str, *values: object) -> Iterator[Participant]:
    """Load participants with only the records that their calendars need."""
    for person in map(PARTICIPANTS.decode, PARTICIPANTS.rows(db, where, *values)):
        tracks = map(TRACKS.decode, TRACKS.rows(db, "participant_id = ?", person.id))
        person.tracks = {each.instrument: each for each in tracks}
        yield person


def still_planned(
    db: Connection, study: Study, person: Participant, now: datetime, until: date | None = None
) -> list[tuple[Visit, Outcome]]:
    turn = Turn(study=study, state=State(history=StoredHistory(db)), now=now)
    return planned_visits(turn, person, until)


def lost_to_withdrawal(
    db: Connection, study: Study, now: datetime
) -> Iterator[tuple[Participant, Visit]]:
    """List the visits that have fallen due for people who are away. No turn has stored these."""
    for person in people(db, "status = 'withdrawn'"):
        today = person.day_of(now)
        for visit, outcome in still_planned(db, study, person, now):
            if outcome == "after_withdrawal" and (day := visit.day) and day <= today:
                yield person, visit


def store_before_they_go(db: Connection, before: Study, after: Study, now: datetime) -> None:
    """Store withdrawn people's past visits before an amendment removes them from the plan."""
    staying = set(map(after.file.plan_key, after.file.series))
    db.executemany(
        """INSERT INTO visits (participant_id, instrument, visit, planned_on, outcome)
        VALUES (?, ?, ?, ?, 'after_withdrawal')""",
        [
            (person.id, *visit.key, str(visit.day))
            for person, visit in lost_to_withdrawal(db, before, now)
            if before.file.plan_key(visit.series) not in staying
        ],
    )
