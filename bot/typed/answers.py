"""What a typed answer means. Where it can mean two things, both are returned: never a guess."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from bot.files import limits
from bot.instruments.model import Code, Item, Value
from bot.typed.dates import date_readings
from bot.typed.numbers import durations_in, number_readings, plain

Reason = Literal[
    "not_an_option", "not_a_number", "not_whole", "out_of_range", "not_a_date", "too_long", "empty"
]
_LARGEST_SHOWN_CODE = 99
_BETWEEN_CHOICES = re.compile(r"(?:[\s,;+&]|\b(?:and|og)\b)+")


@dataclass(frozen=True, slots=True)
class Understood:
    value: Value


@dataclass(frozen=True, slots=True)
class Ambiguous:
    values: tuple[Value, ...]


@dataclass(frozen=True, slots=True)
class Refused:
    reason: Reason


Reading = Understood | Ambiguous | Refused


def read_typed(item: Item, text: str, language: str, today: date) -> Reading:
    if len(text) > limits.ANSWER_CHARACTERS:
        return Refused("too_long")
    if not plain(text):
        return Refused("empty")
    match item.type:
        case "text":
            return Understood(text.strip())
        case "integer" | "decimal":
            return _read_number(item, text, language)
        case "date":
            days = [day.isoformat() for day in date_readings(text, language, today)]
            return _within_bounds(item, days) if days else Refused("not_a_date")
        case "multi":
            return _read_several(item, text, language)
        case _:
            return _one_of(_spellings(item, language).get(label_key(text), []), "not_an_option")


def option_numbers(item: Item) -> tuple[str, ...]:
    """Give the number shown for each option: its code where codes are small, or else 1, 2, 3."""
    codes = [option.code for option in item.options]
    if all(isinstance(code, int) and 0 <= code <= _LARGEST_SHOWN_CODE for code in codes):
        return tuple(map(str, codes))
    return tuple(str(number) for number in range(1, len(codes) + 1))


def label_key(text: str) -> str:
    """Reduce an option's text to what is compared."""
    return re.sub(r" ?- ?", "-", plain(text)).rstrip(". ")


def _one_of(values: Sequence[Value], otherwise: Reason) -> Reading:
    if not values:
        return Refused(otherwise)
    return Understood(values[0]) if len(values) == 1 else Ambiguous(tuple(values))


def _spellings(item: Item, language: str) -> dict[str, list[Code]]:
    """Map all that can be typed to codes. A text "2" and another option's number 2 give both."""
    own: dict[str, list[Code]] = {}
    foreign: dict[str, list[Code]] = {}
    numbered = list(zip(option_numbers(item), item.options, strict=True))
    for number, option in numbered:
        for written_in, label in option.label.items():
            texts, key = own if written_in == language else foreign, label_key(label)
            for spelling in (key, f"{number} {key}"):
                texts.setdefault(spelling, []).append(option.code)
    spellings = foreign | own
    for number, option in numbered:
        spellings.setdefault(number, []).append(option.code)
    return {spelling: list(dict.fromkeys(codes)) for spelling, codes in spellings.items()}


def _read_several(item: Item, text: str, language: str) -> Reading:
    spellings = _spellings(item, language)
    if whole := spellings.get(label_key(text)):
        return _one_of([[code] for code in whole], "not_an_option")
    pieces = [piece for piece in re.split(r"[,;\n]", text) if piece.strip()]
    words = [word for word in _BETWEEN_CHOICES.split(plain(text)) if word]
    for parts in (pieces, words):
        matches = [spellings.get(label_key(part), []) for part in parts]
        if matches and all(len(codes) == 1 for codes in matches):
            chosen = {codes[0] for codes in matches}
            return Understood([option.code for option in item.options if option.code in chosen])
    return Refused("not_an_option")


def _read_number(item: Item, text: str, language: str) -> Reading:
    numbers = number_readings(text, language)
    if not numbers or _in_another_unit(item, text, language):
        return Refused("not_a_number")
    if item.type == "integer" and not (numbers := [n for n in numbers if n.is_integer()]):
        return Refused("not_whole")
    return _within_bounds(item, [int(n) if n.is_integer() else n for n in numbers])


def _in_another_unit(item: Item, text: str, language: str) -> bool:
    """Notice "2 weeks" as the answer to "how many days?"."""
    if not (typed := durations_in(text, language)):
        return False
    wordings = [pair for part in (item.stem, item.text, item.hint) for pair in part.items()]
    asked = {unit for lang, wording in wordings for unit in durations_in(wording, lang)}
    return bool(asked) and asked.isdisjoint(typed)


def is_within_bounds(item: Item, value: Any) -> bool:
    too_low = item.minimum is not None and value < item.minimum
    return not (too_low or (item.maximum is not None and value > item.maximum))


def _within_bounds(item: Item, values: Sequence[Any]) -> Reading:
    return _one_of([value for value in values if is_within_bounds(item, value)], "out_of_range")
