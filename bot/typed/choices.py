"""Options, typed by their text or by a number."""

import re
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from bot.instruments.model import Code, Item, pick
from bot.typed.numbers import plain
from bot.typed.unit_names import spellings
from bot.typed.vocabulary import AND, IN_OPTIONS, NOT, NUMBER_WORDS, NUMBERS, UNITS, Vocabulary

_LARGEST_SHOWN_CODE = 99
_LONGEST_ON_A_BUTTON = 30  # With its tick, it fills a full-width button.
_MOST_NUMBER_BUTTONS = 31  # A month of days.
_FIGURE = r"(?<![\w.,])(?:(?<!\d )-)?\d+(?:[.,]\d+)?"
_SPAN = re.compile(
    rf"({_FIGURE})(?: ?(?:-|to|til) ?(\d+(?:[.,]\d+)?)"
    r"|( ?\+|(?: \w+)? (?:or more|eller mer|eller flere)))?"
)
_BETWEEN_CHOICES = r"(?i)[,;\n]|(?<=\w)\s*[+&]\s*(?=\w)|(?<=\S) +(?:{}) +(?=\S)"
_NEGATIONS = {"no", "not", "none", "nei", "ikke", "ingen"}


class Found(NamedTuple):
    codes: list[Code]
    is_sure: bool = True  # If not, even a single option has to be confirmed.

    @property
    def only(self) -> Code | None:
        return self.codes[0] if self.is_sure and len(self.codes) == 1 else None


def option_numbers(item: Item) -> tuple[str, ...]:
    """Give the number shown for each option: its code where codes are small, or else 1, 2, 3."""
    codes = [option.code for option in item.options]
    if all(isinstance(code, int) and 0 <= code <= _LARGEST_SHOWN_CODE for code in codes):
        return tuple(map(str, codes))
    return tuple(str(number) for number in range(1, len(codes) + 1))


def fit_on_buttons(labels: Sequence[str]) -> bool:
    """Say whether a card shows the labels themselves as buttons, and so no option's number."""
    return all(len(each) <= _LONGEST_ON_A_BUTTON and each.splitlines() == [each] for each in labels)


def number_buttons(item: Item) -> range:
    """List the values of a whole-number item that has few enough to show each on a button."""
    low, high = item.minimum, item.maximum
    if item.type == "integer" and isinstance(low, int | float) and isinstance(high, int | float):
        return range(int(low), int(high) + 1) if high - low < _MOST_NUMBER_BUTTONS else range(0)
    return range(0)


def label_key(text: str) -> str:
    """Reduce an option's text to what is compared."""
    return re.sub(r" ?- ?", "-", plain(text)).rstrip(". ")


class Choices:
    """An item's options, as someone with this language sees them."""

    def __init__(self, item: Item, language: str, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._typed_in = vocabulary, language
        self._is_translated = language in item.text
        self._language = language if language in item.text else next(iter(item.text), language)
        self._numbered = dict(zip(option_numbers(item), item.options, strict=True))
        own: dict[str, list[Code]] = {}
        foreign: dict[str, list[Code]] = {}
        for number, option in self._numbered.items():
            for written_in, label in option.label.items():
                texts, key = own if written_in == language else foreign, label_key(label)
                for spelling in (key, f"{number} {key}"):
                    texts.setdefault(spelling, []).append(option.code)
        self._texts = foreign | own

    def one(self, text: str) -> Found:
        key = label_key(text)
        by_text = list(dict.fromkeys(self._texts.get(key, [])))
        in_words = None if by_text else self._vocabulary.number(key, self._typed_in)
        key = key if in_words is None else str(in_words)
        if not re.fullmatch(r"[0-9]{1,9}", key):
            return Found(by_text)
        labels = {each.code: pick(each.label, self._language) for each in self._numbered.values()}
        numbered = [self._numbered[key].code] if key in self._numbered else []
        starting = [code for code, label in labels.items() if _is_just(key, label)]
        if fit_on_buttons(list(labels.values())):
            hidden = numbered if in_words is None else []  # A word counts only for a number shown.
            return Found(by_text) if by_text else self._by_labels(key, labels, hidden, starting)
        return Found(list(dict.fromkeys(by_text + starting + numbered)))

    def several(self, text: str) -> list[Code]:
        """Read a list of options. If any piece is uncertain, return none."""
        joiners = "|".join(map(re.escape, ["and", "og", *self._vocabulary.spellings(AND)]))
        for between in (r"[,;\n]", _BETWEEN_CHOICES.format(joiners)):
            pieces = re.split(between, text)
            found = [self._in_piece(piece) for piece in pieces if plain(piece)]
            if found and all(found):
                chosen = {code for codes in found for code in codes}
                return [each.code for each in self._numbered.values() if each.code in chosen]
        return []

    def _in_piece(self, piece: str) -> list[Code]:
        if (code := self.one(piece).only) is not None:
            return [code]
        words = label_key(piece).split()
        # "No pain" and "2 cats" are no lists, even if each word is an option.
        negations = {*_NEGATIONS, *self._vocabulary.spellings(NOT)}
        if len({word[0].isdecimal() for word in words}) > 1 or negations.intersection(words):
            return []
        codes = [code for word in set(words) if (code := self.one(word).only) is not None]
        return codes if len(codes) == len(set(words)) else []

    def _by_labels(
        self, number: str, labels: dict[Code, str], hidden: list[Code], starting: list[Code]
    ) -> Found:
        """Read a number when the card shows only labels. A number in a label takes priority."""
        spans = {code: self._numbers_in(label) for code, label in labels.items()}

        def holds(code: Code, figure: str) -> bool:
            return any(low <= int(figure) <= high for low, high in spans[code])

        if holding := [code for code in labels if holds(code, number)]:
            return Found(holding, is_sure=holding in (starting, hidden))
        shown = [(each.code, own) for own, each in self._numbered.items() if spans[each.code]]
        agree = all(holds(code, own) for code, own in shown)
        return Found([code for code in hidden if not spans[code]], is_sure=agree)

    def _numbers_in(self, label: str) -> list[tuple[float, float]]:
        english = self._vocabulary.in_english(label, (*NUMBERS, *IN_OPTIONS, *UNITS))[0]
        if self._is_translated and plain(english) != plain(label):
            return _spans(english, "en", self._language)
        return _spans(label, self._language)


def _is_just(number: str, label: str) -> bool:
    """Say whether a label starts with this number and has no other, as "2 days" does."""
    return re.fullmatch(rf"{number}(?:[^\d,]\D*)?", plain(label)) is not None


def _spans(label: str, language: str, *others: str) -> list[tuple[float, float]]:
    """List the numbers that a label shows: "2 days", "2-4", "3 or more", "twice"."""
    text, words = plain(label), NUMBER_WORDS.get(language, {})
    first, second, *_ = *text.split(), "", ""
    # In Norwegian "en del" is not a number, and "en dag" is.
    units = (word for each in (language, *others) for word in spellings(each))
    if first in words and second in ("", "or", "eller", *units):
        text = text.replace(first, str(words[first]), 1)
    text = re.sub(r"\btwice\b", "2", re.sub(r"\bonce\b(?! in)", "1", text))
    return [
        (float(low), inf if or_more else float(high or low))
        for low, high, or_more in _SPAN.findall(re.sub(r"(?<=\d),(?=\d)", ".", text))
    ]
