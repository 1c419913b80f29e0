"""Numbers as people type them."""

import re
import unicodedata
from functools import cache

from babel import Locale, numbers

from bot.i18n import known_locale

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
# Arabic's marks for decimals and thousands, and the full-width signs of East Asian keyboards.
# NFKC would do the latter too, but would also turn 10² into 102.
_SIGNS = str.maketrans("’٫٬．，：／＋－％", "'.'.,:/+-%")

# One number, and whatever follows it: "5", "1 200", "2,5 timer", "37.5 °C".
_NUMBER = re.compile(r"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*)\.? ?(?P<rest>.*)")
_MOST_WHOLE_DIGITS = 15  # A float holds no more exactly.
# Letters and signs that are drawn as nothing, besides Unicode's format characters.
_BLANKS = re.compile("[\u034f\u115f\u1160\u2800\u3164\ufe00-\ufe0f\uffa0\ufffc]")


@cache
def locale_of(language: str) -> Locale:
    return known_locale(language) or Locale("en")


def plain(text: str) -> str:
    """Drop what a person does not see or mean: letter case, spacing, kinds of dash and digit."""
    if not text.isascii():
        text = "".join(each for each in _BLANKS.sub("", text) if unicodedata.category(each) != "Cf")
        text = unicodedata.normalize("NFC", text).translate(_DASHES | _SIGNS)
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    return " ".join(text.casefold().split())


def number_readings(typed: str, language: str) -> tuple[list[float], str]:
    """Give what plain text starts with (no number, one, or two as for "1,200"), and the rest."""
    if not (match := _NUMBER.fullmatch(typed)):
        return [], typed
    digits = match["digits"]
    # People mix conventions, so the language only decides which reading comes first.
    readings = (_with_mark(digits, mark) for mark in _decimal_marks(language))
    found = dict.fromkeys(number for number in readings if number is not None)
    return [-number + 0.0 if match["sign"] == "-" else number for number in found], match["rest"]


@cache
def _decimal_marks(language: str) -> str:
    return ",." if numbers.get_decimal_symbol(locale_of(language)) == "," else ".,"


def _with_mark(digits: str, mark: str) -> float | None:
    whole, marked, fraction = digits.partition(mark)
    if marked and not fraction.isdecimal():
        return None
    if not re.fullmatch(r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(\1[0-9]{3})*", whole):
        return None
    whole = re.sub("[^0-9]", "", whole)
    return float(f"{whole or 0}.{fraction or 0}") if len(whole) <= _MOST_WHOLE_DIGITS else None
