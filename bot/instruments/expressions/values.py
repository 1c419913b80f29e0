"""What blanks, numbers and comparisons mean. These follow REDCap."""

import math
import operator
import re
from collections.abc import Callable
from typing import Any

from bot.instruments.model import Code, Value

Result = Value | None  # None is blank. A test gives True or False, which count as 1 and 0.

_NUMERAL = re.compile(r"\s*[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)\s*")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_NOISE = 1e-12  # So that 0.1 + 0.2 equals 0.3.
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def as_code(text: str) -> Code:
    """Make "7" the code 7. "07" and "x" stay text."""
    return int(text) if _WHOLE.fullmatch(text) else text


def is_blank(value: Result) -> bool:
    return value is None or value == "" or value == []


def as_number(value: Result) -> float | None:
    if isinstance(value, int | float):
        return value
    if isinstance(value, str) and _NUMERAL.fullmatch(value) and math.isfinite(float(value)):
        return float(value)
    return None


def is_true(value: Result) -> bool:
    return not is_blank(value) and as_number(value) != 0


def equal(left: Result, right: Result) -> bool:
    """Blank equals only blank, '1' equals 1, and several choices equal each one chosen."""
    if is_blank(left) or is_blank(right):
        return is_blank(left) and is_blank(right)
    if isinstance(left, list):
        return any(equal(code, right) for code in left)
    if isinstance(right, list):
        return equal(right, left)
    first, second = as_number(left), as_number(right)
    if first is None or second is None:
        return left == right
    return first == second or abs(first - second) < _NOISE


def compare(sign: str, left: Result, right: Result) -> bool:
    """Compare two values. Blank is neither less nor more than anything."""
    if sign in ("=", "!="):
        return equal(left, right) == (sign == "=")
    if is_blank(left) or is_blank(right):
        return False
    if isinstance(left, list):
        return any(compare(sign, code, right) for code in left)
    if isinstance(right, list):
        return any(compare(sign, left, code) for code in right)
    first, second = as_number(left), as_number(right)
    if first is not None and second is not None:
        return "=" in sign if equal(first, second) else _ORDERS[sign](first, second)
    # ISO dates sort as text.
    return isinstance(left, str) and isinstance(right, str) and _ORDERS[sign](left, right)


def calculate(function: Callable[..., float], *arguments: Result) -> float | None:
    """Apply arithmetic. A blank argument, an overflow or an undefined result gives blank."""
    numbers = [as_number(argument) for argument in arguments]
    try:
        # In floats, so that no integer can grow without bound.
        floats = [float(number) for number in numbers if number is not None]
        if len(floats) < len(numbers):
            return None
        result = function(*floats)
        return result if math.isfinite(result) else None
    except (ArithmeticError, ValueError):
        return None
