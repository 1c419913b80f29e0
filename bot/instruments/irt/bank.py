"""An instrument's calibrated items: the estimate from some answers, and the best item to add."""

from array import array
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from itertools import pairwise
from math import exp, expm1, log, log1p, sqrt, tanh
from operator import mul
from typing import NamedTuple

from bot.instruments.expressions.evaluation import Values, weights_of
from bot.instruments.formulas import Outcome
from bot.instruments.model import Calibration, Code, Item, ItemParameters

Pattern = tuple[tuple[str, int], ...]  # Items by id, each with the category that was chosen.
_REMEMBERED = 256  # A tap asks several times about the same answers.


class Estimate(NamedTuple):
    theta: float
    se: float


def categories_of(item: Item) -> dict[Code, int]:
    """Number the options from 0 by rising weight. One with none, such as "don't know", is blank."""
    weights = {code: weight for code, weight in weights_of(item).items() if weight is not None}
    levels = sorted(set(weights.values()))
    return {code: levels.index(weight) for code, weight in weights.items()}


class Bank:
    def __init__(self, calibration: Calibration, items: Mapping[str, Item]) -> None:
        self.parameters, self.min_items = calibration.parameters, calibration.min_items
        self.categories = {name: categories_of(items[name]) for name in self.parameters}
        numbered = enumerate(self.parameters.items())
        self._steepest_first = sorted(numbered, key=lambda each: -each[1][1].slope)
        low, high, points = calibration.grid
        self._grid = [low + (high - low) * at / (points - 1) for at in range(points)]
        self._log_prior = [-theta * theta / 2 for theta in self._grid]
        self._log_chances = cache(self._log_chances_on_grid)
        self.estimate = lru_cache(_REMEMBERED)(self._estimate)
        self.most_informative = lru_cache(_REMEMBERED)(self._most_informative)

    def pattern(self, values: Values) -> Pattern:
        """List the answers sorted, so that their order cannot change a score's last digit."""
        found = []
        for name, code in values.items():
            categories = self.categories.get(name, {})
            if isinstance(code, int | str) and code in categories:
                found.append((name, categories[code]))
        return tuple(sorted(found))

    def _estimate(self, pattern: Pattern) -> Estimate:
        """Give the posterior's mean and standard deviation, by the trapezoid rule."""
        if not pattern:
            return Estimate(0, 1)
        terms = (self._log_chances(*answer) for answer in pattern)
        logs: list[float] = list(map(sum, zip(self._log_prior, *terms, strict=True)))
        peak = max(logs)
        weights = [exp(each - peak) for each in logs]
        weights[0] /= 2
        weights[-1] /= 2
        total = sum(weights)
        theta = sum(map(mul, weights, self._grid)) / total
        squares = [(point - theta) ** 2 for point in self._grid]
        return Estimate(theta, sqrt(sum(map(mul, weights, squares)) / total))

    def _most_informative(self, theta: float, left_out: frozenset[str]) -> tuple[str, float]:
        """Find the most informative item. In a tie, the first in the file is taken."""
        best = (-1.0, 0, "")
        for place, (name, item) in self._steepest_first:
            if most_information(item) < best[0]:
                break
            if name not in left_out:
                best = max(best, (information(item, theta), -place, name))
        return best[2], best[0]

    def _log_chances_on_grid(self, name: str, category: int) -> Iterable[float]:
        item = self.parameters[name]
        return array("d", (log_chance(item, category, theta) for theta in self._grid))


class PatternScore:
    """Theta on some scale. A program calls it as it calls a formula."""

    may_skip_blanks = False  # The standard error already says what the blanks cost.

    def __init__(self, bank: Bank, mean: float, sd: float) -> None:
        self.names = tuple(bank.parameters)
        self._bank, self._mean, self._sd = bank, mean, sd

    def __call__(self, values: Values) -> Outcome:
        pattern = self._bank.pattern(values)
        if len(pattern) < self._bank.min_items:
            return Outcome()
        theta, se = self._bank.estimate(pattern)
        return Outcome(self._mean + self._sd * theta, self._sd * se)


def at_least(item: ItemParameters, theta: float) -> list[float]:
    """Give the chance of reaching each threshold. Unlike exp, tanh cannot overflow."""
    half = item.slope / 2
    return [0.5 + 0.5 * tanh(half * (theta - threshold)) for threshold in item.thresholds]


def information(item: ItemParameters, theta: float) -> float:
    """Fisher information, in a form that never divides by a probability, which may be 0."""
    total = 0.0
    for upper, lower in pairwise((1.0, *at_least(item, theta), 0.0)):
        total += (upper - lower) * (1 - upper - lower) ** 2
    return item.slope**2 * total


def most_information(item: ItemParameters) -> float:
    """Give an upper bound on information: the limit for infinitely many categories."""
    return item.slope**2 / 3


def log_chance(item: ItemParameters, category: int, theta: float) -> float:
    """Give a category's log probability as a product: a difference would round to 0 far out."""
    slope, thresholds = item.slope, item.thresholds
    is_lowest, is_highest = category == 0, category == len(thresholds)
    total = 0.0
    if not is_lowest:
        total += _log_logistic(slope * (theta - thresholds[category - 1]))
    if not is_highest:
        total += _log_logistic(slope * (thresholds[category] - theta))
    if not (is_lowest or is_highest):
        total += log(-expm1(slope * (thresholds[category - 1] - thresholds[category])))
    return total


def _log_logistic(x: float) -> float:
    return min(x, 0) - log1p(exp(-abs(x)))
