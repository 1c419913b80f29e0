"""The planned visits that have no row in the database yet, and how each one stands."""

from datetime import date
from math import inf
from typing import Literal, get_args

from bot.protocol.conditions import holds
from bot.protocol.history import VisitKey
from bot.protocol.records import Participant, WaveOutcome, WhyMissed
from bot.protocol.schedule import Visit, is_past_the_end, remaining, was_planned_too_late, window_of
from bot.protocol.turn import Turn
from bot.study.calendar import local

Unsettled = Literal["upcoming", "waiting", "not_applicable", "not_asked", "after_withdrawal"]
VISIT_OUTCOMES: tuple[str, ...] = (
    *get_args(WaveOutcome),
    *get_args(WhyMissed),
    *get_args(Unsettled),
)
NOT_DUE = ("upcoming", "waiting", "not_applicable", "not_asked")
SETTLED_OUTCOMES = tuple(each for each in VISIT_OUTCOMES if each not in ("upcoming", "waiting"))


def unsettled_visits(
    turn: Turn, participant: Participant, until: date | None = None
) -> list[tuple[Visit, Unsettled]]:
    """List them all, but those of a rhythm with no end only up to `until`, or else today."""
    until = until or local(turn.now, participant.timezone).date()
    found: dict[VisitKey, tuple[Visit, Unsettled]] = {}
    for visits in remaining(turn, participant):
        for number, visit in enumerate(visits):
            if participant.status == "withdrawn" and visit.place >= (visit.series.times or inf):
                break  # Only a return would move the end of a plain series.
            is_past = is_past_the_end(turn, participant, visit)
            # An endless rhythm with no date yet is shown by its first visit.
            if visit.series.times is None and (
                is_past or (day > until if (day := visit.day) else number > 0)
            ):
                break
            if visit.key not in found or found[visit.key][1] == "not_applicable":
                found[visit.key] = visit, _outcome(turn, participant, visit, is_past)
    return list(found.values())


def _outcome(turn: Turn, participant: Participant, visit: Visit, is_past: bool) -> Unsettled:
    if participant.screening in ("ineligible", "unfinished"):
        return "not_applicable"
    if is_past and visit.origin:
        return "not_asked"
    if participant.status != "withdrawn":
        return "upcoming" if visit.origin else "waiting"
    window, left_at = window_of(turn, participant, visit), participant.ended_at or turn.now
    if window and (
        was_planned_too_late(turn, participant, window)
        or window.start_by(participant.timezone) <= left_at  # Its date was entered afterwards.
    ):
        return "not_asked"
    applies = holds(turn, participant, visit.series.plan.only_if)
    return "after_withdrawal" if applies else "not_applicable"
