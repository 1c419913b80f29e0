"""Every planned visit with its outcome: one person's, or counted over everyone."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from bot.errors import UserError, suggest
from bot.protocol.records import Participant
from bot.protocol.visits.outcomes import NOT_DUE
from bot.protocol.visits.schedule import Visit
from bot.storage.database.connection import Connection
from bot.storage.database.times import to_ms
from bot.storage.turns.definitions import adopted_study
from bot.storage.turns.planned import lost_to_withdrawal, people, still_planned
from bot.study.calendar import local
from bot.study.fields import FieldKind, FieldValue
from bot.study.model import StudyFile
from bot.study.series import visit_order

_TICK = timedelta(milliseconds=1)
# The visits as they stood just before a moment: open if they closed later, and closed if they were
# reopened later.
VISITS_BEFORE = """(
    SELECT visits.participant_id, visits.instrument, visits.visit, visits.opened_at, planned_on,
        coalesce(earlier.outcome, iif(visits.closed_at >= :before, 'open', visits.outcome))
            AS outcome,
        coalesce(earlier.scorable, iif(visits.closed_at >= :before, 0, visits.scorable))
            AS scorable
    FROM visits LEFT JOIN reopenings AS earlier
        ON earlier.participant_id = visits.participant_id AND earlier.instrument = visits.instrument
        AND earlier.visit IS visits.visit AND earlier.opened_at = visits.opened_at
        AND earlier.closed_at < :before AND :before <= earlier.reopened_at
)"""


class VisitRow(NamedTuple):
    instrument: str
    visit: str | None  # None for a wave of format 1 whose dates imply none.
    planned_on: str | None
    outcome: str
    wave: int | None = None
    attempt: int | None = None
    in_window: int = 1
    scorable: int = 0


@dataclass
class VisitCounts:
    instrument: str
    visit: str | None
    group: FieldValue | None  # The value of the field that the counts are split by.
    outcomes: Counter[str] = field(default_factory=Counter)
    scorable: int = 0

    @property
    def due(self) -> int:
        return sum(count for outcome, count in self.outcomes.items() if outcome not in NOT_DUE)


class Visits:
    """Visits by the schedule that the bot last started with, not by the study file."""

    def __init__(self, db: Connection, file: StudyFile, now: datetime) -> None:
        self._db, self._file, self._now = db, file, now
        self.study = adopted_study(db, Path(), file)
        self.order = cache(partial(_order, self.study.file))

    def fields(self, *, unblind: bool = False) -> dict[str, FieldKind]:
        """List the fields that may be shown. An edit unblinds none before it is audited."""
        declared = [*self.study.file.fields.items(), *self._file.fields.items()]
        blinded = {name for name, kind in declared if kind.blinded and not unblind}
        return {name: kind for name, kind in declared if name not in blinded}

    def blinded_fields(self) -> tuple[str, ...]:
        return tuple(name for name in self.fields(unblind=True) if name not in self.fields())

    def of(self, participant_id: int) -> list[VisitRow]:
        (person,) = people(self._db, "id = ?", participant_id)
        rows = [*stored_visits_of(self._db, participant_id), *self._still_to_come(person)]
        return sorted(rows, key=lambda row: self.order(row.instrument, row.visit))

    def splits(self) -> list[str]:
        """List the fields that put people in groups."""
        return [name for name, kind in self.fields().items() if kind.type in ("text", "integer")]

    def check_split(self, name: str | None) -> None:
        if name in self.blinded_fields():
            raise UserError(f'--by: "{name}" is blinded. Only `pacebot export --unblind` shows it.')
        if name and name not in self.fields():
            hint = suggest(name, self.fields()) or " Name one that is declared under [fields]."
            raise UserError(f'--by: there is no field "{name}".{hint}')

    def counts(
        self, instrument: str | None = None, by: str | None = None, before: datetime | None = None
    ) -> list[VisitCounts]:
        """Count the visits that anyone has been due for, now or as they stood earlier."""
        found: dict[tuple[str, str | None], dict[FieldValue | None, VisitCounts]]
        found = defaultdict(dict)
        for name, visit, group, outcome, count, scorable in self._tallied(instrument, by, before):
            counts = found[name, visit].setdefault(group, VisitCounts(name, visit, group))
            counts.outcomes[outcome] += count
            counts.scorable += scorable
        return [
            found[key][group]
            for key in sorted(found, key=lambda key: self.order(*key))
            for group in sorted(found[key], key=group_order)
            if found[key][group].due
        ]

    def names(self) -> list[str]:
        """List the visits that anyone has reached."""
        rows = self._db.execute("SELECT DISTINCT visit FROM visits WHERE visit NOT NULL")
        return sorted((name for (name,) in rows), key=lambda name: self.order("", name))

    def lost_to_withdrawal(self) -> Iterator[tuple[Participant, Visit]]:
        return lost_to_withdrawal(self._db, self.study, self._now)

    def _tallied(
        self, instrument: str | None, by: str | None, before: datetime | None
    ) -> Iterator[tuple[str, str | None, FieldValue | None, str, int, int]]:
        group = "(SELECT fields ->> :by FROM participants WHERE id = participant_id)"
        last_day = before and str(local(before - _TICK, self.study.file.timezone).date())
        yield from self._db.execute(
            f"""SELECT instrument, visit, {group if by else "NULL"}, outcome,
                count(*), sum(scorable)
            FROM {VISITS_BEFORE if before else "visits"}
            WHERE (:instrument IS NULL OR instrument = :instrument)
                AND (:before IS NULL OR coalesce(opened_at < :before, planned_on <= :last_day))
            GROUP BY 1, 2, 3, 4""",  # noqa: S608
            {
                "instrument": instrument,
                "by": by,
                "before": before and to_ms(before),
                "last_day": last_day,
            },
        ).fetchall()
        for person, visit in self.lost_to_withdrawal():
            is_in_time = not last_day or str(visit.day) <= last_day
            if is_in_time and instrument in (None, visit.series.instrument):
                yield *visit.key, person.fields.get(by or ""), "after_withdrawal", 1, 0

    def _still_to_come(self, person: Participant) -> list[VisitRow]:
        return [
            VisitRow(*visit.key, day.isoformat() if (day := visit.day) else None, outcome)
            for visit, outcome in still_planned(self._db, self.study, person, self._now)
        ]


def stored_visits_of(db: Connection, participant_id: int) -> list[VisitRow]:
    rows = db.execute(
        """SELECT instrument, visit, planned_on, outcome, number, attempt, in_window, scorable
        FROM visits WHERE participant_id = ? ORDER BY planned_on, number, instrument""",
        (participant_id,),
    )
    return list(map(VisitRow._make, rows))


def group_order(value: FieldValue | None) -> tuple[bool, bool, FieldValue]:
    return value is None, isinstance(value, str), "" if value is None else value


def _order(file: StudyFile, instrument: str, visit: str | None) -> tuple[int, str, object]:
    ids = file.instrument_ids
    place = ids.index(instrument) if instrument in ids else len(ids)
    return place, instrument, visit_order(file.series, visit or "")
