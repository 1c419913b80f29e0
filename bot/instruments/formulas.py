"""One score: its formula, its missing-data rule and its look-up table."""

from collections.abc import Callable, Mapping
from operator import itemgetter
from statistics import fmean
from typing import Any, NamedTuple

from bot.instruments.expressions import Call, Name, Node, Operation, names, walk
from bot.instruments.expressions.evaluation import Values, evaluator
from bot.instruments.expressions.functions import AGGREGATES, Summary, rounded
from bot.instruments.expressions.values import as_number, calculate
from bot.instruments.model import Item, Score


class Outcome(NamedTuple):
    value: float | None = None
    se: float | None = None
    imputed: bool = False


class Formula:
    def __init__(self, score: Score, tree: Node, items: Mapping[str, Item]) -> None:
        self.names = names(tree)
        self._score = score
        self.may_skip_blanks = score.max_missing != 0 and not score.impute and _adds_up(tree)
        self._evaluate = evaluator(tree, items)
        self._table = {round(row.raw, 9): row for row in score.table}
        # An answer that gives no number, such as "don't know", is as missing as no answer.
        self._readers = {
            name: evaluator(Call("weight", (Name(name),)) if weighed else Name(name), items)
            for name, weighed in _used_as_numbers(tree).items()
            if name in items and (weighed or not _always_a_number(items[name]))
        }
        self._shortcut = None if self._table else _sum_or_mean(tree)

    def __call__(self, values: Values) -> Outcome:
        if self._shortcut:
            summarise, pick = self._shortcut
            try:
                return Outcome(summarise(pick(values)) + 0.0)
            except (KeyError, TypeError, OverflowError):
                pass  # Something is missing, or is no plain number.
        score, imputed = self._score, False
        if score.max_missing is not None or score.impute:
            missing = self._missing(values)
            if score.max_missing is not None and len(missing) > score.max_missing:
                return Outcome()
            if missing and score.impute:
                values, imputed = self._filled(values, missing), True
                if self._missing(values):
                    return Outcome()
        elif self.names and all(values.get(name) is None for name in self.names):
            return Outcome()  # With no answer at all, even if(x = 1, 1, 0) is not 0.
        number = as_number(self._evaluate(values))
        if number is None:
            return Outcome()
        if not self._table:
            return Outcome(number + 0.0, None, imputed)
        row = self._table.get(round(number, 9))
        return Outcome(row.value, row.se, imputed) if row else Outcome()

    def _missing(self, values: Values) -> set[str]:
        missing = {name for name in self.names if values.get(name) is None}
        for name, read in self._readers.items():
            if as_number(read(values)) is None:
                missing.add(name)
        return missing

    def _filled(self, values: Values, missing: set[str]) -> Values:
        given = {name: values[name] for name in self.names if name not in missing}
        mean = calculate(lambda *numbers: fmean(numbers), *given.values())
        if mean is not None and self._score.impute == "rounded_mean":
            mean = rounded(mean)
        return given | dict.fromkeys(missing, mean)


def _sum_or_mean(tree: Node) -> tuple[Summary, Callable[[Values], Any]] | None:
    """Recognise a plain sum or mean, which is several times faster without the evaluator."""
    match tree:
        case Call("sum" | "mean" as function, (_, _, *_) as arguments):
            ids = [argument.id for argument in arguments if isinstance(argument, Name)]
            if len(ids) == len(arguments):
                return AGGREGATES[function], itemgetter(*ids)
    return None


def _adds_up(tree: Node) -> bool:
    return any(
        (isinstance(node, Call) and node.function in AGGREGATES)
        or (isinstance(node, Operation) and node.operator == "+")
        for node in walk(tree)
    )


def _used_as_numbers(tree: Node) -> dict[str, bool]:
    """Find the names whose blanks a function would skip, and whether each is weighed."""
    found: dict[str, bool] = {}
    for node in walk(tree):
        if isinstance(node, Call) and (node.function in AGGREGATES or node.function == "weight"):
            for argument in node.arguments:
                if isinstance(argument, Name):
                    found[argument.id] = found.get(argument.id) or node.function == "weight"
    return found


def _always_a_number(item: Item) -> bool:
    if item.type == "choice":
        return all(isinstance(option.code, int) for option in item.options)
    return item.type in ("integer", "decimal")
