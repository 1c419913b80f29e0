"""Wording that charts and the PDF cannot draw, for `pacebot check` to warn of."""

import unicodedata
from collections.abc import Iterator
from datetime import date
from functools import cache

from reportlab.pdfbase.ttfonts import TTFontFile

from bot.i18n import Translator
from bot.instruments.model import Instrument, pick
from bot.reports.phrases import disclaimer
from bot.reports.typeface import font_file, printable
from bot.study.model import Study
from bot.study.translators import translator_for

_MOST_NAMED = 3
_STILL_RIGHT = "Cards, summaries and captions are not affected."


def drawing_warnings(study: Study) -> Iterator[str]:
    reported = [
        instrument
        for instrument in study.instruments.values()
        if study.file.show_scores and any(each.kind != "detail" for each in instrument.scores)
    ]
    for language in study.file.languages if reported else ():
        if warning := language_warning(translator_for(study, language)):
            yield warning
    for instrument in reported:
        places: dict[str, list[str]] = {}
        for place, text in _drawn_wording(instrument, study.file.languages):
            if fault := drawing_fault(text):
                places.setdefault(fault, []).append(place)
        for fault, found in places.items():
            names = list(dict.fromkeys(found))
            more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
            yield (
                f"Warning: charts and PDFs of {instrument.id} will show {fault}, in "
                f"{', '.join(names[:_MOST_NAMED])}{more}. Write these in Latin, Greek or Cyrillic "
                f"letters. {_STILL_RIGHT}"
            )


def language_warning(_: Translator) -> str:
    """A date shows a language's script before anything has been translated."""
    fault = drawing_fault(disclaimer(_) + _.date(date(2020, 1, 31)))
    return fault and f"Warning: charts and PDFs in {_.language} will show {fault}. {_STILL_RIGHT}"


def _drawn_wording(instrument: Instrument, languages: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    texts = [("name", instrument.name), ("title", instrument.title)]
    texts += [("meaning", instrument.meaning), ("citation", instrument.citation)]
    texts += [
        (f"score {each.id}", each.name) for each in instrument.scores if each.kind != "detail"
    ]
    texts += [("reference_groups", each.name) for each in instrument.reference_groups]
    for item in instrument.questions:
        wording = (item.text, item.stem, item.section, *(each.label for each in item.options))
        texts += [(f"item {item.id}", each) for each in wording]
    yield from ((place, pick(text, language)) for place, text in texts for language in languages)
    yield from ((key, getattr(instrument, key)) for key in ("version", "source"))


def drawing_fault(text: str) -> str:
    characters = set(printable(text))
    if any(unicodedata.bidirectional(each) in ("R", "AL") for each in characters):
        return "right-to-left text reversed"
    return "" if characters <= _in_the_font() else "boxes for characters that the font lacks"


@cache
def _in_the_font() -> set[str]:
    regular, bold = (TTFontFile(str(font_file(each))).charToGlyph for each in (False, True))
    return {chr(code) for code in regular if code in bold}
