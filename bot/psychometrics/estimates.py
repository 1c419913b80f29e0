"""The statistics, on plain lists of numbers."""

import math
import statistics
from collections.abc import Sequence
from importlib.util import find_spec
from typing import NamedTuple

from bot.errors import needs_stats

Numbers = Sequence[float]
FEWEST = 3  # Any two people lie on a line.
_NOISE = 1e-9  # Equal scores can differ in their last digit, if their answers differ.


class UndefinedError(Exception):
    """A figure cannot be given. The message is the note that stands in its place."""


class Agreement(NamedTuple):
    icc: float
    interval: tuple[float, float] | None
    sem: float


def is_same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-12, abs_tol=_NOISE)


def varies(values: Numbers) -> bool:
    return not is_same(min(values), max(values))


def alpha(rows: Sequence[Numbers]) -> float:
    """Give Cronbach's raw alpha, from a row for each person."""
    if len(rows) < FEWEST:
        raise UndefinedError(f"No alpha: fewer than {FEWEST} people answered every item.")
    # R's psych drops an item that does not vary, so it is not counted here either.
    items = [each for each in zip(*rows, strict=True) if varies(each)]
    totals = [math.fsum(row) for row in rows]
    if len(items) < 2 or not varies(totals):
        raise UndefinedError("No alpha: there is no variance in the items or in their sum.")
    within = math.fsum(map(statistics.variance, items))
    return len(items) / (len(items) - 1) * (1 - within / statistics.variance(totals))


def pearson(first: Numbers, second: Numbers) -> float:
    if len(first) < FEWEST:
        raise UndefinedError(f"No correlation: fewer than {FEWEST} people have both scores.")
    if not (varies(first) and varies(second)):
        raise UndefinedError("No correlation: there is no variance in one of the scores.")
    return max(-1.0, min(1.0, statistics.correlation(first, second)))


def require_scipy() -> None:
    if not find_spec("scipy"):
        raise needs_stats("A retest")


def agreement(pairs: Sequence[tuple[float, float]]) -> Agreement:
    """Give the two-way ICC for the absolute agreement of single measures, on two occasions."""
    from scipy.stats import f

    n = len(pairs)
    if n < FEWEST:
        raise UndefinedError(f"No ICC: fewer than {FEWEST} people have the score at both visits.")
    sums = [a + b for a, b in pairs]
    changes = [b - a for a, b in pairs]
    if not varies(sums):
        raise UndefinedError("No ICC: there is no variance between people.")
    # With two occasions, the mean squares of the analysis of variance reduce to these.
    people, error = statistics.variance(sums) / 2, statistics.variance(changes) / 2
    visits = n * statistics.fmean(changes) ** 2 / 2
    icc = (people - error) / (people + error + 2 * (visits - error) / n)
    sem = math.sqrt(error + (visits - error) / n)
    if is_same(sem, 0):
        return Agreement(1.0, None, 0.0)
    # Satterthwaite's degrees of freedom, multiplied through so that `error` may be 0.
    of_visits, of_error = 2 * icc * visits, (n * (1 + icc) - 2 * icc) * error
    freedom = (of_visits + of_error) ** 2 / (of_visits**2 + of_error**2 / (n - 1))
    low, high = float(f.ppf(0.975, n - 1, freedom)), float(f.ppf(0.975, freedom, n - 1))
    noise = 2 * visits + (n - 2) * error
    lower = n * (people - low * error) / (low * noise + n * people)
    upper = n * (high * people - error) / (noise + n * high * people)
    return Agreement(icc, (lower, upper) if math.isfinite(lower + upper) else None, sem)
