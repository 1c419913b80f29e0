"""`only_if` and `eligible_if`: the instruments' expressions, over fields and earlier answers."""

import re
from collections.abc import Mapping

from bot.errors import UserError, suggest
from bot.instruments.expressions import Name, Number, Operation, String, names, parse, walk
from bot.instruments.expressions.evaluation import Values, evaluator
from bot.instruments.expressions.tree import COMPARISONS, Call, Node
from bot.instruments.expressions.values import equal, is_true
from bot.instruments.model import Instrument, Item
from bot.study.fields import FieldKind


class Condition:
    def __init__(self, text: str, instruments: Mapping[str, Instrument]) -> None:
        self.text, self._tree = text, parse(text)
        self.fields = [name for name in names(self._tree) if "." not in name]
        # Each is an instrument, and one of its items or scores.
        self.results = [
            (name.partition(".")[0], name.partition(".")[2])
            for name in names(self._tree)
            if "." in name
        ]
        self._items: dict[str, Item] = {
            f"{of}.{name}": instruments[of].item(name).model_copy(update={"id": f"{of}.{name}"})
            for of, name in self.results
            if of in instruments and name in instruments[of].positions
        }
        self._evaluate = evaluator(self._tree, self._items)

    def holds(self, values: Values) -> bool:
        return is_true(self._evaluate(values))

    def check(self, fields: Mapping[str, FieldKind], instruments: Mapping[str, Instrument]) -> None:
        """Refuse a name or an option that does not exist, which would silently never match."""
        for name in self.fields:
            if name not in fields:
                owners = [of for of, each in instruments.items() if name in _names_in(each)]
                mend = f' Did you mean "{owners[0]}.{name}"?' if owners else suggest(name, fields)
                raise UserError(
                    f'there is no field "{name}".'
                    + (mend or " Declare it under [fields], or put a text in 'quotes'.")
                )
        for of, name in self.results:
            if of not in instruments:
                mend = suggest(of, instruments) or " Add it to the schedule or the screening."
                raise UserError(f'the study does not ask "{of}".{mend}')
            if name not in (known := _names_in(instruments[of])):
                mend = suggest(name, known) or f" `pacebot instruments {of}` lists them."
                raise UserError(f'{of} has no item or score "{name}".{mend}')
        self._check_options(fields)
        self._check_dates(fields)

    def _check_dates(self, fields: Mapping[str, FieldKind]) -> None:
        """With no quotes, 2027-01-01 would be a subtraction."""
        dates = [name for name in self.fields if fields[name].type == "date"]
        dates += [name for name, item in self._items.items() if item.type == "date"]
        for node in walk(self._tree):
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
        options |= {
            name: [each.code for each in item.options] for name, item in self._items.items()
        }
        for node in walk(self._tree):
            match node:
                case Operation(
                    "=" | "!=",
                    (Name(name), String(value) | Number(value))
                    | (String(value) | Number(value), Name(name)),
                ) if options.get(name) and value != "":
                    if not any(equal(value, each) for each in options[name]):
                        listed = ", ".join(map(str, options[name]))
                        raise UserError(f'{name} is never "{value}". Use one of {listed}.')


def _may_be_a_date(node: Node) -> bool:
    if isinstance(node, String):
        return re.fullmatch(r"(\d{4}-\d\d-\d\d)?", node.value) is not None
    return isinstance(node, Name | Call)


def _names_in(instrument: Instrument) -> list[str]:
    return [*(each.id for each in instrument.questions), *(each.id for each in instrument.scores)]
