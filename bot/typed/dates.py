"""Dates as people type them."""

import re
from contextlib import suppress
from datetime import date
from functools import cache

from babel import dates

from bot.calendars import is_plausible_year
from bot.typed.numbers import locale_of, plain

# Fillers, each in its usual position: "the 3rd of May", "den 3. mai", "3 de mayo de 2020".
_FILLERS = re.compile(
    r"\b(?:the|den) (?=\d\d?(?!\d))|(?<!\d{4})(?<=\d) ?(?:st|nd|rd|th)\b|(?<= )(?:of|de) "
)
# "10-12 May" and "May 10-12" are several days, and not a day in 2012.
_SEVERAL_DAYS = re.compile(r"^\d\d?\W+\d\d?\W*[^\W\d]|[^\W\d]\.? \d\d? ?[-/] ?\d\d?\W*$")
_NEAR_FUTURE = 10  # Years ahead that a two-digit year may mean, beside the century before.


def date_readings(text: str, language: str, today: date) -> list[date]:
    """List every day that the text can mean, day-first readings first."""
    typed = _FILLERS.sub(" ", plain(text)).strip()
    if not re.fullmatch(r"[\w\s.,/'-]+", typed) or _SEVERAL_DAYS.search(typed):
        return []
    numbers = re.findall(r"[0-9]+", typed)
    words = re.findall(r"[^\W\d_]+", typed)
    if any(len(number) > 4 for number in numbers):
        return []
    if len(words) == 1 and len(numbers) == 2:
        month = _months(language).get(words[0]) or _months("en").get(words[0])
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        orders = [(year, str(month), day)] if month else []
    elif not words and len(numbers) == 3:
        orders = _numeric_orders(numbers, language, dotted="." in typed.rstrip("."))
    else:
        return []
    found = []
    for year, month_number, day in orders:
        for full_year in _years(year, today):
            with suppress(ValueError):
                found.append(date(full_year, int(month_number), int(day)))
    return list(dict.fromkeys(found))


def _numeric_orders(numbers: list[str], language: str, dotted: bool) -> list[tuple[str, str, str]]:
    first, second, third = numbers
    if len(first) == 4:
        return [(first, second, third)]
    usual = dates.get_date_format("short", locale_of(language)).pattern
    if dotted and re.match(r"d+\.", usual):
        return [(third, second, first)]
    return [(third, second, first), (third, first, second)]


def _years(digits: str, today: date) -> list[int]:
    if len(digits) != 2:
        return [int(digits)] if is_plausible_year(int(digits)) else []
    latest_past = today.year - (today.year - int(digits)) % 100
    soon = latest_past + 100
    return [latest_past, soon] if soon <= today.year + _NEAR_FUTURE else [latest_past]


@cache
def _months(language: str) -> dict[str, int]:
    """Map each month's names, and every start of one that is clear, to its number."""
    meanings: dict[str, set[int]] = {}
    for by_width in locale_of(language).months.values():
        for width in ("wide", "abbreviated"):
            for number, name in by_width[width].items():
                word = plain(name).removeprefix("de ").rstrip(".")
                for length in range(min(3, len(word)), len(word) + 1):
                    meanings.setdefault(word[:length], set()).add(number)
    return {word: min(numbers) for word, numbers in meanings.items() if len(numbers) == 1}
