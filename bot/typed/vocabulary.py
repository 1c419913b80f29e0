"""The words for numbers, times and units in a language that a study has added.

The readers know English and Norwegian. Another language's catalogue lists its words for each
English one, and typed text is put into those English words before it is read.
"""

import re
from functools import cache
from itertools import islice, product

from bot.i18n import MONTHS, Translator
from bot.typed.numbers import plain

_WORDS = {
    "en": "zero one two three four five six seven eight nine ten eleven twelve",
    "nb": "null en/ett/én to tre fire fem seks sju/syv åtte ni ti elleve tolv",
}
NUMBER_WORDS = {
    language: {
        word: number for number, each in enumerate(words.split()) for word in each.split("/")
    }
    for language, words in _WORDS.items()
}
BUILT_IN = ("en", "nb")
HOUR = "#"
NUMBERS = tuple(NUMBER_WORDS["en"])
TIMES_OF_DAY = ("morning", "afternoon", "evening", "night", "noon", "midnight", "o'clock")
# Each with the words in which the reader knows it. English has none for half an hour before.
AROUND_AN_HOUR = {
    "half past #": "half past",
    "half an hour before #": "halv",
    "quarter past #": "quarter past",
    "quarter to #": "quarter to",
}
IN_OPTIONS = ("once", "twice", "or more", "to")
AND, NOT = "and", "not"
UNITS = (
    "seconds", "minutes", "hours", "days", "weeks", "months", "years", "kilograms", "grams",
    "centimetres", "metres", "kilometres", "litres", "percent", "degrees", "times", "steps", "per",
)  # fmt: skip
LIST_SEPARATORS = re.compile(r"[,;\n،؛、，；]")
_MOST_RENDERINGS = 16
_ALSO_ENGLISH = ("null", "en", "to", "fire")


class Vocabulary:
    def __init__(self, words: Translator | None = None) -> None:
        self._words = words

    def spellings(self, term: str) -> list[str]:
        return list(_meanings(self._words, (term,)))

    def in_english(self, text: str, terms: tuple[str, ...]) -> list[str]:
        """Replace the words for these terms. One that stands for several gives several texts."""
        meanings = _meanings(self._words, terms)
        if not meanings:
            return [text]
        known = "|".join(map(re.escape, meanings))
        pieces = re.split(rf"(?<![^\W\d])({known})(?![^\W\d])", plain(text))
        choices = [
            [f" {term} " for term in meanings[piece]] if index % 2 else [piece]
            for index, piece in enumerate(pieces)
        ]
        return [plain("".join(each)) for each in islice(product(*choices), _MOST_RENDERINGS)]

    def number(self, word: str, language: str) -> int | None:
        """Read a number that is typed as one word, in the person's language or in English."""
        known = NUMBER_WORDS["en"] | NUMBER_WORDS.get(language, {})
        if language == "en":  # A Norwegian may not have changed the language.
            known |= {
                each: n for each, n in NUMBER_WORDS["nb"].items() if each not in _ALSO_ENGLISH
            }
        meanings = {known.get(each) for each in self.in_english(word, NUMBERS)}
        return meanings.pop() if len(meanings) == 1 else None

    def dates(self, text: str) -> list[str]:
        return self.in_english(text, MONTHS)

    def times(self, text: str) -> list[str]:
        # These phrases go first, since a word in one may mean something else alone.
        texts = [
            re.sub(pattern, rf"{english} \1", plain(text))
            for term, english in AROUND_AN_HOUR.items()
            for pattern in self._patterns(term)
            if re.search(pattern, plain(text))
        ]
        terms = (*NUMBERS, *TIMES_OF_DAY)
        return [each for found in texts or [text] for each in self.in_english(found, terms)]

    def _patterns(self, term: str) -> list[str]:
        hours = map(re.escape, _meanings(self._words, NUMBERS))
        hour = "|".join([*hours, "[0-9]{1,2}"])
        return [
            rf"(?<!\w){re.escape(before)}({hour}){re.escape(after)}(?!\w)"
            for before, _hour, after in (each.partition(HOUR) for each in self.spellings(term))
        ]


NO_VOCABULARY = Vocabulary()


@cache
def _meanings(words: Translator | None, terms: tuple[str, ...]) -> dict[str, list[str]]:
    """Map each spelling, longest first, to the terms that it stands for."""
    found: dict[str, list[str]] = {}
    for term in terms:
        listed = LIST_SEPARATORS.split(words.term(term)) if words else []
        for spelling in filter(None, map(plain, listed)):
            found.setdefault(spelling, []).append(term.lower())
    return {each: found[each] for each in sorted(found, key=len, reverse=True)}
