"""What a restart with the edited files would change, and for how many people."""

from dataclasses import dataclass
from datetime import datetime

from bot.protocol.records import Participant
from bot.storage.database.connection import Connection, snapshot
from bot.storage.turns import definitions
from bot.storage.turns.planned import people, still_planned
from bot.study.amendments import amendments
from bot.study.calendar import Span
from bot.study.fields import FieldKind
from bot.study.model import Study


@dataclass(frozen=True)
class Preview:
    changes: list[str]
    enrolled: int  # Those who have not withdrawn.
    replanned: int  # Those among them whose coming visits change.
    asks_consent_again: bool
    unblinds: list[str]


def preview(db: Connection, study: Study, now: datetime) -> Preview | None:
    with snapshot(db):
        if not definitions.has_run(db):
            return None
        before = definitions.adopted_study(db, study.folder, study.file)
        if not (changes := amendments(before, study)):
            return None
        after = definitions.would_be_adopted(db, study, now)
        everyone = list(people(db, "status != 'withdrawn'"))
        replanned = sum(
            _to_come(db, before, person, now) != _to_come(db, after, person, now)
            for person in everyone
        )
    is_new = before.file.consent.version != study.file.consent.version
    shown = (name for name, kind in study.file.fields.items() if not kind.blinded)
    unblinds = [name for name in shown if before.file.fields.get(name, FieldKind()).blinded]
    return Preview(changes, len(everyone), replanned, is_new, unblinds)


def _to_come(db: Connection, study: Study, person: Participant, now: datetime) -> set[object]:
    found: set[object] = set()
    until = Span(12, "month").after(now.date())
    for visit, outcome in still_planned(db, study, person, now, until):
        plan = visit.series.plan
        window = (plan.opens_early, plan.start_within, plan.finish_within, plan.closes_after)
        version = study.instruments[plan.instrument].version
        if outcome in ("upcoming", "waiting"):
            found.add((visit.key, visit.day, window, plan.only_if, version))
    return found
