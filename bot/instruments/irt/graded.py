"""The graded response model, with D = 1: P(X >= k) = 1 / (1 + exp(-a (theta - b_k)))."""

from itertools import pairwise
from math import exp, expm1, log, log1p, tanh

from bot.instruments.model import ItemParameters


def at_least(item: ItemParameters, theta: float) -> list[float]:
    """Give the chance of reaching each threshold. Unlike exp, tanh cannot overflow."""
    half = item.slope / 2
    return [0.5 + 0.5 * tanh(half * (theta - threshold)) for threshold in item.thresholds]


def information(item: ItemParameters, theta: float) -> float:
    """Fisher information, in a form that divides by no chance, since one may be 0."""
    total = 0.0
    for upper, lower in pairwise((1.0, *at_least(item, theta), 0.0)):
        total += (upper - lower) * (1 - upper - lower) ** 2
    return item.slope**2 * total


def most_information(item: ItemParameters) -> float:
    """Bound the information at any theta, by that of an item with endless categories."""
    return item.slope**2 / 3


def log_chance(item: ItemParameters, category: int, theta: float) -> float:
    """Work from a product of terms: far from the item, two chances differ by less than a float."""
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
