"""A number's unit, in words that a person knows."""

import re

from babel import UnknownLocaleError
from babel.units import get_unit_name

from bot.importers.draft import Draft, DraftItem
from bot.importers.fhir.elements import choice_of, extensions, scalar, string, wording
from bot.importers.fhir.tree import Branch
from bot.importers.wording import one_line, shortened

# UCUM's codes that are no everyday symbols, by their names in Unicode's locale data.
_NAMED = {
    "[in_i]": "length-inch", "[in_us]": "length-inch", "[ft_i]": "length-foot",
    "[ft_us]": "length-foot", "[yd_i]": "length-yard", "[mi_i]": "length-mile",
    "[mi_us]": "length-mile", "[lb_av]": "mass-pound", "[oz_av]": "mass-ounce",
    "[stone_av]": "mass-stone", "[foz_us]": "volume-fluid-ounce", "[cup_us]": "volume-cup",
    "[pt_us]": "volume-pint", "[pt_br]": "volume-pint", "[tsp_us]": "volume-teaspoon",
    "[tbs_us]": "volume-tablespoon", "a": "duration-year", "mo": "duration-month",
    "wk": "duration-week", "d": "duration-day", "h": "duration-hour", "min": "duration-minute",
    "s": "duration-second",
}  # fmt: skip
_SYMBOLS = {
    "Cel": "°C", "[degF]": "°F", "mm[Hg]": "mmHg", "m2": "m²", "ug": "µg", "[iU]": "IU",
    "[IU]": "IU", "1": "",
}  # fmt: skip


def set_unit(draft: Draft, branch: Branch, item: DraftItem) -> None:
    stated = extensions(branch.element, "unit", "unitOption")
    bounds = extensions(branch.element, "minQuantity", "maxQuantity")
    unit = choice_of(next(iter(stated + bounds), {}))[1]
    unit = unit if isinstance(unit, dict) else {"code": scalar(unit)}
    code = string(unit, "code") or string(unit, "unit")
    named = wording(unit, "display", draft.language) or wording(unit, "unit", draft.language)
    for language in item.text if code else named:
        # Tools often copy the code into the display.
        if name := _in_words(named.get(language) or next(iter(named.values()), code), language):
            item.hint[language] = name
    if item.type in ("integer", "decimal"):
        item.unit = dict(item.hint)
    if any(re.search(r"[\[_]", name) for name in item.hint.values()):
        draft.note(branch.link, f'its unit reads "{shortened(code)}". Write it in words.')
    if len(stated) > 1:
        draft.note(branch.link, "only the first of its units is offered.")
    elif not (code or named) and branch.type == "quantity":
        draft.note(branch.link, "it names no unit. Add one to the text.")


def _in_words(code: str, language: str) -> str:
    """Write "[in_i]" as "inches", and "{drinks}/wk" as "drinks/week"."""
    first, *divisors = (_name(part, language) for part in code.split("/"))
    if language == "en":
        divisors = [re.sub(r"(?<=\w\w\w)s$", "", each) for each in divisors]
    return "/".join([first, *divisors])


def _name(code: str, language: str) -> str:
    if code not in _NAMED:
        return _SYMBOLS.get(code, one_line(re.sub(r"[{}#]", " ", code)))
    try:
        return get_unit_name(_NAMED[code], "long", language) or code
    except UnknownLocaleError:
        return _name(code, "en")
