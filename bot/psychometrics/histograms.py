"""A histogram for each score, with the published means marked below it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from bot.instruments.model import Instrument, Score, pick
from bot.psychometrics.sample import Form
from bot.psychometrics.tables import ends_of, values_of
from bot.reports.bars import Group
from bot.reports.document.pages import MARGIN, SMALL, WIDTH, block
from bot.reports.document.table import STRONG
from bot.reports.drawing import Drawing, Point
from bot.reports.rows import share

_ACROSS = 3
_GAP, _AXIS, _TALLEST, _RADIUS = 18, 18, 46, 3
_WIDTH = (WIDTH - _GAP * (_ACROSS - 1)) / _ACROSS
_MOST_BARS, _MOST_TICKS = 19, 7


class Bins(NamedTuple):
    start: float  # The left edge of the first bar.
    width: float
    counts: list[int]


def bins(values: list[float], ends: Sequence[float]) -> Bins:
    """Give each bar equally many possible values. Thirds in bars of a half would look jagged."""
    exact = {each: Fraction(each).limit_denominator(1000) for each in {*values, *ends}}
    grain = Fraction(1, math.lcm(*(each.denominator for each in exact.values())))
    low, high = min(exact.values()), max(exact.values())
    width = grain * math.ceil(((high - low) / grain + 1) / _MOST_BARS)
    counts = Counter((exact[each] - low) // width for each in values)
    bars = range((high - low) // width + 1)
    return Bins(float(low - grain / 2), float(width), [counts[at] for at in bars])


def histograms(
    instrument: Instrument, scores: list[Score], forms: list[Form], groups: list[Group]
) -> Iterator[Drawing]:
    drawn = [(score, values) for score in scores if (values := values_of(score, forms))]
    for start in range(0, len(drawn), _ACROSS):
        row = block()
        for column, (score, values) in enumerate(drawn[start : start + _ACROSS]):
            left = MARGIN + column * (_WIDTH + _GAP)
            means = [(each, each.means[score.id]) for each in groups if score.id in each.means]
            name = STRONG.wrap(pick(score.name, "en") or score.id, _WIDTH, 1)
            about = [f"n = {len(values):,}", *(f"{g.symbol} {mean}" for g, mean in means)]
            top = row.lines(name, left, 8, STRONG)
            top = row.lines(["   ".join(about)], left, top, SMALL)
            found = bins(values, ends_of(instrument, score) or ())
            row.y = max(row.y, _draw(row, found, means, (left + _AXIS, top + 7)))
        yield row


def _draw(row: Drawing, found: Bins, means: list[tuple[Group, float]], corner: Point) -> float:
    """Draw the bars and their axes, and return the lower edge."""
    (left, top), (start, width, counts) = corner, found
    shown = [start, start + width * len(counts), *(mean for _group, mean in means)]
    low, high, base, most = min(shown), max(shown), top + _TALLEST, max(counts)

    def x(value: float) -> float:
        return left + (_WIDTH - _AXIS) * share(value, (low, high))

    for y, count in ((top, most), (base, 0)):
        row.box(left, y, _WIDTH - _AXIS, 0.4, "faint")
        row.label(f"{count:,}", left - 3, y - SMALL.line_height / 2, SMALL, "right")
    for at, count in enumerate(counts):
        edge, height = x(start + at * width), _TALLEST * count / most
        row.box(
            edge + 0.4, base - height, x(start + (at + 1) * width) - edge - 0.8, height, "accent"
        )
    for group, mean in means:
        row.mark((x(mean), base + _RADIUS + 1.5), _RADIUS, "reference", group.corners)
    below = base + 2 * _RADIUS + 2
    for tick in _ticks(low, high):
        row.label(f"{tick:g}", x(tick) - SMALL.width(f"{tick:g}") / 2, below, SMALL)
    return below + SMALL.line_height


def _ticks(low: float, high: float) -> list[float]:
    least = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * each for each in (1, 2, 5, 10, 20) if power * each >= least)
    return [at * step for at in range(math.ceil(low / step), math.floor(high / step) + 1)]
