"""Options, bounds and rules on choices, shared by the REDCap and FHIR importers."""

import math
import re
from collections.abc import Iterable
from datetime import date

from bot.importers.questionnaires.draft import Bound, Choice, Draft, DraftItem, DraftRule
from bot.importers.questionnaires.wording import one_line, shortened
from bot.instruments.expressions import Call, Name, Number, Operation, String
from bot.instruments.expressions.values import as_code
from bot.instruments.model import Code, Text, pick

# Both formats leave these labels to the program that shows the form.
_WORDS = ("Yes", "No", "True", "False", "Other", "Don't know")
_TRANSLATED = {
    "en": _WORDS,
    "nb": ("Ja", "Nei", "Sant", "Usant", "Annet", "Vet ikke"),
    "da": ("Ja", "Nej", "Sandt", "Falsk", "Andet", "Ved ikke"),
    "sv": ("Ja", "Nej", "Sant", "Falskt", "Annat", "Vet inte"),
    "de": ("Ja", "Nein", "Wahr", "Falsch", "Sonstiges", "Weiß nicht"),
    "nl": ("Ja", "Nee", "Waar", "Onwaar", "Anders", "Weet ik niet"),
    "fr": ("Oui", "Non", "Vrai", "Faux", "Autre", "Je ne sais pas"),
    "es": ("Sí", "No", "Verdadero", "Falso", "Otro", "No lo sé"),
    "it": ("Sì", "No", "Vero", "Falso", "Altro", "Non so"),
    "pt": ("Sim", "Não", "Verdadeiro", "Falso", "Outro", "Não sei"),
}
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,\s][0-9]{3})+")
_LARGEST_BOUND = 1e15
SLIDER_ENDS = ("0", "100")  # For a slider that states none.


def stock_label(draft: Draft, item: DraftItem, word: str) -> Text:
    """Write one of _WORDS in the languages of the item."""
    if untranslated := [language for language in item.text if language not in _TRANSLATED]:
        languages = ", ".join(untranslated)
        draft.note(item.source, f"the added options are in English. Translate them to {languages}.")
    index = _WORDS.index(word)
    return {language: _TRANSLATED.get(language, _WORDS)[index] for language in item.text}


def two_way(draft: Draft, item: DraftItem, one: str, zero: str) -> list[Choice]:
    return [Choice(1, stock_label(draft, item, one)), Choice(0, stock_label(draft, item, zero))]


def code_from(text: str) -> Code:
    return as_code(one_line(text))


def literal(code: Code) -> Number | String:
    return String(code) if isinstance(code, str) else Number(code)


def set_options(draft: Draft, item: DraftItem, choices: Iterable[Choice]) -> None:
    """Give the item its options, each with a code of its own."""
    item.options = list(choices)
    in_source = {str(choice.code).lower() for choice in item.options}
    seen = set()
    for position, choice in enumerate(item.options, start=1):
        if str(choice.code).lower() in seen:
            code = f"{choice.code}_{position}"
            while code.lower() in in_source:
                code += "_"
            draft.note(
                item.source,
                f'two options have the code "{choice.code}". The later one now has "{code}".',
            )
            choice.code = code
        seen.add(str(choice.code).lower())


def stand_alone(draft: Draft, item: DraftItem, codes: Iterable[Code]) -> None:
    """Refuse an option such as "none of the above" together with any other."""
    alone, name = set(codes), Name(item.id)
    for choice in item.options if item.type == "multi" else ():
        if choice.code in alone:
            unchosen = Operation("not", (Call("has", (name, literal(choice.code))),))
            single = Operation("=", (Call("count", (name,)), Number(1)))
            label = pick(choice.label, draft.language) or choice.code
            message = f"“{label}” cannot be chosen together with another answer."
            draft.rules.append(DraftRule(Operation("or", (unchosen, single)), message))


def at_most(draft: Draft, item: DraftItem, count: int) -> None:
    if item.type == "multi" and 0 < count < len(item.options):
        check = Operation("<=", (Call("count", (Name(item.id),)), Number(count)))
        draft.rules.append(DraftRule(check, f"Choose at most {count}."))


def set_bounds(draft: Draft, item: DraftItem, lowest: str, highest: str) -> None:
    low = _bound(draft, item, lowest, "minimum")
    high = _bound(draft, item, highest, "maximum")
    if item.type == "integer":
        low = None if low is None else math.ceil(float(low))
        high = None if high is None else math.floor(float(high))
    if low is not None and high is not None and _rank(low) > _rank(high):
        draft.note(item.source, "its minimum is above its maximum, so neither is checked.")
    else:
        item.minimum, item.maximum = low, high


def _rank(bound: Bound) -> float:
    return date.fromisoformat(bound).toordinal() if isinstance(bound, str) else bound


def _bound(draft: Draft, item: DraftItem, text: str, which: str) -> Bound | None:
    if not text:
        return None
    bound = _day(text) if item.type == "date" else _number(text, whole=item.type == "integer")
    if bound is None or item.type not in ("integer", "decimal", "date"):
        kind = "a fixed year-month-day" if item.type == "date" else "a plain number"
        reason = f"is not {kind}" if bound is None else "does not fit this kind of question"
        draft.note(item.source, f'the {which} "{shortened(text)}" {reason}, so it is not checked.')
        return None
    return bound


def _day(text: str) -> str | None:
    parts = re.match(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?![0-9])", text)
    try:
        return date(*map(int, parts.groups())).isoformat() if parts else None
    except ValueError:
        return None


def _number(text: str, *, whole: bool) -> int | float | None:
    if _THOUSANDS.fullmatch(text):  # As a spreadsheet saves them.
        if whole or not re.search(r"[.,]", text):
            text = re.sub(r"[.,\s]", "", text)
        elif "," in text or text.endswith("00"):
            return None  # 1,900 and 1.900 may each be 1900 or 1.9.
    try:
        number = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    if not abs(number) < _LARGEST_BOUND:
        return None
    return int(number) if number.is_integer() else number
