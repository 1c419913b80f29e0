"""An instrument's expressions, checked and compiled once."""

import weakref
from collections.abc import Mapping, Set
from graphlib import CycleError, TopologicalSorter

from bot.errors import suggest
from bot.instruments.expressions import ExpressionError, Node, Operation, names, parse
from bot.instruments.expressions.evaluation import Values, evaluator
from bot.instruments.expressions.values import is_true
from bot.instruments.formulas import Formula
from bot.instruments.irt.bank import Bank, PatternScore
from bot.instruments.model import Instrument, Item, Score


class Condition:
    def __init__(self, tree: Node, items: Mapping[str, Item]) -> None:
        self.names = names(tree)
        self._parts: list[Condition] = []
        self._operator = tree.operator if isinstance(tree, Operation) else None
        if isinstance(tree, Operation) and tree.operator in ("and", "or", "not"):
            self._parts = [Condition(operand, items) for operand in tree.operands]
        else:
            self._evaluate = evaluator(tree, items)

    def holds(self, values: Values) -> bool:
        return self.verdict(values, frozenset()) is True

    def verdict(self, values: Values, pending: Set[str]) -> bool | None:
        """Say whether this holds, or None while the result depends on a name in `pending`."""
        if not self._parts:
            return is_true(self._evaluate(values)) if pending.isdisjoint(self.names) else None
        verdicts = [part.verdict(values, pending) for part in self._parts]
        if self._operator == "not":
            return None if verdicts[0] is None else not verdicts[0]
        decisive = self._operator == "or"
        if decisive in verdicts:
            return decisive
        return None if None in verdicts else not decisive


class Program:
    """Raises ExpressionError for bad syntax, an unknown name or a circle."""

    def __init__(self, instrument: Instrument) -> None:
        items = {item.id: item for item in instrument.questions}
        self._known = items.keys() | {score.id for score in instrument.scores}
        self.conditions = {
            item.id: Condition(self._parse(item.show_if, f'item "{item.id}": show_if'), items)
            for item in instrument.items
            if item.show_if
        }
        self.bank = Bank(instrument.irt, items) if instrument.irt else None
        self.formulas = {score.id: self._formula(score, items) for score in instrument.scores}
        # A score under an item's id reports that item. In expressions, the id means the item.
        self.echoes = {name: self.formulas.pop(name) for name in items if name in self.formulas}
        self.rules = [
            (rule, Condition(self._parse(rule.check, f"rules[{number}].check"), items))
            for number, rule in enumerate(instrument.rules, start=1)
        ]
        needs = {name: step.names for name, step in (self.conditions | self.formulas).items()}
        # Every conditional item and every score, each after those that it names.
        self.order = _in_order(needs)
        self.routing_order = _leading_to(set(self.conditions), self.order, needs)
        # The items that each score rests on, through other scores too.
        self.sources = {name: frozenset({name}) for name in self.echoes}
        self.may_skip_blanks: set[str] = set()
        self.estimated: set[str] = set()  # Theta on any scale, and the scores built on that.
        for name in self.order:
            if formula := self.formulas.get(name):
                self.sources[name] = self.items_behind(needs[name])
                if formula.may_skip_blanks or not self.may_skip_blanks.isdisjoint(needs[name]):
                    self.may_skip_blanks.add(name)
                if isinstance(formula, PatternScore) or not self.estimated.isdisjoint(needs[name]):
                    self.estimated.add(name)

    def items_behind(self, named: tuple[str, ...]) -> frozenset[str]:
        return frozenset().union(*(self.sources.get(name, (name,)) for name in named))

    def items_scored(self) -> set[str]:
        """Find the items that can change a score, if only by hiding another item."""
        needed: set[str] = set().union(*self.sources.values())
        for name in reversed(self.order):
            if name in needed and name in self.conditions:
                needed |= self.items_behind(self.conditions[name].names)
        return needed

    def _formula(self, score: Score, items: Mapping[str, Item]) -> Formula | PatternScore:
        if self.bank and score.theta_scale:
            return PatternScore(self.bank, *score.theta_scale)
        return Formula(score, self._parse(score.formula, f'score "{score.id}": formula'), items)

    def _parse(self, text: str, place: str) -> Node:
        try:
            tree = parse(text)
        except ExpressionError as error:
            raise ExpressionError(f"{place}: {error}") from None
        for name in names(tree):
            if name not in self._known:
                advice = suggest(name, self._known) or " Text needs 'quotes'."
                raise ExpressionError(f'{place}: "{name}" is not a question or a score.{advice}')
        return tree


def _in_order(needs: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    try:
        return tuple(name for name in TopologicalSorter(needs).static_order() if name in needs)
    except CycleError as error:
        circle = " -> ".join(reversed(error.args[1]))
        raise ExpressionError(
            f"these depend on each other in a circle: {circle}. Change one show_if or formula."
        ) from None


def _leading_to(
    wanted: set[str], order: tuple[str, ...], needs: Mapping[str, tuple[str, ...]]
) -> tuple[str, ...]:
    for name in reversed(order):
        if name in wanted:
            wanted.update(needs[name])
    return tuple(name for name in order if name in wanted)


# Keyed by id(). As an attribute, a program would be copied and pickled with its instrument.
_programs: dict[int, Program] = {}


def program(instrument: Instrument) -> Program:
    key = id(instrument)
    if key not in _programs:
        _programs[key] = Program(instrument)
        weakref.finalize(instrument, _programs.pop, key, None)
    return _programs[key]
