"""The usual spellings of units. The lists are model-written."""

import re
from functools import cache

from babel import units

from bot.typed.numbers import locale_of, plain

DURATIONS = ("second", "minute", "hour", "day", "week", "month", "year")
# Spellings in any language | in English | in Norwegian. The first of them all names the unit.
_TABLE = """
| second seconds sec secs s | sekund sekunder sek s
| minute minutes min mins m | minutt minutter min m
| hour hours hr hrs h | time timer t h
| day days d | dag dager døgn d
| week weeks wk wks w | uke uker u
| month months mo mos mth mths m | måned måneder mnd md
| year years yr yrs y yo | år
kg kilo | kgs kilos kilogram kilograms kilogramme kilogrammes | kilogram
g gram | grams gramme grammes gr | gr
mg milligram | milligrams milligramme milligrammes mgs |
μg ug mcg | microgram micrograms | mikrogram
lb lbs | pound pounds | pund
| stone stones st |
oz | ounce ounces |
mm millimeter | millimeters millimetre millimetres |
cm centimeter | centimeters centimetre centimetres cms |
m meter | meters metre metres |
km kilometer | kilometers kilometre kilometres kms |
| inch inches in ins " | tomme tommer
ft | foot feet ' | fot
yd | yard yards yds |
| mile miles mi |
ml milliliter | milliliters millilitre millilitres mls |
dl | deciliter deciliters decilitre decilitres | desiliter
l liter | liters litre litres ltr | ltr
% | percent percentage pct | prosent pst
°c c celsius | centigrade |
°f f fahrenheit | |
° | degree degrees deg | grad grader
bpm | beat beats | slag
mmhg | |
kcal | calorie calories cal cals kilocalories | kalori kalorier
iu | | ie
| times time x × | gang ganger x ×
| step steps | skritt steg
| point points pt pts | poeng
| person persons people | person personer
| child children kid kids | barn
"""
# Spellings of several words, and the one that stands for each.
_PHRASES = {
    r"(?:[°º˚]|\b(?:degrees?|deg|grader) ) ?(c|f)(?:elsius|entigrade|ahrenheit)?\b": r"°\1",
    r"\b(?:beats|slag)(?: (?:per|pr\.?|a|i) | ?/ ?)min(?:ute|utt|uttet)?\b": "bpm",
    r"\bper cent\b": "%",
    r"\bmm hg\b": "mmhg",
    r"\b(?:years?|yrs?) old\b": "years",
    r"\bår gammel\b": "år",
}
_WORD = re.compile(r"[^\W\d_][\w']*(?:/\w+)*|°[cf]?|[0-9]+|\S")


def words_of(text: str) -> list[str]:
    """Split a text so that each unit, such as "mmol/l" or "degrees C", is one word."""
    text = plain(text).replace("℃", "°c").replace("℉", "°f")
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text)
    text = re.sub(r" ?/ ?(?=(?:day|night|week|month|dag|døgn|natt|uke|måned)\b)", " per ", text)
    return _WORD.findall(text.replace("²", "2"))


@cache
def spellings(language: str) -> dict[str, set[str]]:
    """Map each spelling to the units that it can mean: "m" is metres, minutes or months."""
    found: dict[str, set[str]] = {}
    for row in _TABLE.strip().splitlines():
        shared, english, norwegian = map(str.split, row.split("|"))
        for word in shared + {"en": english, "nb": norwegian}.get(language, []):
            found.setdefault(word, set()).add((shared + english)[0])
    if language not in ("en", "nb"):
        for unit in DURATIONS:
            for word in _from_cldr(unit, language):
                found.setdefault(word, set()).add(unit)
    return found


def _from_cldr(duration: str, language: str) -> set[str]:
    phrases = (
        units.format_unit(count, f"duration-{duration}", length, locale=locale_of(language))
        for count in (1, 2, 5)
        for length in ("long", "short")
    )
    return {plain(phrase).strip("0123456789 .") for phrase in phrases}
