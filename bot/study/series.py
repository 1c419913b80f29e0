"""The visits that a schedule plans, with their names. These are the same for everyone."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from bot.study.calendar import LONGEST_DAYS, Span
from bot.study.plans import AFTER_VISIT, JOINING, NO_TIME, Plan

BASELINE = "baseline"
_DAYS_IN = {"day": 1, "week": 7, "month": 30.44}
_OFFSET_IN_A_NAME = re.compile(r"(day|week|month)_(minus_)?(\d+)")


@dataclass(frozen=True, eq=False)
class Series:
    """Visits of one instrument that count from one anchor: a rhythm's, or a single named one."""

    plan: Plan
    first: Span
    fixed_name: str = ""
    is_screening: bool = False
    # If set, waves keep coming until a person has had `times` of them, so time away or a late start
    # moves its end. Otherwise each visit keeps its day, whether or not it opens.
    counts_waves: bool = False
    _names: dict[int, str] = field(default_factory=dict, repr=False)
    _offsets: dict[int, tuple[Span, ...]] = field(default_factory=dict, repr=False)

    @property
    def instrument(self) -> str:
        return self.plan.instrument

    @cached_property
    def times(self) -> int | None:
        return self.plan.times if self.plan.rhythm else 1

    @cached_property
    def key(self) -> str:
        """A text that changes whenever the days of the visits would change."""
        plan = self.plan
        key = f"{plan.rhythm}|{self.first}|{plan.times}"
        is_bare = plan.anchor == JOINING and not self.fixed_name
        return key if is_bare else f"{key}|{plan.anchor}|{self.fixed_name}"

    @property
    def meaning(self) -> str:
        return f"{self.first} from {self.plan.anchor}"

    def visits(self, start: int = 0, *, all_of_them: bool = False) -> Iterator[tuple[int, str]]:
        """Give each visit's index and name. With `all_of_them`, a rhythm goes on past `times`."""
        every = self.plan.rhythm
        most = LONGEST_DAYS // every.most_days + 1 if every else 1
        for index in range(start, most if all_of_them else min(most, self.times or most)):
            if index not in self._names:
                self._names[index] = self.fixed_name or self._name(index)
            yield index, self._names[index]

    @cached_property
    def places(self) -> dict[str, int]:
        """The index of each visit, by its name."""
        return {name: index for index, name in self.visits()}

    def offsets(self, index: int) -> tuple[Span, ...]:
        """Give the steps from the anchor to a visit. Days and months cannot be added up."""
        if index not in self._offsets:
            since_first = (self.plan.rhythm or NO_TIME) * index
            if since_first.unit == self.first.unit:
                steps = [Span(since_first.count + self.first.count, self.first.unit)]
            else:
                steps = [self.first, since_first]
            self._offsets[index] = tuple(step for step in steps if step.count)
        return self._offsets[index]

    def day_of(self, index: int, origin: date) -> date:
        """Date a visit. Each counts from the anchor, so 31 January keeps its 31st."""
        for step in self.offsets(index):
            origin = step.after(origin)
        return origin

    def _name(self, index: int) -> str:
        spans = filter(None, (self.first, self.plan.rhythm))
        in_weeks = all(span.count % 7 == 0 for span in spans if span.unit == "day")
        parts = [_step_name(step, in_weeks) for step in self.offsets(index)]
        if self.plan.anchor == JOINING:
            return "_".join(parts) or BASELINE
        return "_".join([anchor_name(self.plan.anchor), *(parts or ["day_0"])])


def series_of(schedule: Sequence[Plan]) -> list[Series]:
    entries, found = Counter(plan.instrument for plan in schedule), []
    for plan in schedule:
        if plan.at:
            found += [Series(plan, offset, name) for name, offset in plan.at.items()]
        elif not plan.is_on_request:
            counted = plan.counted(is_the_only_entry=entries[plan.instrument] == 1)
            found.append(Series(plan, plan.start_after, counts_waves=counted == "waves"))
    return found


def anchor_name(anchor: str) -> str:
    name = anchor.removeprefix(AFTER_VISIT).replace("-", "")
    return f"from_{name}" if name[0].isdigit() else name


def visit_order(series: Sequence[Series], visit: str) -> tuple[float, float, str]:
    """Sort visits as the protocol runs: by anchor in the order of the file, and then by offset."""
    anchors = list(dict.fromkeys(each.plan.anchor for each in series))
    for each in series:
        if each.fixed_name == visit:
            rank = -1 if each.is_screening else anchors.index(each.plan.anchor)
            return rank, each.first.count * _DAYS_IN[each.first.unit], visit
    prefixes = {f"{anchor_name(each)}_": each for each in anchors if each != JOINING}
    prefix = max((each for each in prefixes if visit.startswith(each)), key=len, default="")
    steps = _OFFSET_IN_A_NAME.findall(visit.removeprefix(prefix))
    days = sum(_DAYS_IN[unit] * int(number) * (-1 if minus else 1) for unit, minus, number in steps)
    if not (steps or visit == BASELINE):  # An amendment has removed it.
        return len(anchors), 0, visit
    anchor = prefixes.get(prefix, JOINING)
    return anchors.index(anchor) if anchor in anchors else -0.5, days, visit


def _step_name(step: Span, in_weeks: bool) -> str:
    is_weeks = in_weeks and step.unit == "day"
    name = f"week_{step.count // 7}" if is_weeks else f"{step.unit}_{step.count}"
    return name.replace("-", "minus_")
