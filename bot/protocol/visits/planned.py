"""The planned visits that have no row in the database yet, with the outcome of each."""

from dataclasses import replace
from datetime import date
from math import inf
from typing import get_args

from bot.protocol.history import VisitKey
from bot.protocol.records import Outcome, Participant, VisitRecord
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes
from bot.protocol.visits.schedule import Visit, is_past_the_end, remaining

VISIT_OUTCOMES: tuple[str, ...] = get_args(Outcome)
STORED_OUTCOMES = tuple(each for each in VISIT_OUTCOMES if each not in ("upcoming", "waiting"))


def planned_visits(
    turn: Turn, participant: Participant, until: date | None = None
) -> list[tuple[Visit, Outcome]]:
    """List the visits. A rhythm with no end is listed up to `until`, which defaults to today."""
    until = until or participant.day_of(turn.now)
    turn.state.history.load_visits(participant)
    found = _without_a_record(turn, participant, until)
    # For someone who has left, a visit that follows another counts from the other's planned day.
    supposed = replace(participant, visits=dict(participant.visits), visits_behind={})
    while participant.status == "withdrawn" and not all(each.origin for each, _ in found.values()):
        for key, (visit, outcome) in found.items():
            if visit.origin:
                supposed.visits[key] = VisitRecord(participant.id, *key, visit.day, outcome, None)
        more = {
            key: (visit, outcome)
            for key, (visit, outcome) in _without_a_record(turn, supposed, until).items()
            if visit.origin and not visit.series.counts_waves
        }
        if not more:
            break
        found |= more
    return list(found.values())


def _without_a_record(
    turn: Turn, participant: Participant, until: date
) -> dict[VisitKey, tuple[Visit, Outcome]]:
    found: dict[VisitKey, list[Visit]] = {}
    for visits in remaining(turn, participant):
        for number, visit in enumerate(visits):
            if participant.status == "withdrawn" and visit.place >= (visit.series.times or inf):
                break  # Only a return would move the end of a series that counts waves.
            # An endless rhythm with no date yet is shown by its first visit.
            if visit.series.times is None and (
                is_past_the_end(turn, participant, visit)
                or (day > until if (day := visit.day) else number > 0)
            ):
                break
            found.setdefault(visit.key, []).append(visit)
    return {key: outcomes.before_its_time(turn, participant, same) for key, same in found.items()}
