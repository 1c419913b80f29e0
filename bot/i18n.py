"""The bot's own text, dates and numbers in a person's language."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from pathlib import Path

from babel import Locale, UnknownLocaleError, dates, lists, numbers

from bot.catalogues import TERM, Catalogue, languages_in, read_catalogue
from bot.resources import shipped

SOURCE_LANGUAGE = "en"
# Day before month and a 24-hour clock cannot be misread in any English-speaking country.
_FORMAT_LOCALES = {"en": "en_GB"}
# The terms by which a language that Babel does not know names months and writes dates and lists.
MONTHS = tuple(Locale("en").months["format"]["wide"][number] for number in range(1, 13))
WHOLE_DATE, DAY_AND_MONTH, MONTH_AND_YEAR = (
    "{day} {month} {year}",
    "{day} {month}",
    "{month} {year}",
)
PAIR, DECIMAL = "{first} and {last}", "2.5"


class Translator:
    """One language. Call it with an English message, and values for its {placeholders}."""

    def __init__(self, language: str, catalogues: Sequence[Catalogue]) -> None:
        self.language = language
        self._catalogues = catalogues

    @property
    def locale(self) -> Locale:
        """Looked up on use: as an attribute, it would add megabytes to a pickled translator."""
        return _formats(self.language) or Locale("root")

    def __call__(self, message: str, /, **values: object) -> str:
        return _filled(self.find(message), message, values)

    def plural(self, one: str, many: str, count: int, /, **values: object) -> str:
        """Translate a message whose form depends on {count}."""
        english = one if count == 1 else many
        return _filled(self.find(one, count), english, values | {"count": count})

    def find(self, message: str, count: int | None = None, context: str | None = None) -> str:
        """Return a translation with its placeholders unfilled, or "" if there is none."""
        found = (each.find(message, count, context) for each in self._catalogues)
        return next(filter(None, found), "")

    def term(self, name: str) -> str:
        return self.find(name, context=TERM)

    def every_term(self, name: str) -> list[str]:
        """List a term as each catalogue has it, so that a study's own adds to the shipped one."""
        return [found for each in self._catalogues if (found := each.find(name, context=TERM))]

    def number(self, value: float, decimals: int | None = None) -> str:
        """Write a number. With `decimals`, half rounds away from zero."""
        if decimals is None:
            exact, pattern = Decimal(str(value)), "0.##########"
        else:
            exact, pattern = round_half_up(value, decimals), f"0.{'0' * decimals}".rstrip(".")
        written = numbers.format_decimal(exact or 0, pattern, locale=self.locale)
        return written.replace(".", ",") if "," in self.term(DECIMAL) else written

    def date(self, day: date, skeleton: str = "yMMMMd") -> str:
        """Write a date with the fields of a CLDR skeleton, such as "MMMMd" or "yMMM"."""
        if _formats(self.language):
            moment = datetime.combine(day, time())
            return dates.format_skeleton(skeleton, moment, locale=self.locale)
        with_day = WHOLE_DATE if "y" in skeleton else DAY_AND_MONTH
        shape = with_day if "d" in skeleton else MONTH_AND_YEAR
        if not all(map(self.term, MONTHS)):
            return day.isoformat() if "d" in skeleton else day.isoformat()[:-3]
        parts = {"day": day.day, "month": self.term(MONTHS[day.month - 1]), "year": day.year}
        return _filled(self.term(shape), shape, parts)

    def time(self, moment: datetime | time) -> str:
        """Write the time of day that `moment` shows, in whichever zone it has."""
        return dates.format_time(time(moment.hour, moment.minute), "short", locale=self.locale)

    def series(self, names: Iterable[str]) -> str:
        """Join names as in "a, b and c"."""
        listed = list(names)
        if listed[1:] and (pair := self.term(PAIR)):
            return _filled(pair, PAIR, {"first": ", ".join(listed[:-1]), "last": listed[-1]})
        return lists.format_list(listed, locale=self.locale)

    def language_name(self, language: str) -> str:
        return self.term(name_term(language)) or self.locale.languages.get(language) or language


def name_term(language: str) -> str:
    return f"the language {language}"


def known_locale(language: str) -> Locale | None:
    try:
        return Locale.parse(language)
    except (UnknownLocaleError, ValueError):
        return None


@cache
def _formats(language: str) -> Locale | None:
    return known_locale(_FORMAT_LOCALES.get(language, language))


def _filled(translation: str, english: str, values: dict[str, object]) -> str:
    """A placeholder that was broken in a catalogue must not cost anyone their answer."""
    if translation:
        with suppress(LookupError, ValueError, AttributeError, TypeError):
            return translation.format(**values)
    return english.format(**values)


def round_half_up(value: float, decimals: int) -> Decimal:
    """Round half away from zero, ignoring float error: 2.2499999999999996 counts as 2.25."""
    return Decimal(f"{value:.10f}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)


def available_languages(study_locales: Path | None = None) -> list[str]:
    own = languages_in(study_locales) if study_locales else ()
    return sorted({SOURCE_LANGUAGE, *own, *languages_in(shipped("locales"))})


def read_translator(language: str, study_locales: Path | None = None) -> Translator:
    """Load a language, uncached. A study's own catalogue overrides the shipped one."""
    own = read_catalogue(study_locales, language) if study_locales else None
    return Translator(language, [each for each in (own, _shipped_catalogue(language)) if each])


translator = cache(read_translator)


@cache
def _shipped_catalogue(language: str) -> Catalogue | None:
    return read_catalogue(shipped("locales"), language)
