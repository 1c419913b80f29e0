"""The functions that an expression may call."""

import math
import statistics
import sys
from collections.abc import Callable, Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from functools import partial
from typing import NamedTuple

from bot.instruments.expressions.values import (
    Result,
    as_number,
    calculate,
    equal,
    is_blank,
    is_true,
)

Summary = Callable[[Sequence[float]], float]


class Function(NamedTuple):
    apply: Callable[..., Result]
    usage: str
    fewest: int = 1
    most: int = 1


def rounded(number: float, places: float = 0, mode: str = ROUND_HALF_UP) -> float:
    """Round half away from zero. Fifteen digits drop the noise that makes 1.005 round down."""
    exact = Decimal(f"{number:.15g}")
    return float(exact.scaleb(int(places)).to_integral_value(mode).scaleb(-int(places))) + 0.0


def _over_numbers(summarise: Summary) -> Function:
    def apply(*values: Result) -> float | None:
        numbers = [number for value in values if (number := as_number(value)) is not None]
        return calculate(partial(summarise, numbers)) if numbers else None

    return Function(apply, "a, b, …", 1, sys.maxsize)


def _rounding(mode: str) -> Function:
    return Function(partial(calculate, partial(rounded, mode=mode)), "number, decimals", 1, 2)


def _count(*values: Result) -> int:
    return sum(len(value) if isinstance(value, list) else not is_blank(value) for value in values)


def _has(chosen: Result, code: Result) -> bool:
    return not is_blank(chosen) and equal(chosen, code)


def _is_integer(value: Result) -> bool:
    number = as_number(value)
    return number is not None and number % 1 == 0


def _contains(text: Result, part: Result) -> bool:
    return text is not None and part is not None and str(part).lower() in str(text).lower()


def _days_between(start: Result, end: Result) -> int | None:
    try:
        return (date.fromisoformat(str(end)) - date.fromisoformat(str(start))).days
    except ValueError:
        return None


# As functions, these skip blanks, and are blank when every argument is.
AGGREGATES: dict[str, Summary] = {
    "sum": math.fsum,
    "mean": lambda numbers: math.fsum(numbers) / len(numbers),
    "median": statistics.median,
    "stdev": statistics.stdev,
    "min": min,
    "max": max,
}

FUNCTIONS = {name: _over_numbers(summarise) for name, summarise in AGGREGATES.items()} | {
    "if": Function(lambda test, yes, no: yes if is_true(test) else no, "test, then, else", 3, 3),
    "round": _rounding(ROUND_HALF_UP),
    "rounddown": _rounding(ROUND_FLOOR),
    "roundup": _rounding(ROUND_CEILING),
    "abs": Function(partial(calculate, abs), "number"),
    "sqrt": Function(partial(calculate, math.sqrt), "number"),
    "exp": Function(partial(calculate, math.exp), "number"),
    "log": Function(partial(calculate, math.log), "number, base", 1, 2),
    "mod": Function(partial(calculate, math.fmod), "number, divisor", 2, 2),
    "count": Function(_count, "a, b, …", 1, sys.maxsize),
    "answered": Function(lambda value: not is_blank(value), "item"),
    "has": Function(_has, "item, code", 2, 2),
    "weight": Function(as_number, "item"),  # The code, where the item's options have no weights.
    "isnumber": Function(lambda value: as_number(value) is not None, "value"),
    "isinteger": Function(_is_integer, "value"),
    "contains": Function(_contains, "text, part", 2, 2),
    "days_between": Function(_days_between, "first_date, second_date", 2, 2),
}
