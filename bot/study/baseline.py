"""Which of a person's visits is the baseline, in conditions and in exports alike."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from bot.study.plans import SCREENING_VISIT
from bot.study.series import BASELINE


class Planned(NamedTuple):
    name: str | None
    day: date | None
    has_opened: bool


def baseline_visit(visits: Iterable[Planned], joined_on: date) -> str | None:
    """Name the first of one instrument's visits, which come in the schedule's order.

    Visits that were over before joining do not count, and nor does screening beside a "baseline".
    """
    named = [
        each
        for each in visits
        if each.name and (each.has_opened or (each.day or date.max) >= joined_on)
    ]
    if any(each.name == BASELINE for each in named):
        named = [each for each in named if each.name != SCREENING_VISIT]
    if not named or named[0].day is None:
        return None
    return min(named, key=lambda each: each.day or date.max).name
