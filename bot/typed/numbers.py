"""Numbers as people type them."""

import re
import unicodedata
from functools import cache

from babel import Locale, UnknownLocaleError, numbers, units

DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))

# One number, then perhaps its unit: "5", "1 200", "2,5 timer", "37.5 °C".
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*)\.? ?"
    r"(?P<unit>(?:[^\W\d_]|[%°])(?:[^\W\d_]|[%°/. ])*)?"
)
# "2 hundred" and "5 or more" are not 2 and 5, so a unit is one word.
_UNIT = re.compile(r"(?!(k|hundre[d]?|thousand|tusen|million\w*)$)\S+")
_MOST_WHOLE_DIGITS = 15  # A float holds no more exactly.
_DURATIONS = ("second", "minute", "hour", "day", "week", "month", "year")


@cache
def locale_of(language: str) -> Locale:
    try:
        return Locale.parse(language)
    except (UnknownLocaleError, ValueError):
        return Locale("en")


def plain(text: str) -> str:
    """Drop what a person does not see or mean: letter case, spacing, kinds of dash and digit."""
    text = unicodedata.normalize("NFC", text).translate(DASHES).replace("’", "'")
    text = re.sub(r"[\u200b-\u200f\ufeff]", "", text)
    return " ".join(re.sub(r"\d", lambda digit: str(int(digit[0])), text).casefold().split())


def number_readings(text: str, language: str) -> list[float]:
    """List what the text can mean: nothing, one number, or two as for "1,200"."""
    match = _NUMBER.fullmatch(plain(text))
    if not match or (match["unit"] and not _UNIT.fullmatch(match["unit"].replace("° ", "°"))):
        return []
    digits = match["digits"]
    own_mark = "," if numbers.get_decimal_symbol(locale_of(language)) == "," else "."
    # People mix conventions, so the language only decides which reading comes first.
    readings = (_with_mark(digits, mark) for mark in (own_mark, ".", ","))
    found = dict.fromkeys(number for number in readings if number is not None)
    return [-number + 0.0 if match["sign"] == "-" else number for number in found]


def _with_mark(digits: str, mark: str) -> float | None:
    whole, marked, fraction = digits.partition(mark)
    if marked and not fraction.isdecimal():
        return None
    if not re.fullmatch(r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(\1[0-9]{3})*", whole):
        return None
    whole = re.sub("[^0-9]", "", whole)
    return float(f"{whole or 0}.{fraction or 0}") if len(whole) <= _MOST_WHOLE_DIGITS else None


def durations_in(text: str, language: str) -> set[str]:
    """Find the units of time that a text names, in `language` or in English."""
    known = _duration_words("en") | _duration_words(language)
    return {known[word] for word in re.findall(r"[^\W\d_]+", plain(text)) if word in known}


@cache
def _duration_words(language: str) -> dict[str, str]:
    phrases = {
        units.format_unit(count, f"duration-{unit}", length, locale=locale_of(language)): unit
        for unit in _DURATIONS
        for count in (1, 2, 5)
        for length in ("long", "short")
    }
    words = {plain(phrase).strip("0123456789 ."): unit for phrase, unit in phrases.items()}
    return {word: unit for word, unit in words.items() if len(word) > 1}
