"""Spell out a show_if in the few terms that REDCap and FHIR share.

Tests and values are kept apart, an option is tested only by has(), "!=" becomes not "=", and a
score gives way to its formula.
"""

from collections.abc import Iterable

from bot.instruments.expressions import (
    Call,
    Name,
    Node,
    Number,
    Operation,
    String,
    names,
    parse,
    walk,
)
from bot.instruments.expressions.functions import AGGREGATES
from bot.instruments.expressions.tree import COMPARISONS
from bot.instruments.expressions.values import compare, is_true
from bot.instruments.model import Code, Instrument, Item, Score

TRUE, FALSE, BLANK = Number(1), Number(0), String("")
_TESTS = ("has", "answered", "isnumber", "isinteger", "contains")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_MOST_SCORES_SPELLED_OUT = 50  # Scores built on scores could otherwise grow exponentially.


def spelled_out(show_if: str, instrument: Instrument) -> Node:
    """A score that has a look-up table, imputes or is an estimate of theta stays a name."""
    return _Speller(instrument).test(parse(show_if))


def joined(operator: str, parts: Iterable[Node]) -> Node:
    listed = tuple(parts)
    if not listed:
        return TRUE if operator == "and" else FALSE
    return Operation(operator, listed) if len(listed) > 1 else listed[0]


def negated(test: Node) -> Node:
    if isinstance(test, Operation) and test.operator == "not":
        return test.operands[0]
    return Operation("not", (test,))


def chosen(item: Item, code: Code) -> Node:
    return Call("has", (Name(item.id), String(code) if isinstance(code, str) else Number(code)))


def chosen_among(item: Item, sign: str, constant: float | str) -> Node:
    codes = (option.code for option in item.options if compare(sign, option.code, constant))
    return joined("or", (chosen(item, code) for code in codes))


def _one_if(test: Node) -> Node:
    return Call("if", (test, TRUE, FALSE))


class _Speller:
    def __init__(self, instrument: Instrument) -> None:
        self._items = {item.id: item for item in instrument.questions}
        self._scores = {each.id: each for each in instrument.scores if each.id not in self._items}
        self._budget = _MOST_SCORES_SPELLED_OUT

    def test(self, node: Node) -> Node:
        match node:
            case Number(constant) | String(constant):
                return TRUE if is_true(constant) else FALSE
            case Operation("and" | "or" as operator, operands):
                return joined(operator, map(self.test, operands))
            case Operation("not", (operand,)):
                return negated(self.test(operand))
            case Operation("!=", operands):
                return negated(self._comparison("=", *operands))
            case Operation(sign, (left, right)) if sign in COMPARISONS:
                return self._comparison(sign, left, right)
            case Call("has", (left, right)):
                return FALSE if right == BLANK else self._comparison("=", left, right)
            case Call("answered", (subject,)):
                return self._answered(subject)
            case Call(function, arguments) if function in _TESTS:
                return Call(function, tuple(map(self.value, arguments)))
        if self._multi(node):
            return self._answered(node)
        return joined("and", [self._answered(node), negated(self._comparison("=", node, FALSE))])

    def value(self, node: Node) -> Node:
        match node:
            case Name(name) if name in self._scores:
                return self._score(self._scores[name])
            case Call("if", (test, yes, no)):
                return Call("if", (self.test(test), self.value(yes), self.value(no)))
            case Call("count", arguments):
                ones = [_one_if(test) for each in arguments for test in self._counted(each)]
                return joined("+", ones)
            case Call("weight", (Name(name) as subject,)) if name not in self._items:
                return self.value(subject)
            case Call(function, arguments) if function not in _TESTS:
                return Call(function, tuple(map(self.value, arguments)))
            case Operation("+" | "-" | "*" | "/" | "^" as sign, operands):
                return Operation(sign, tuple(map(self.value, operands)))
            case Call() | Operation():
                return _one_if(self.test(node))
        return node

    def _multi(self, node: Node) -> Item | None:
        item = self._items.get(node.id) if isinstance(node, Name) else None
        return item if item and item.type == "multi" else None

    def _answered(self, subject: Node) -> Node:
        return Call("answered", (self.value(subject),))

    def _counted(self, node: Node) -> list[Node]:
        if item := self._multi(node):
            return [chosen(item, option.code) for option in item.options]
        return [self._answered(node)]

    def _comparison(self, sign: str, left: Node, right: Node) -> Node:
        if isinstance(left, Number | String) and not isinstance(right, Number | String):
            sign, left, right = _MIRRORED.get(sign, sign), right, left
        if right == BLANK:
            return negated(self._answered(left)) if sign == "=" else FALSE
        item = self._items.get(left.id) if isinstance(left, Name) else None
        if item and item.options and isinstance(right, Number | String):
            is_scale = item.type == "choice" and all(type(o.code) is int for o in item.options)
            if sign == "=" or not is_scale:
                return chosen_among(item, sign, right.value)
        return Operation(sign, (self.value(left), self.value(right)))

    def _score(self, score: Score) -> Node:
        self._budget -= 1
        if score.table or score.impute or score.theta_scale or self._budget < 0:
            return Name(score.id)
        formula = parse(score.formula)
        if score.max_missing is None:
            enough = joined("or", (self._answered(Name(name)) for name in names(formula)))
        else:
            present = [self._answered(self._as_used(name, formula)) for name in names(formula)]
            enough = joined("and", present)
            if score.max_missing and present:
                needed = Number(len(present) - score.max_missing)
                enough = Operation(">=", (joined("+", map(_one_if, present)), needed))
        value = self.value(formula)
        return Call("if", (enough, value, BLANK)) if names(formula) else value

    def _as_used(self, name: str, formula: Node) -> Node:
        """To a score, an answer that gives no number, such as "don't know", is missing."""
        calls = [each for each in walk(formula) if isinstance(each, Call)]
        users = {call.function for call in calls if Name(name) in call.arguments}
        item = self._items.get(name)
        has_words = item and any(isinstance(option.code, str) for option in item.options)
        if "weight" in users or (has_words and not users.isdisjoint(AGGREGATES)):
            return Call("weight", (Name(name),))
        return Name(name)
