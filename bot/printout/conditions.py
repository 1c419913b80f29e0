"""A condition in English, with the wording of the questions and answers that it names."""

from collections.abc import Callable
from typing import NamedTuple

from bot.instruments.expressions import Call, Name, Node, Number, Operation, String, parse, render
from bot.instruments.expressions.values import equal
from bot.instruments.model import Instrument, Item, pick
from bot.printout.content import listed
from bot.study.conditions import Reference
from bot.study.model import Study

_OPERATORS = {
    "=": "is",
    "!=": "is not",
    "<": "is less than",
    "<=": "is at most",
    ">": "is more than",
    ">=": "is at least",
    "+": "plus",
    "-": "minus",
    "*": "times",
    "/": "divided by",
    "^": "to the power of",
}
_LOGIC = ("and", "or")
_SUMS = ("+", "-", "*", "/", "^")
_OF_SEVERAL = {
    "sum": "the sum of",
    "mean": "the mean of",
    "median": "the median of",
    "min": "the lowest of",
    "max": "the highest of",
    "count": "the number of answers among",
}
_LOOKING_BACK = {"previous": " at the visit before", "baseline": " at the first visit", "": ""}


class _Named(NamedTuple):
    words: str
    item: Item | None = None


def item_condition(text: str, instrument: Instrument, language: str) -> str:
    wording = _Wording(lambda name: _in_instrument(instrument, name, language), language)
    return wording.of(parse(text))


def study_condition(text: str, study: Study, language: str) -> str:
    def named(key: str) -> _Named:
        if "." not in key:
            return _Named(f"the field “{key}”")
        reference = Reference.of(key)
        instrument = study.instruments[reference.instrument]
        words, item = _in_instrument(instrument, reference.name, language)
        where = f"in {pick(instrument.name, language)}{_LOOKING_BACK[reference.looks_back]}"
        return _Named(f"{words} {where}", item)

    return _Wording(named, language).of(study.condition(text).tree)


def _in_instrument(instrument: Instrument, name: str, language: str) -> _Named:
    if name in instrument.positions:
        item = instrument.item(name)
        return _Named(f"the answer to {name} (“{pick(item.text, language)}”)", item)
    score = next(each for each in instrument.scores if each.id == name)
    return _Named(f"the score “{pick(score.name, language)}”")


class _Wording:
    def __init__(self, named: Callable[[str], _Named], language: str) -> None:
        self._named, self._language = named, language

    def of(self, node: Node) -> str:
        match node:
            case Name(name):
                return self._named(name).words
            case String(value):
                return f"“{value}”" if value else "blank"
            case Number():
                return render(node)
            case Call():
                return self._call(node)
        return self._operation(node)

    def _call(self, node: Call) -> str:
        match node:
            case Call("answered", (subject,)):
                return f"{self.of(subject)} is not blank"
            case Call("has", (subject, code)):
                return f"{self.of(subject)} includes {self._value(code, subject)}"
            case Call("contains", (subject, part)):
                return f"{self.of(subject)} contains {self.of(part)}"
            case Call("days_between", (first, second)):
                return f"the number of days from {self.of(first)} to {self.of(second)}"
            case Call(function, arguments) if function in _OF_SEVERAL:
                return f"{_OF_SEVERAL[function]} [{listed(map(self.of, arguments))}]"
        return f"{node.function} [{'; '.join(map(self.of, node.arguments))}]"

    def _operation(self, node: Operation) -> str:
        sign, operands = node.operator, node.operands
        if not operands[1:]:
            part = self._grouped(operands[0], (*_LOGIC, *_SUMS))
            return f"it is not so that {part}" if sign == "not" else f"minus {part}"
        if sign in _LOGIC:
            return f", {sign} ".join(self._grouped(each, (*_LOGIC, "not")) for each in operands)
        if sign in _SUMS:
            parts = [self._grouped(each, (*_LOGIC, *_OPERATORS)) for each in operands]
        else:
            parts = [self._value(*pair) for pair in (operands, operands[::-1])]
        return f" {_OPERATORS[sign]} ".join(parts)

    def _grouped(self, node: Node, unclear: tuple[str, ...]) -> str:
        is_unclear = isinstance(node, Operation) and node.operator in unclear
        return f"[{self.of(node)}]" if is_unclear else self.of(node)

    def _value(self, node: Node, compared_with: Node) -> str:
        """Give a code together with its label, where it is that of an option."""
        item = self._named(compared_with.id).item if isinstance(compared_with, Name) else None
        if item and isinstance(node, Number | String):
            for option in item.options:
                if equal(node.value, option.code):
                    return f"“{pick(option.label, self._language)}” (code {option.code})"
        return self._grouped(node, (*_LOGIC, "not"))
