"""A study's conditions: the instruments' expressions, over fields and earlier answers."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from bot.errors import UserError, suggest
from bot.instruments.expressions import Name, Operation, String, names, parse, walk
from bot.instruments.expressions.evaluation import Values, evaluator
from bot.instruments.expressions.tree import COMPARISONS, Call, Node
from bot.instruments.expressions.values import equal, is_true
from bot.instruments.model import Instrument, Item
from bot.study.fields import FieldKind, folded
from bot.study.possible_values import constants_equated_with


class Reference(NamedTuple):
    """An item or a score that a condition names."""

    key: str  # The name in the expression.
    instrument: str
    name: str
    looks_back: str  # "previous", "baseline", or empty for the latest value.

    @classmethod
    def of(cls, key: str) -> "Reference":
        looks_back, _, result = key.removesuffix(")").rpartition("(")
        instrument, _, name = result.partition(".")
        return cls(key, instrument, name, looks_back)


class Condition:
    def __init__(self, text: str, instruments: Mapping[str, Instrument]) -> None:
        self.text, self.tree = text, parse(text, may_look_back=True)
        self.fields = [name for name in names(self.tree) if "." not in name]
        self.references = [Reference.of(name) for name in names(self.tree) if "." in name]
        # Each is an instrument, and one of its items or scores whose latest value is needed.
        self.results = [
            (each.instrument, each.name) for each in self.references if not each.looks_back
        ]
        self.items: dict[str, Item] = {
            key: instruments[of].item(name).model_copy(update={"id": key})
            for key, of, name, _looks_back in self.references
            if of in instruments and name in instruments[of].positions
        }
        self._evaluate = evaluator(self.tree, self.items)
        self._texts = [
            (name, text)
            for name in self.fields
            for text in constants_equated_with(name, self.tree)
            if isinstance(text, str)
        ]

    def holds(self, values: Values) -> bool:
        return is_true(self._evaluate(self.in_own_spelling(values)))

    def in_own_spelling(self, values: Values) -> Values:
        """Let `site = 'Hill'` hold for a field that was set to "hill"."""
        return {**values} | {
            name: text
            for name, text in self._texts
            if isinstance(value := values.get(name), str) and folded(value) == folded(text)
        }

    def check(self, fields: Mapping[str, FieldKind], instruments: Mapping[str, Instrument]) -> None:
        """Refuse a name or an option that does not exist, which would silently never match."""
        for name in self.fields:
            if name not in fields:
                owners = [of for of, each in instruments.items() if name in _names_in(each)]
                hint = f' Did you mean "{owners[0]}.{name}"?' if owners else suggest(name, fields)
                raise UserError(
                    f'there is no field "{name}".'
                    + (hint or " Declare it under [fields], or put a text in 'quotes'.")
                )
        for _key, of, name, _looks_back in self.references:
            if of not in instruments:
                hint = suggest(of, instruments) or " Add it to the schedule or the screening."
                raise UserError(f'the study does not ask "{of}".{hint}')
            if name not in (known := _names_in(instruments[of])):
                hint = suggest(name, known) or f" `pacebot instruments {of}` lists them."
                raise UserError(f'{of} has no item or score "{name}".{hint}')
        self._check_options(fields)
        self._check_dates(fields)

    def _check_dates(self, fields: Mapping[str, FieldKind]) -> None:
        """With no quotes, 2027-01-01 would be a subtraction."""
        dates = [name for name in self.fields if fields[name].type == "date"]
        dates += [name for name, item in self.items.items() if item.type == "date"]
        for node in walk(self.tree):
            match node:
                case Operation(sign, (Name(name), other) | (other, Name(name))) if (
                    sign in COMPARISONS and name in dates and not _may_be_a_date(other)
                ):
                    raise UserError(
                        f"{name} is a date. Compare it with one in quotes: '2027-06-30'."
                    )

    def _check_options(self, fields: Mapping[str, FieldKind]) -> None:
        options: dict[str, list[int | str]] = {
            name: [*fields[name].options] for name in self.fields
        }
        options |= {name: [each.code for each in item.options] for name, item in self.items.items()}
        for name, allowed in options.items():
            for value in constants_equated_with(name, self.tree):
                if allowed and value != "" and not any(equal(value, each) for each in allowed):
                    listed = ", ".join(map(str, allowed))
                    raise UserError(f'{name} is never "{value}". Use one of {listed}.')


def tested_for_blank(node: Node, items: Mapping[str, Item]) -> str | None:
    """Give the name, if this is a test of whether it is blank, such as answered(x) or x = ''."""
    match node:
        case Call("answered" | "isnumber" | "isinteger", (Name(name),)) | Operation(
            "=" | "!=", (Name(name), String("")) | (String(""), Name(name))
        ):
            # "None of these" is blank too, and that is what such a test of several choices asks.
            return None if name in items and items[name].type == "multi" else name
    return None


def _may_be_a_date(node: Node) -> bool:
    if isinstance(node, String):
        return re.fullmatch(r"(\d{4}-\d\d-\d\d)?", node.value) is not None
    return isinstance(node, Name | Call)


def _names_in(instrument: Instrument) -> list[str]:
    return [*(each.id for each in instrument.questions), *(each.id for each in instrument.scores)]
