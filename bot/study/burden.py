"""How much a study asks of someone, wave by wave."""

from dataclasses import dataclass
from datetime import date

from bot.study.calendar import Span
from bot.study.model import Study

_EXAMPLE_JOINING = date(2001, 1, 1)


@dataclass(frozen=True)
class Occasion:
    """The waves that open on one day."""

    days_after_joining: int
    waves: tuple[tuple[str, int], ...]  # Instrument and wave number.
    own_questions: int  # At most: branching may hide some.
    carer_questions: int


def first_year(study: Study) -> list[Occasion]:
    """List the occasions of a year from the last plan's start, for someone joining on 1 January."""
    starts = [plan.day_of(0, _EXAMPLE_JOINING) for plan in study.file.schedule]
    end = Span(12, "month").after(max(starts))
    days: dict[date, list[tuple[str, int]]] = {}
    for plan in study.file.schedule:
        limit = 1 if plan.every is None else plan.times
        index = 0
        while index != limit and (day := plan.day_of(index, _EXAMPLE_JOINING)) < end:
            index += 1
            days.setdefault(day, []).append((plan.instrument, index))
    return [_occasion(study, day, waves) for day, waves in sorted(days.items())]


def _occasion(study: Study, day: date, waves: list[tuple[str, int]]) -> Occasion:
    instruments = [study.instruments[name] for name, _number in waves]
    own, carer = (
        sum(len(each.questions) for each in instruments if each.respondent == respondent)
        for respondent in ("self", "proxy")
    )
    return Occasion((day - _EXAMPLE_JOINING).days, tuple(waves), own, carer)
