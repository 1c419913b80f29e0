"""The middle and the spread of tallied values."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from math import fsum, sqrt

from bot.storage.research.aggregates import Tally
from bot.storage.research.staff import Member

FEWEST_PEOPLE = 5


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
