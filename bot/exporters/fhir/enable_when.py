"""A show_if as enableWhen, which every FHIR form filler knows."""

from datetime import date
from itertools import product

from bot.exporters.conditions import chosen_among
from bot.exporters.fhir.addresses import Addresses
from bot.exporters.fhir.elements import Element, typed
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String
from bot.instruments.expressions.values import as_number
from bot.instruments.model import Item

# The item is shown when each clause has a condition that holds.
Clauses = list[list[Element]]

_MOST_CLAUSES = 200
_MOST_LEVELS = 8
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class NoEquivalentError(Exception):
    """The condition cannot be put this way."""


def levels(test: Node, addresses: Addresses) -> list[Element]:
    """Give the enableWhen of an item, and then of each group that it must be wrapped in.

    One enableWhen is a flat "all" or "any". Groups inside groups supply an "all" of "any"s.
    """
    clauses = _Clauses(addresses).of(test, holds=True)
    musts = [clause[0] for clause in clauses if len(clause) == 1]
    found = [_level(clause, "any") for clause in clauses if len(clause) > 1]
    if [] in clauses or len(found) > _MOST_LEVELS:
        raise NoEquivalentError
    return [_level(musts, "all"), *found] if musts else found


def _level(conditions: list[Element], behaviour: str) -> Element:
    return {"enableWhen": conditions} | ({"enableBehavior": behaviour} if conditions[1:] else {})


class _Clauses:
    def __init__(self, addresses: Addresses) -> None:
        self._addresses = addresses
        self._items = {item.id: item for item in addresses.instrument.questions}

    def of(self, test: Node, *, holds: bool) -> Clauses:
        match test:
            case Number(truth):
                return [] if bool(truth) == holds else [[]]
            case Operation("not", (operand,)):
                return self.of(operand, holds=not holds)
            case Operation("and" | "or" as operator, operands):
                parts = [self.of(operand, holds=holds) for operand in operands]
                if (operator == "and") == holds:
                    return [clause for part in parts for clause in part]
                return _any_of(parts)
            case Call("answered", (Name(name),)) if name in self._items:
                return [[_exists(name, holds)]]
            case Call("has", (Name(name), Number(int(code)) | String(code))):
                answer = {"answerCoding": self._addresses.coding(self._items[name], code)}
                return [[{"question": name, "operator": "=" if holds else "!=", **answer}]]
            case Operation(sign, (Name(name), Number(value) | String(value))) if (
                name in self._items
            ):
                return self._comparison(self._items[name], sign, value, holds=holds)
        raise NoEquivalentError

    def _comparison(self, item: Item, sign: str, value: float | str, *, holds: bool) -> Clauses:
        if item.options:  # Codings have no order.
            return self.of(chosen_among(item, sign, value), holds=holds)
        condition = {"question": item.id, **typed("answer", item, _comparable(item, value))}
        if holds or sign == "=":
            return [[condition | {"operator": sign if holds else "!="}]]
        return [[condition | {"operator": _OPPOSITES[sign]}, _exists(item.id, False)]]


def _exists(name: str, wanted: bool) -> Element:
    return {"question": name, "operator": "exists", "answerBoolean": wanted}


def _any_of(parts: list[Clauses]) -> Clauses:
    clauses: Clauses = [[]]
    for part in parts:
        if len(clauses) * len(part) > _MOST_CLAUSES:
            raise NoEquivalentError
        clauses = [first + second for first, second in product(clauses, part)]
    return clauses


def _comparable(item: Item, value: float | str) -> float | str:
    """Give a constant the type of the item's answers."""
    if item.type == "text":
        return str(value)
    if item.type == "date":
        try:
            return date.fromisoformat(str(value)).isoformat()
        except ValueError:
            raise NoEquivalentError from None
    if (number := as_number(value)) is None:
        raise NoEquivalentError
    return int(number) if number % 1 == 0 else number
