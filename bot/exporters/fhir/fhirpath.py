"""A show_if as FHIRPath, for the conditions that enableWhen cannot state."""

import re
from decimal import Decimal

from bot.exporters.columns import printable
from bot.exporters.fhir.elements import code_text
from bot.exporters.fhir.enable_when import NoEquivalentError
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String
from bot.instruments.model import Instrument, Item

_METHODS = {
    "abs": "abs", "sqrt": "sqrt", "exp": "exp", "log": "ln", "rounddown": "floor",
    "roundup": "ceiling",
}  # fmt: skip
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def fhirpath(test: Node, instrument: Instrument) -> str:
    return _Writer(instrument).test(test)


class _Writer:
    def __init__(self, instrument: Instrument) -> None:
        self._items = {item.id: item for item in instrument.questions}

    def test(self, node: Node) -> str:
        match node:
            case Number(truth):
                return "true" if truth else "false"
            case Operation("not", (operand,)):
                # FHIRPath's not() would leave a comparison with a missing answer empty.
                return f"iif({self.test(operand)}, false, true)"
            case Operation("and" | "or" as operator, operands):
                return "(" + f" {operator} ".join(map(self.test, operands)) + ")"
            case Call("answered", (Name(name),)):
                return f"{self._answers(name)}.exists()"
            case Call("answered", (subject,)):
                return f"{self._value(subject)}.exists()"
            case Call("has", (Name(name), Number(int(code)) | String(code))):
                codes, wanted = f"{self._answers(name)}.value.code", _quoted(code_text(code))
                is_multi = self._items[name].type == "multi"
                return f"({codes} {'contains' if is_multi else '='} {wanted})"
            case Operation(sign, (left, right)):
                return self._comparison(sign, left, right)
        raise NoEquivalentError

    def _comparison(self, sign: str, left: Node, right: Node) -> str:
        first, second = self._value(left), self._value(right)
        if sign == "=" and not isinstance(right, Number | String):  # Blank equals blank.
            return f"({first} = {second} or ({first}.empty() and {second}.empty()))"
        return f"({first} {sign} {second})"

    def _answers(self, name: str) -> str:
        if name not in self._items:
            raise NoEquivalentError
        return f"%resource.descendants().where(linkId = '{name}').answer"

    def _value(self, node: Node) -> str:
        match node:
            case Number(number):
                digits = f"{Decimal(repr(number)):f}"
                return f"({digits})" if number < 0 else digits
            case String(""):
                return "{}"
            case String(text):
                return f"@{text}" if _DATE.fullmatch(text) else _quoted(text)
            case Name(name):
                return self._answers(name) + _reading(self._items[name])
            case Operation("^", (base, power)):
                return f"({self._value(base)}).power({self._value(power)})"
            case Operation(sign, (operand,)):
                return f"(0 {sign} {self._value(operand)})"
            case Operation(sign, operands):
                return "(" + f" {sign} ".join(map(self._value, operands)) + ")"
            case Call(function, arguments):
                return self._call(function, arguments)

    def _call(self, function: str, arguments: tuple[Node, ...]) -> str:
        match function, arguments:
            case "if", (test, yes, no):
                return f"iif({self.test(test)}, {self._value(yes)}, {self._value(no)})"
            case "weight", (Name(name),):
                item = self._items[name]
                if all(option.weight is None for option in item.options):
                    return self._value(Name(name))
                total = ".sum()" if item.type == "multi" else ""
                return f"{self._answers(name)}.weight(){total}"
            case "sum" | "mean", _:
                return self._sum_or_mean(function, list(map(self._value, arguments)))
            case "min" | "max", (first, *others):
                rest = "".join(f".combine({self._value(each)})" for each in others)
                return f"({self._value(first)}){rest}.{function}()"
            case "round", (number, *places):
                return f"({self._value(number)}).round({self._value(places[0]) if places else 0})"
            case _, (number,) if function in _METHODS:
                return f"({self._value(number)}).{_METHODS[function]}()"
        raise NoEquivalentError

    def _sum_or_mean(self, function: str, values: list[str]) -> str:
        """Both skip blanks, and are blank when every value is."""
        any_given = " or ".join(f"{value}.exists()" for value in values)
        result = " + ".join(f"iif({value}.exists(), {value}, 0)" for value in values)
        if function == "mean":
            count = " + ".join(f"iif({value}.exists(), 1, 0)" for value in values)
            result = f"({result}) / ({count})"
        return f"iif({any_given}, {result}, {{}})"


def _reading(item: Item) -> str:
    if item.type == "multi":
        raise NoEquivalentError
    return ".value.code.toDecimal()" if item.options else ".value"


def _quoted(text: str) -> str:
    return "'" + printable(text).replace("\\", "\\\\").replace("'", "\\'") + "'"
