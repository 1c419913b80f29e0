"""The geometry of a small chart of one figure over time. A template draws it as SVG."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import ceil, floor, fsum, sqrt

from bot.storage.queries.aggregates import Tally
from bot.storage.staff.members import FEWEST_PEOPLE, Member

WIDTH, HEIGHT = 300, 168
LEFT, RIGHT, TOP, BOTTOM = 34, 292, 10, 142
_INSET = 14
_DIGIT_WIDTH = 7.5
_LABEL_GAP = 4.0


@dataclass(frozen=True)
class Point:
    at: float
    label: str
    value: float | None  # None breaks the line.
    low: float | None = None
    high: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    low: float
    high: float
    note: str


@dataclass(frozen=True)
class Chart:
    runs: list[list[Mark]]  # Stretches with no gap.
    x_labels: list[tuple[float, str]]
    y_labels: list[tuple[float, str]]


def chart_of(points: Sequence[Point], lowest: float | None, highest: float | None) -> Chart:
    """Lay out points that are in order. The axis is the whole range, where there is one."""
    seen = [v for each in points for v in (each.value, each.low, each.high) if v is not None]
    bounds = seen + [each for each in (lowest, highest) if each is not None]
    bottom = floor(min(bounds, default=0))
    top = max(ceil(max(bounds, default=1)), bottom + 1)
    first, last = points[0].at, points[-1].at

    def x_of(at: float) -> float:
        share = (at - first) / (last - first) if last > first else 0.5
        return round(LEFT + _INSET + share * (RIGHT - LEFT - 2 * _INSET), 1)

    def y_of(value: float) -> float:
        return round(BOTTOM - (value - bottom) / (top - bottom) * (BOTTOM - TOP), 1)

    runs: list[list[Mark]] = [[]]
    for point in points:
        if (value := point.value) is None:
            runs.append([])
            continue
        low, high = (y_of(value if end is None else end) for end in (point.low, point.high))
        runs[-1].append(Mark(x_of(point.at), y_of(value), low, high, point.note))
    steps = next((count for count in (4, 3, 5, 2) if (top - bottom) % count == 0), 1)
    ticks = range(bottom, top + 1, (top - bottom) // steps)
    return Chart(
        runs=[run for run in runs if run],
        x_labels=_spaced([(x_of(each.at), each.label) for each in points]),
        y_labels=[(y_of(tick), str(tick) if abs(tick) < 1e5 else f"{tick:.0g}") for tick in ticks],
    )


def _spaced(labels: list[tuple[float, str]]) -> list[tuple[float, str]]:
    """Keep the labels that fit, and move any at the edge inwards so that none is cut off."""
    kept: list[tuple[float, str]] = []
    taken = -_LABEL_GAP
    for x, text in labels:
        half = len(text) * _DIGIT_WIDTH / 2
        x = round(max(half, min(x, WIDTH - half)), 1)
        if x - half >= taken + _LABEL_GAP:
            kept.append((x, text))
            taken = x + half
    return kept


@dataclass(frozen=True)
class Spread:
    n: int
    mean: float
    sd: float | None  # Of a sample, so one value has none.
    q1: float
    median: float
    q3: float


def spread_of(tally: Tally) -> Spread:
    """Quartiles are interpolated as R and pandas do by default."""
    values = sorted(tally)
    ranks = list(accumulate(tally[value] for value in values))
    n = ranks[-1]

    def quantile(share: float) -> float:
        below, between = divmod((n - 1) * share, 1)
        low, high = (values[bisect_right(ranks, min(rank, n - 1))] for rank in (below, below + 1))
        return low + (high - low) * between

    mean = fsum(value * count for value, count in tally.items()) / n
    squares = fsum((value - mean) * (value - mean) * count for value, count in tally.items())
    sd = sqrt(squares / (n - 1)) if n > 1 else None
    return Spread(n, mean, sd, quantile(0.25), quantile(0.5), quantile(0.75))


def is_too_few(member: Member, people: int) -> bool:
    """A figure about so few people would tell a viewer about one of them."""
    return not member.is_manager and 0 < people < FEWEST_PEOPLE
