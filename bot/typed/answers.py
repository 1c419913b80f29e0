"""What a typed answer means. Every word is accounted for, or it is refused or asked about."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from bot.files import limits
from bot.instruments.model import Item, Value
from bot.typed.choices import Choices, number_buttons
from bot.typed.choices import label_key as label_key
from bot.typed.choices import option_numbers as option_numbers
from bot.typed.dates import date_readings
from bot.typed.numbers import number_readings, plain
from bot.typed.units import is_own_unit
from bot.typed.vocabulary import NO_VOCABULARY, UNITS, Vocabulary

Reason = Literal[
    "not_an_option", "not_a_number", "not_whole", "out_of_range", "not_a_date", "too_long", "empty"
]


@dataclass(frozen=True, slots=True)
class Understood:
    value: Value


@dataclass(frozen=True, slots=True)
class Ambiguous:
    """The possible meanings, for the person to confirm. There may be only one."""

    values: tuple[Value, ...]


@dataclass(frozen=True, slots=True)
class Refused:
    reason: Reason


Reading = Understood | Ambiguous | Refused


def read_typed(
    item: Item, text: str, language: str, today: date, vocabulary: Vocabulary = NO_VOCABULARY
) -> Reading:
    if len(text) > limits.ANSWER_CHARACTERS:
        return Refused("too_long")
    if not (typed := plain(text)):
        return Refused("empty")
    match item.type:
        case "text":
            return Understood(text.strip())
        case "integer" | "decimal":
            return _read_number(item, typed, language, vocabulary)
        case "date":
            found = (date_readings(each, language, today) for each in vocabulary.dates(text))
            days = list(dict.fromkeys(day.isoformat() for each in found for day in each))
            return _within_bounds(item, days) if days else Refused("not_a_date")
        case _:
            return _read_options(item, text, language, vocabulary)


def is_within_bounds(item: Item, value: Any) -> bool:
    too_low = item.minimum is not None and value < item.minimum
    return not (too_low or (item.maximum is not None and value > item.maximum))


def _read_options(item: Item, text: str, language: str, vocabulary: Vocabulary) -> Reading:
    choices, takes_several = Choices(item, language, vocabulary), item.type == "multi"
    found = choices.one(text)
    values = tuple[Value, ...]([code] if takes_several else code for code in found.codes)
    if values:
        return Ambiguous(values) if found.only is None else Understood(values[0])
    codes = choices.several(text) if takes_several else []
    return Understood(codes) if codes else Refused("not_an_option")


def _read_number(item: Item, typed: str, language: str, vocabulary: Vocabulary) -> Reading:
    in_words = vocabulary.number(typed.rstrip("."), language)
    if in_words is not None and in_words in number_buttons(item):
        return Understood(in_words)
    numbers, rest = number_readings(typed, language)
    if not numbers or (rest and not _is_its_unit(item, rest, language, vocabulary)):
        return Refused("not_a_number")
    if item.type == "integer" and not (numbers := [n for n in numbers if n.is_integer()]):
        return Refused("not_whole")
    return _within_bounds(item, [int(n) if n.is_integer() else n for n in numbers])


def _is_its_unit(item: Item, typed: str, language: str, vocabulary: Vocabulary) -> bool:
    if language in item.unit:
        declared = vocabulary.in_english(item.unit[language], UNITS)[0]
        item = item.model_copy(update={"unit": item.unit | {language: declared}})
    return any(is_own_unit(item, each, language) for each in vocabulary.in_english(typed, UNITS))


def _within_bounds(item: Item, readings: Sequence[Any]) -> Reading:
    if not (values := [value for value in readings if is_within_bounds(item, value)]):
        return Refused("out_of_range")
    return Understood(values[0]) if len(values) == 1 else Ambiguous(tuple(values))
