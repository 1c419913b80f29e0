"""Rows for what pacebot knows by itself in some languages only: typed words, and formats."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bot import i18n
from bot.i18n import Translator
from bot.instruments.translations import fingerprint
from bot.study.model import Study
from bot.translating.faults import hour_faults, phrase_faults, placeholder_faults
from bot.translating.rows import Row
from bot.typed import vocabulary
from bot.typed.phrase_lists import FIGURES_OF_SPEECH, PHRASE_LISTS

FORMATS = (
    "pacebot does not know how this language writes dates, numbers and lists. Until all twelve "
    "months are filled in, dates are written like 2027-01-31."
)
_EVERY_FORM = "Give every usual form, with commas between."
_MEANINGS = {
    "o'clock": "Words around a time that add nothing to it, as in “at about 8 o'clock”.",
    "half past #": "For 8:30, said with the hour 8. Write # for the hour.",
    "half an hour before #": "For 8:30, said with the hour 9. Write # for the hour.",
    "quarter past #": "For 8:15, said with the hour 8. Write # for the hour.",
    "quarter to #": "For 8:45, said with the hour 9. Write # for the hour.",
    "or more": "As in the answer “3 or more”.",
    "to": "As in the answer “2 to 4 days”.",
    "and": "Between two answers, as in “red and blue”.",
    "not": "Words such as no, not and none.",
    "times": "As in “3 times”.",
    "per": "As in “hours per day”.",
}


def typed_words(words: Translator) -> dict[str, Row]:
    rows = {
        term: Row(
            f"bot/phrases-{fingerprint(term)}",
            english,
            words.term(term),
            advice,
            is_optional=term == FIGURES_OF_SPEECH.term,
            faults=phrase_faults,
        )
        for term, english, advice in PHRASE_LISTS
    }
    if words.language in vocabulary.BUILT_IN:
        return rows
    for names, note, is_optional in (
        (vocabulary.NUMBERS, "A number, as typed in a time or written in an answer.", False),
        (vocabulary.TIMES_OF_DAY, "As said in a time, with words such as “in the”.", False),
        (vocabulary.AROUND_AN_HOUR, "", True),
        ((*vocabulary.IN_OPTIONS, vocabulary.AND, vocabulary.NOT), "How often.", True),
        (vocabulary.UNITS, "A unit typed after a number, also in short.", True),
    ):
        for name in names:
            row = _row(words, name, f"{_MEANINGS.get(name, note)} {_EVERY_FORM}", is_optional)
            rows[name] = replace(row, faults=hour_faults) if vocabulary.HOUR in name else row
    return rows


def formats(words: Translator, study: Study) -> dict[str, Row]:
    if i18n.known_locale(words.language):
        return {}
    own_name = i18n.name_term(words.language)
    own = _row(words, own_name, "What this language calls itself, for a button.")
    rows = {own_name: replace(own, source="The name of this language")}
    for language in sorted({each.languages[0] for each in study.instruments.values()}):
        name, english = i18n.name_term(language), i18n.translator("en").language_name(language)
        note = "A language's name, as in “it is shown in English”."
        rows.setdefault(name, replace(_row(words, name, note), source=english))
    for month in i18n.MONTHS:
        rows[month] = _row(words, month, "As written in a date.")
    for shape in (i18n.WHOLE_DATE, i18n.DAY_AND_MONTH, i18n.MONTH_AND_YEAR, i18n.PAIR):
        is_date = shape != i18n.PAIR
        note = "A date, in your order and with your punctuation." if is_date else "A list's end."
        row = _row(words, shape, f"{note} Keep the placeholders.", is_optional=is_date)
        rows[shape] = replace(row, faults=partial(placeholder_faults, shape))
    decimal = _row(words, i18n.DECIMAL, "Write 2,5 if decimals follow a comma.", is_optional=True)
    return rows | {i18n.DECIMAL: replace(decimal, faults=_decimal_faults)}


def _row(words: Translator, name: str, note: str, is_optional: bool = False) -> Row:
    return Row(f"bot/term-{fingerprint(name)}", name, words.term(name), note, is_optional)


def _decimal_faults(text: str) -> Iterator[str]:
    if text not in ("2.5", "2,5"):
        yield "write 2.5 or 2,5."
