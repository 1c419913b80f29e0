"""The bot's own text, dates and numbers in a person's language."""

import gettext
import io
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from pathlib import Path

from babel import Locale, dates, lists, numbers

from bot.resources import shipped

SOURCE_LANGUAGE = "en"
_DOMAIN = "pacebot"
# Day before month and a 24-hour clock cannot be misread in any English-speaking country.
_FORMAT_LOCALES = {"en": "en_GB"}


class Translator:
    """One language. Call it with an English message, and values for its {placeholders}."""

    def __init__(self, language: str, catalogue: gettext.NullTranslations) -> None:
        self.language = language
        self.locale = Locale.parse(_FORMAT_LOCALES.get(language, language))
        self._catalogue = catalogue

    def __call__(self, message: str, /, **values: object) -> str:
        return self._catalogue.gettext(message).format(**values)

    def plural(self, one: str, many: str, count: int, /, **values: object) -> str:
        """Translate a message whose form depends on {count}."""
        return self._catalogue.ngettext(one, many, count).format(count=count, **values)

    def number(self, value: float, decimals: int | None = None) -> str:
        """Write a number. With `decimals`, half rounds away from zero."""
        if decimals is None:
            exact, pattern = Decimal(str(value)), "0.##########"
        else:
            exact, pattern = round_half_up(value, decimals), f"0.{'0' * decimals}".rstrip(".")
        return numbers.format_decimal(exact or 0, pattern, locale=self.locale)

    def date(self, day: date, skeleton: str = "yMMMMd") -> str:
        """Write a date with the fields of a CLDR skeleton, such as "MMMMd" or "yMMM"."""
        moment = datetime.combine(day, time())
        return dates.format_skeleton(skeleton, moment, locale=self.locale)

    def time(self, moment: datetime | time) -> str:
        """Write the time of day that `moment` shows, in whichever zone it has."""
        return dates.format_time(time(moment.hour, moment.minute), "short", locale=self.locale)

    def series(self, names: Iterable[str]) -> str:
        """Join names as in "a, b and c"."""
        return lists.format_list(list(names), locale=self.locale)

    def language_name(self, language: str) -> str:
        return self.locale.languages.get(language) or language


def round_half_up(value: float, decimals: int) -> Decimal:
    """Round as people do. Float noise goes first, so 2.2499999999999996 counts as 2.25."""
    return Decimal(f"{value:.10f}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)


def available_languages(study_locales: Path | None = None) -> list[str]:
    found = {
        catalogue.parts[-3]
        for folder in _folders(study_locales)
        for catalogue in folder.glob(f"*/LC_MESSAGES/{_DOMAIN}.[pm]o")
    }
    return sorted(found | {SOURCE_LANGUAGE})


@cache
def translator(language: str, study_locales: Path | None = None) -> Translator:
    """Load a language. A study's own catalogue goes before the shipped one."""
    catalogue = gettext.NullTranslations()
    paths = [folder / language / "LC_MESSAGES" / _DOMAIN for folder in _folders(study_locales)]
    found = [compiled for path in paths if (compiled := _compiled(path))]
    if not found and language != SOURCE_LANGUAGE:
        raise LookupError(f"no catalogue for {language}")
    for compiled in found:
        catalogue.add_fallback(gettext.GNUTranslations(io.BytesIO(compiled)))
    return Translator(language, catalogue)


def _folders(study_locales: Path | None) -> list[Path]:
    return [study_locales, shipped("locales")] if study_locales else [shipped("locales")]


def _compiled(stem: Path) -> bytes | None:
    # The source wins, so that an edited catalogue is never hidden by a stale compiled one.
    if (source := stem.with_suffix(".po")).is_file():
        from babel.messages.mofile import write_mo
        from babel.messages.pofile import read_po

        output = io.BytesIO()
        with source.open("rb") as file:
            write_mo(output, read_po(file))
        return output.getvalue()
    binary = stem.with_suffix(".mo")
    return binary.read_bytes() if binary.is_file() else None
