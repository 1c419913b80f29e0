"""Compile an expression's tree to a function. Nothing here runs text as code."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce

from bot.instruments.expressions.functions import FUNCTIONS
from bot.instruments.expressions.tree import (
    COMPARISONS,
    Call,
    Name,
    Node,
    Number,
    Operation,
    String,
)
from bot.instruments.expressions.values import Result, as_number, calculate, compare, is_true
from bot.instruments.model import Code, Item

Values = Mapping[str, Result]
Evaluator = Callable[[Values], Result]

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}


def evaluator(node: Node, items: Mapping[str, Item]) -> Evaluator:
    """Compile a tree. `items` supplies the weights of options."""
    match node:
        case Number(constant) | String(constant):
            return lambda _: constant
        case Name(name):
            return operator.methodcaller("get", name)
        case Call("weight", (Name(name),)) if name in items and items[name].options:
            return _weigher(items[name])
        case Call(function, arguments):
            apply = FUNCTIONS[function].apply
            parts = [evaluator(argument, items) for argument in arguments]
            return lambda values: apply(*[part(values) for part in parts])
        case Operation(sign, operands):
            return _operation(sign, [evaluator(operand, items) for operand in operands])


def _operation(sign: str, parts: Sequence[Evaluator]) -> Evaluator:
    first, last = parts[0], parts[-1]
    if sign == "not":
        return lambda values: not is_true(first(values))
    if sign in ("and", "or"):
        combine = all if sign == "and" else any
        return lambda values: combine(is_true(part(values)) for part in parts)
    if sign in COMPARISONS:
        return lambda values: compare(sign, first(values), last(values))
    if len(parts) == 1:
        return lambda values: calculate(operator.neg, first(values))
    step = partial(calculate, _ARITHMETIC[sign])
    return lambda values: reduce(step, [part(values) for part in parts])


def weights_of(item: Item) -> dict[Code, float | None]:
    """Give what weight() makes of each option."""
    # Beside weighted options, one without a weight is a "don't know": blank, and not its code.
    if any(option.weight is not None for option in item.options):
        return {option.code: option.weight for option in item.options}
    return {option.code: as_number(option.code) for option in item.options}


def _weigher(item: Item) -> Evaluator:
    weights: dict[object, float | None] = dict(weights_of(item).items())

    def weigh(values: Values) -> Result:
        answer = values.get(item.id)
        if isinstance(answer, list):
            return FUNCTIONS["sum"].apply(*[weights.get(code) for code in answer])
        return weights.get(answer)

    return weigh
