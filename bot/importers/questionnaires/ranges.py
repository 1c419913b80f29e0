"""The range of a simple total, which a summary needs for its bar."""

from collections.abc import Mapping
from typing import NamedTuple

from bot.importers.questionnaires.draft import DraftItem
from bot.instruments.expressions import Call, Name, Node, Number, Operation, String
from bot.instruments.expressions.values import as_number


class Span(NamedTuple):
    low: float
    high: float
    whole: bool


def span(node: Node, questions: Mapping[str, DraftItem]) -> Span | None:
    """Find what a sum or a mean can be when everything is answered."""
    match node:
        case Number(value):
            return _of([value])
        case Name(name) if name in questions:
            return _of_item(questions[name])
        case Call("weight", (Name(name),)) if (
            name in questions and questions[name].type == "choice"
        ):
            amounts = (each.weight for each in questions[name].options if not each.means_missing)
            return _of([weight for weight in amounts if weight is not None])
        case Call("if", (_, String(""), result) | (_, result, String(""))):
            return span(result, questions)
        case Call("has", _):
            return _of([0, 1])
        case Call("sum" | "mean" as how, parts) | Operation("+" as how, parts):
            spans = [each for part in parts if (each := span(part, questions))]
            if len(spans) == len(parts):
                lows, highs, wholes = zip(*spans, strict=True)
                divisor = len(parts) if how == "mean" else 1
                return Span(sum(lows) / divisor, sum(highs) / divisor, all(wholes) and divisor == 1)
    return None


def _of_item(item: DraftItem) -> Span | None:
    codes = tuple(each.code for each in item.options if not each.means_missing)
    values = codes or (item.minimum, item.maximum)
    numbers = [number for value in values if (number := as_number(value)) is not None]
    found = _of(numbers) if len(numbers) == len(values) and item.type != "multi" else None
    return found and found._replace(whole=found.whole and item.type != "decimal")


def _of(numbers: list[float]) -> Span | None:
    whole = all(number % 1 == 0 for number in numbers)
    return Span(min(numbers), max(numbers), whole) if numbers else None
