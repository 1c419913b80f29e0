"""Which visits a field can move, and the windows that stored visits have by today's fields."""

from collections.abc import Collection
from datetime import date, datetime

from bot.protocol.records import Participant, VisitRecord, Wave
from bot.protocol.turn import Turn
from bot.protocol.visits import outcomes
from bot.protocol.visits.schedule import Visit, Window, following_at, origin_of, upcoming, window_of
from bot.study.model import Study
from bot.study.plans import AFTER_VISIT
from bot.study.series import Series


def series_depending_on(study: Study, fields: Collection[str]) -> list[Series]:
    """List the series that name these fields, and those that count from a visit which may move.

    Any visit of the same instrument may move, because each one ends when the next opens.
    """

    def depends_on_them(series: Series, instruments: set[str]) -> bool:
        anchor, only_if = series.plan.anchor, series.plan.only_if
        named = {anchor, *(study.condition(only_if).fields if only_if else ())}
        if not named.isdisjoint(fields):
            return True
        return anchor.startswith(AFTER_VISIT) and any(
            each.instrument in instruments and not each.is_screening
            for each in study.file.series_with(anchor.removeprefix(AFTER_VISIT))
        )

    found: list[Series] = []
    while True:
        instruments = {each.instrument for each in found}
        more = [each for each in study.file.series if depends_on_them(each, instruments)]
        if more == found:
            return found
        found = more


def series_of_record(study: Study, record: VisitRecord) -> list[Series]:
    """List the series that plan this visit. The screening and removed visits have none."""
    return [
        each
        for each in study.file.series
        if each.instrument == record.instrument and not each.is_screening
        if record.visit in each.places
    ]


def window_now(turn: Turn, participant: Participant, record: VisitRecord) -> Window | None:
    name = record.visit or ""
    visits = [
        Visit(each, each.places[name], name, origin_of(turn, participant, each))
        for each in series_of_record(turn.study, record)
    ]
    applying = (each for each in visits if outcomes.applies(turn, participant, each))
    return window_of(turn, participant, next(applying, visits[0]) if visits[1:] else visits[0])


def next_opening(
    turn: Turn, participant: Participant, window: Window, waves: list[Wave]
) -> datetime | None:
    """Like `following_at`, but also count later visits that are already due or are in `waves`."""
    instrument = window.visit.series.instrument
    windows: list[Window | None] = [
        each
        for each in upcoming(turn, participant)
        if each.visit.series.instrument == instrument and each.opens_at <= turn.now
    ]
    later = (
        each
        for each in waves
        if each.instrument == instrument and (each.planned_on or date.min) > window.planned_on
    )
    if first := min(later, key=lambda each: each.planned_on or date.min, default=None):
        windows.append(window_now(turn, participant, first))
    moments = [
        each.opens_at
        for each in windows
        if each and each.visit.key != window.visit.key and each.opens_at > window.opens_at
        if outcomes.applies(turn, participant, each.visit)
    ]
    return min(filter(None, [following_at(turn, participant, window), *moments]), default=None)
