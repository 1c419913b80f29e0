"""Each item as a score counts it: recoded, and turned round where the formula subtracts it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from bot.instruments.expressions import Call, Name, Node, Operation, names, parse
from bot.instruments.expressions.evaluation import Evaluator, Values, evaluator
from bot.instruments.expressions.values import as_number
from bot.instruments.model import Instrument, Item, Score
from bot.instruments.program import program
from bot.instruments.scoring import work_out
from bot.psychometrics.estimates import UndefinedError

_Term = tuple[Node, int]  # The largest part of a formula that rests on one item, and its sign.


class KeyedItem(NamedTuple):
    item: Item
    number: Evaluator
    ends: tuple[float, float] | None  # The lowest number that it can give, and the highest.
    note: str


class Keying:
    """Raises UndefinedError for a score that does not add up several items."""

    def __init__(self, instrument: Instrument, score: Score) -> None:
        self._program = program(instrument)
        self._scores = {each.id: each for each in instrument.scores}
        if len(self._program.sources[score.id]) < 2:
            raise UndefinedError("No alpha: the score rests on fewer than two items.")
        if self._program.sources[score.id] & instrument.adaptive_items.keys():
            raise UndefinedError("No alpha: an adaptive form asks each person different items.")
        questions = {item.id: item for item in instrument.questions}
        self.terms: dict[str, list[_Term]] = {}  # By item.
        self._readers: dict[Node, Evaluator] = {}
        # An item that two domains share counts once in their total.
        for node, sign in dict.fromkeys(self._terms(Name(score.id), 1)):
            (item,) = self._behind(node)
            self.terms.setdefault(item, []).append((node, sign))
            self._readers[node] = evaluator(node, questions)

    def row(self, values: Values) -> list[float] | None:
        """Give a number for each item, or None unless this is a complete case."""
        if not self.terms.keys() <= values.keys():
            return None
        row = []
        for terms in self.terms.values():
            total = 0.0
            for node, sign in terms:
                if (number := as_number(self._readers[node](values))) is None:
                    return None
                total += sign * number
            row.append(total)
        return row

    def _behind(self, node: Node) -> frozenset[str]:
        return self._program.items_behind(names(node))

    def _terms(self, node: Node, sign: int) -> Iterator[_Term]:
        behind = self._behind(node)
        if len(behind) == 1:
            yield node, sign
        elif behind:
            for part, turn in self._parts(node):
                yield from self._terms(part, sign * turn)

    def _parts(self, node: Node) -> Sequence[_Term]:
        """Split a node into what it adds up. Scaling or rounding the whole changes no alpha."""
        match node:
            case Name(name):
                return self._parts_of_score(self._scores[name])
            case Operation("+", parts) | Call("sum" | "mean", parts):
                return [(each, 1) for each in parts]
            case Operation("-", (first, *others)):
                return [(first, 1), *((each, -1) for each in others)] if others else [(first, -1)]
            case Call("round" | "rounddown" | "roundup", (number, *_)):
                return [(number, 1)]
            case Call("if", (_, yes, no)) if not (names(yes) and names(no)):
                return [(yes, 1), (no, 1)]  # As in if(count(a, b, c) > 1, mean(a, b, c), '').
            case Operation("*" | "/" as operator, parts):
                varying = [each for each in parts if names(each) and not _is_count(each)]
                if len(varying) == 1 and (operator == "*" or varying[0] is parts[0]):
                    constants = (evaluator(each, {})({}) for each in parts if not names(each))
                    factor = math.prod(as_number(each) or 1 for each in constants)
                    return [(varying[0], -1 if factor < 0 else 1)]
        raise UndefinedError("No alpha: the score is not a sum or a mean of its items.")

    def _parts_of_score(self, score: Score) -> Sequence[_Term]:
        if score.theta_scale:
            items = self._program.formulas[score.id].names
            return [(Call("weight", (Name(each),)), 1) for each in items]
        table = sorted(score.table, key=lambda row: row.raw)
        return [(parse(score.formula), -1 if table and table[0].value > table[-1].value else 1)]


def _is_count(node: Node) -> bool:
    """A count of answers is the same for every complete case."""
    return isinstance(node, Call) and node.function == "count"


def keyed_items(instrument: Instrument) -> list[KeyedItem]:
    """List the items whose answers give a number."""
    uses: dict[str, set[_Term]] = defaultdict(set)
    for score in instrument.scores:
        with suppress(UndefinedError):
            for name, terms in Keying(instrument, score).terms.items():
                uses[name].update(terms)
    found = (_keyed(instrument, item, uses[item.id]) for item in instrument.questions)
    return [each for each in found if each]


def _keyed(instrument: Instrument, item: Item, uses: set[_Term]) -> KeyedItem | None:
    if item.type not in ("choice", "integer", "decimal"):
        return None
    nodes = {node for node, _sign in uses}
    # If no score adds the item up, or two do so differently, no score's recoding applies.
    node = nodes.pop() if len(nodes) == 1 else Call("weight", (Name(item.id),))
    number = evaluator(node if uses or item.options else Name(item.id), {item.id: item})
    answers = [*(each.code for each in item.options), item.minimum, item.maximum]
    counted = {
        answer: as_number(number({**work_out(program(instrument), given)[0], **given}))
        for answer in answers
        if answer is not None and (given := {item.id: answer})
    }
    numbers = [each for each in counted.values() if each is not None]
    if item.options and not numbers:
        return None
    notes = []
    if any(each not in (None, answer) for answer, each in counted.items()):
        notes.append("Recoded as it is scored, and not by its codes.")
    if {sign for _node, sign in uses} == {-1}:
        notes.append("The score subtracts it, so it is turned round for alpha, but not here.")
    ends = (min(numbers), max(numbers)) if numbers[1:] else None
    return KeyedItem(item, number, ends, " ".join(notes))
