"""Which unit a number item asks for, and whether the words after a typed number name it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise, takewhile
from typing import NamedTuple

from bot.instruments.model import Item, pick
from bot.typed.unit_names import DURATIONS, spellings, words_of


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_HOW_MANY = {("how", "many"), ("number", "of"), ("hvor", "mange")}
_AFTER_WHAT_IS_COUNTED = _set(
    "a an are at can could did do does during each for from had has have i in is on or and over "
    "per that the to was were will with would you your av ble bruker du eller er får gikk hadde "
    "har hver kan med og om pr på til var"
)
_PER = _set("per pr a an each every hver om i")
# After these, or after a number, a unit is part of the setting: "in the last 7 days".
_BEFORE_A_SETTING = (_PER - {"i"}) | _set(
    "all bad few good last many next not on past recent several some the these this those two "
    "three four five six seven ten twelve your de denne dine disse en ett fire forrige ikke noen "
    "på siste sju syv to tre pro par por"
)
# These are ordinary words too, unless they follow "in" or a bracket.
_UNCLEAR_ALONE = _set("day week month year hour minute second time times min in dag uke måned")
_AGE = _set("old age gammel alder")
_PERIODS = {"night": "day", "natt": "day", "natten": "day", "dagen": "day", "uken": "week"}


class Unit(NamedTuple):
    word: str  # As the item writes it.
    meaning: str | None  # None for a word outside the lists, such as "walks".


def unit_name(item: Item, language: str) -> str:
    """Name the item's unit for a hint, if it is declared or a known one."""
    if item.unit:
        return pick(item.unit, language)
    shown = _shown_in(item, language)
    named = _units_asked_for(_wording(item, shown), shown)
    return next((each.word for each in named if each.meaning and each.word not in _AGE), "")


def is_own_unit(item: Item, typed: str, language: str) -> bool:
    """Say whether every word after a number is the item's unit, as in "hours a night"."""
    words = [word for word in words_of(typed) if word != "."]
    if any(words == [w for w in words_of(each) if w != "."] for each in item.unit.values()):
        return True
    if len(words) == 3 and words[1] in _PER and _period(words[2]) in _rates(item):
        del words[1:]
    if len(words) != 1:
        return False
    # "1 time" is an hour in Norwegian only, so other languages count last.
    meanings = _meanings(words[0], language, _shown_in(item, language))
    meanings = meanings or _meanings(words[0], "en", "nb", *item.text)
    if "°" in meanings:
        meanings |= {"°c", "°f"}
    return any(
        unit.meaning in meanings if unit.meaning else _is_same_noun(unit.word, words[0])
        for unit in _units(item)
    )


def _units(item: Item) -> Iterator[Unit]:
    for language, declared in item.unit.items():
        words = words_of(declared)
        if len(words) == 1 or words[1:2] == ["per"]:
            yield _unit(words[0], language, "en", "nb")
    for language in () if item.unit else item.text:
        yield from _units_asked_for(_wording(item, language), language)


def _shown_in(item: Item, language: str) -> str:
    return language if language in item.text else next(iter(item.text), language)


def _wording(item: Item, language: str) -> tuple[str, ...]:
    return tuple(part.get(language, "") for part in (item.text, item.hint, item.stem))


@lru_cache(maxsize=256)
def _units_asked_for(wording: tuple[str, ...], language: str) -> list[Unit]:
    """Find the one unit that the wording names. "Hours or minutes" names none."""
    parts = [words_of(part) for part in wording]
    for words in parts:
        if named := _counted(words, language) or _mentioned(words, language):
            return named if len({each.meaning for each in named} - {None}) <= 1 else []
    if ages := _AGE.intersection(parts[0]):
        return [Unit(min(ages), "year")]
    return [Unit(word, None) for words in parts[:2] for word in _set_apart(words)]


def _counted(words: list[str], language: str) -> list[Unit]:
    """Find what follows "how many"."""
    for index, pair in enumerate(pairwise(["", *words])):
        if pair in _HOW_MANY or pair[1] == "antall":
            following = words[index + 1 :]
            break
    else:
        return []
    if "(" in following[:2] and ")" in following:  # "How many small (230 ml) cups".
        del following[following.index("(") : following.index(")") + 1]
    phrase = list(takewhile(_may_be_counted, following))
    if following[:1] in (["of"], ["av"]):  # "Of the last 7 days".
        phrase = [word for word in following[:5] if word in spellings(language)][:1]
    units = [
        _unit(word, language)
        for before, word in pairwise(["", *phrase[:4]])
        if word[0].isalpha() and word != "of" and not before.isdecimal() and before != "-"
    ]
    known = [each for each in units if each.meaning][:1]
    for first, joiner, second in zip(following[:2], following[1:], following[2:], strict=False):
        if known and first == known[0].word and joiner in ("or", "and", "eller", "og"):
            known.append(_unit(second, language))
    return known or units


def _may_be_counted(word: str) -> bool:
    return word not in _AFTER_WHAT_IS_COUNTED and (word[0].isalnum() or word == "-")


def _mentioned(words: list[str], language: str) -> list[Unit]:
    """Find known units, as in "weight (kg)", "in minutes" and "hours of sleep"."""
    found = []
    for before, word in pairwise(["", *words]):
        if word not in spellings(language) or word in ("'", '"'):
            continue
        is_introduced = before in ("in", "i", "(", "[") and (before, word) != ("i", "dag")
        is_unclear = word in _UNCLEAR_ALONE or (len(word) == 1 and word.isalpha())
        is_setting = before in _BEFORE_A_SETTING or before[:1].isdecimal() or before == "-"
        if is_introduced or not (is_unclear or is_setting):
            found.append(_unit(word, language))
    if ("(", "in") in pairwise(words) and ("in", ")") not in pairwise(words):  # "(in kg)".
        found = [each for each in found if each.word != "in"]
    return found


def _set_apart(words: list[str]) -> Iterator[str]:
    """Find other units by their place: "(mmol/l)", "in tablets?" and "cigarettes per day"."""
    for before, word, after in zip(["", *words], words, [*words[1:], "."], strict=False):
        is_enclosed = before in ("in", "i", "(", "[") and after in (")", "]", "?", ".", ":")
        if (is_enclosed or after in ("per", "pr")) and word[0].isalpha() and not _period(word):
            yield word


def _rates(item: Item) -> set[str]:
    texts = (text for part in (item.unit, item.text, item.hint) for text in part.values())
    pairs = (pair for text in texts for pair in pairwise(words_of(text)))
    return {period for per, word in pairs if per in _PER and (period := _period(word))}


def _period(word: str) -> str | None:
    return _PERIODS.get(word) or min(_meanings(word, "en", "nb") & {*DURATIONS}, default=None)


def _meanings(word: str, *languages: str) -> set[str]:
    return {unit for language in languages for unit in spellings(language).get(word, ())}


def _unit(word: str, *languages: str) -> Unit:
    meanings = next(filter(None, (_meanings(word, each) for each in languages)), set())
    return Unit(word, word if word in meanings else min(meanings, default=None))


def _is_same_noun(*words: str) -> bool:
    """Take singular and plural as alike: "walk" and "walks", "kopp" and "kopper"."""
    one, many = sorted(words, key=len)
    return many in (one, f"{one}s", f"{one}es", f"{one}r", f"{one}er", f"{one[:-1]}ies")
