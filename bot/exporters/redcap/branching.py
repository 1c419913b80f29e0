"""A show_if as REDCap's branching logic."""

import math
from collections.abc import Iterable

from bot.exporters.conditions import chosen, joined, spelled_out
from bot.exporters.redcap.forms import Field, Form
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String, render
from bot.instruments.expressions.evaluation import weights_of
from bot.instruments.model import Code, Instrument, Item


def branching_logic(show_if: str, version: Instrument, form: Form) -> str:
    logic = _paired(_Writer(version, form).test(spelled_out(show_if, version)))
    return f"({logic})" if logic.startswith("-") else logic  # Not a spreadsheet formula.


def _paired(logic: str) -> str:
    """Balance a lone quote or bracket, as in "it's", by adding a test that is always true.

    REDCap counts these marks inside text too, and refuses the whole dictionary if one is unpaired.
    """
    unclosed = logic.count("(") - logic.count(")")
    partners = [
        '"\'"' * (logic.count("'") % 2),
        "'\"'" * (logic.count('"') % 2),
        f"'{')' * unclosed}{'(' * -unclosed}'" if unclosed else "",
    ]
    tests = [f"{partner} <> ''" for partner in partners if partner]
    return " and ".join([_bracketed(logic), *tests]) if tests else logic


class _Writer:
    def __init__(self, version: Instrument, form: Form) -> None:
        self._version, self._form = version, form

    def test(self, node: Node, *, holds: bool = True) -> str:
        """Write that a test holds, or that it does not, without a "not"."""
        equals = "=" if holds else "<>"
        match node:
            case Number(truth):
                return f"1 {equals} {truth}"
            case Operation("not", (operand,)):
                return self.test(operand, holds=not holds)
            case Operation("and" | "or" as operator, operands):
                word = operator if holds else {"and": "or", "or": "and"}[operator]
                parts = (self.test(each, holds=holds) for each in operands)
                return f" {word} ".join(map(_bracketed, parts))
            case Call("has", (Name(name), Number(code) | String(code))):
                return self._chosen(self._field(name), code, holds=holds)
            case Call("answered", (Name(name),)) if self._field(name).variable.type == "multi":
                item = self._version.item(name)
                boxes = (chosen(item, option.code) for option in item.options)
                return self.test(joined("or", boxes), holds=holds)
            case Call("answered", (subject,)):
                return f"{self._operand(subject)} {'<>' if holds else '='} ''"
            case Operation("=", (left, right)):
                return f"{self._operand(left)} {equals} {self._operand(right)}"
            case Operation(sign, (left, right)):
                plain = f"{self._operand(left)} {sign} {self._operand(right)}"
            case _:
                plain = self._value(node)
        return plain if holds else f"if({plain}, 1, 0) = 0"

    def _field(self, name: str) -> Field:
        return self._form.field_named(name, self._version)

    def _chosen(self, field: Field, code: Code | float, *, holds: bool) -> str:
        theirs = next(text for ours, text in field.codes.items() if ours == code)
        if field.variable.type == "multi":
            return f"[{field.name}({theirs})] = '{int(holds)}'"
        return f"[{field.name}] {'=' if holds else '<>'} '{theirs}'"

    def _operand(self, node: Node) -> str:
        return f"({self._value(node)})" if isinstance(node, Operation) else self._value(node)

    def _value(self, node: Node) -> str:
        match node:
            case Name(name):
                return f"[{self._field(name).name}]"
            case Operation("^", (base, power)):
                return f"({self._value(base)})^({self._value(power)})"
            case Operation(sign, (operand,)):
                return f"{sign}{self._operand(operand)}"
            case Operation(sign, operands):
                return f" {sign} ".join(map(self._operand, operands))
            case Call("if", (test, *outcomes)):
                return f"if({self.test(test)}, {self._listed(outcomes)})"
            case Call("weight", (Name(name),)):
                return self._weight(self._version.item(name))
            case Call("exp", (power,)):
                return f"({self._value(Operation('^', (Number(math.e), power)))})"
            case Call("days_between", dates):
                return f"datediff({self._listed(dates)}, 'd', true)"
            case Call(function, arguments):
                return f"{function}({self._listed(arguments)})"
        return render(node)

    def _listed(self, nodes: Iterable[Node]) -> str:
        return ", ".join(map(self._value, nodes))

    def _weight(self, item: Item) -> str:
        weights = weights_of(item)
        if item.type != "multi" and all(code == weight for code, weight in weights.items()):
            return self._value(Name(item.id))
        terms = [
            f"if({self.test(chosen(item, code))}, {weight}, '')"
            for code, weight in weights.items()
            if weight is not None
        ]
        return f"sum({', '.join(terms)})" if terms else "''"


def _bracketed(test: str) -> str:
    return f"({test})" if " and " in test or " or " in test else test
