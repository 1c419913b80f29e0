"""Find a time zone, offline, from a typed country or city."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from babel import Locale
from babel.core import get_global

from bot.calendars import known_zones
from bot.typed.numbers import locale_of
from bot.typed.place_table import (
    Area,
    City,
    cities_in,
    cities_named,
    cities_nearly_named,
    fold,
    is_typo_of,
    regions,
    release,
)
from bot.typed.zone_names import may_name_a_zone, offset_name, zones_named

MOST_PLACES = 12
LONGEST_NAME = 22  # With a local time it fills the 32 characters of a button.
_LONGEST_TYPED = 80
_LONGEST_AREA_IN_WORDS = 4
# Everyday names that CLDR lacks.
_OTHER_COUNTRY_NAMES = {
    "AE": ("UAE",),
    "CZ": ("Czech Republic",),
    "CI": ("Ivory Coast",),
    "GB": ("UK", "Britain", "Great Britain"),
    "HK": ("Hong Kong",),
    "MM": ("Myanmar", "Burma"),
    "NL": ("Holland", "The Netherlands"),
    "NO": ("Noreg",),
    "PS": ("Palestine",),
    "TR": ("Turkey",),
    "US": ("USA", "America", "United States of America"),
}


@dataclass(frozen=True, slots=True)
class Place:
    zone: str
    name: str


@dataclass(frozen=True, slots=True)
class _Match:
    zone: str
    name: str
    thousands: int = 0
    area: Area | None = None
    whole: str | None = None  # The country's or region's name, when that is what was typed.


def find_places(typed: str, language: str, now: datetime) -> list[Place]:
    """List the places meant whose clocks differ in the coming year, most populous first."""
    if len(typed) > _LONGEST_TYPED or not fold(typed):
        return []
    locale = locale_of(language)
    matches = next(filter(None, _readings(typed.strip(), locale, now)), [])
    release()
    distinct = _one_per_clock(matches, now)[:MOST_PLACES]
    return [Place(match.zone, _button_name(match, distinct, locale)) for match in distinct]


def _readings(typed: str, locale: Locale, now: datetime) -> Iterator[list[_Match]]:
    """Yield what the text may mean, from the surest reading to the loosest."""
    folded = fold(typed)
    areas = _areas(locale).get(folded, [])
    if named := [_Match(zone, _zone_city(zone, locale)) for zone in zones_named(typed, now)]:
        yield named + _area_matches(areas, locale)  # "PT" is Portugal too.

    # A country hides the towns named after it: "USA" is not Usa in Japan.
    is_country = any(not area.region for area in areas)
    cities = [] if is_country else _likely(cities_named(folded), folded)
    if may_name_a_zone(typed):
        cities = [city for city in cities if city.spellings[0] == folded]
    yield _area_matches(areas, locale) + _city_matches(cities, locale)
    zones = _zones_by_city(locale).get(folded, ())
    yield [_Match(zone, _zone_city(zone, locale)) for zone in zones]
    if may_name_a_zone(typed):
        return

    splits = [(town, area, _areas_like(area, locale)) for town, area in _splits(typed)]
    for search in (cities_named, cities_nearly_named):
        for town, _, around in splits:
            found = search(town) if around else []
            inside = [city for city in found if any(area.holds(city.area) for area in around)]
            yield _city_matches(_likely(inside, town), locale)

    yield _area_matches(_areas_like(folded, locale), locale)
    yield _city_matches(_likely(cities_nearly_named(folded), folded), locale)

    # A village too small for the table, or a county that it does not know.
    for _, area_name, around in splits:
        is_word = len(area_name) > 2 or area_name == "uk"  # "in", "me" and "no" are codes too.
        if is_word and area_name in _areas(locale):
            yield _area_matches(around, locale)
    if town := fold(typed.partition(",")[0]):
        yield _city_matches(_likely(cities_named(town), town), locale)


def _splits(typed: str) -> Iterator[tuple[str, str]]:
    """Yield each way to read the words as a town and an area, in either order."""
    words = [word for part in re.split(r"[\s,/()]+", typed) if (word := fold(part))]
    lengths = range(min(len(words) - 1, _LONGEST_AREA_IN_WORDS), 0, -1)
    for length in lengths:
        yield "".join(words[:-length]), "".join(words[-length:])
    for length in lengths:
        yield "".join(words[length:]), "".join(words[:length])
    if typed.count(",") == 2:  # "Portland, Maine, USA"
        town, region, _ = map(fold, typed.split(","))
        yield town, region


def _likely(cities: list[City], folded: str) -> list[City]:
    """Drop cities that match only by a former or foreign name, unless they are the largest."""
    own = [city for city in cities if city.spellings[0] == folded]
    own = own or [city for city in cities if is_typo_of(folded, city.spellings[0])]
    largest = max((city.thousands for city in own), default=0)
    return own + [city for city in cities if city.thousands > largest]


def _city_matches(cities: list[City], locale: Locale) -> list[_Match]:
    return [
        _Match(city.zone, _city_name(city, locale), city.thousands, city.area) for city in cities
    ]


def _area_matches(areas: list[Area], locale: Locale) -> list[_Match]:
    """Give each zone of each area, under the name of its largest city."""
    matches = []
    for area in areas:
        people: Counter[str] = Counter()
        names = {}
        for city in sorted(cities_in(area), key=lambda city: -city.thousands):
            people[city.zone] += city.thousands
            if city.zone not in names:
                names[city.zone] = _city_name(city, locale)
        if not area.region:
            for zone in get_global("territory_zones").get(area.country, ()):
                names.setdefault(zone, _zone_city(zone, locale))
        whole = _area_name(area, locale)
        matches += [_Match(zone, name, people[zone], area, whole) for zone, name in names.items()]
    return matches


def _one_per_clock(matches: list[_Match], now: datetime) -> list[_Match]:
    days = [now.astimezone(UTC) + timedelta(days=day) for day in range(367)]
    by_zone: dict[str, _Match] = {}
    for match in sorted(matches, key=lambda match: -match.thousands):
        if match.zone.casefold() in known_zones():
            by_zone.setdefault(match.zone, match)
    by_clock: dict[tuple[timedelta | None, ...], _Match] = {}
    for name, match in by_zone.items():
        zone = ZoneInfo(name)
        by_clock.setdefault(tuple(day.astimezone(zone).utcoffset() for day in days), match)
    return list(by_clock.values())


def _button_name(match: _Match, shown: list[_Match], locale: Locale) -> str:
    choices = [match.name]
    if match.whole:
        if sum(other.area == match.area for other in shown) == 1:
            choices.insert(0, match.whole)
        if any(other.area != match.area for other in shown) and match.area and match.area.region:
            choices.insert(0, f"{choices[0]}, {match.area.country}")
    elif match.area and len(shown) > 1:
        code = match.area.region.partition("/")[2] or match.area.country
        choices[:0] = f"{match.name}, {_area_name(match.area, locale)}", f"{match.name}, {code}"
    fitting = (name for name in choices if len(name) <= LONGEST_NAME)
    return next(fitting, f"{match.name[: LONGEST_NAME - 1]}…")


def _area_name(area: Area, locale: Locale) -> str:
    return area.region.partition("/")[0] or locale.territories.get(area.country, area.country)


def _city_name(city: City, locale: Locale) -> str:
    """Use CLDR's translation where the city gives its name to a zone."""
    names_zone = fold(city.zone.rpartition("/")[2]) in city.spellings
    return _zone_city(city.zone, locale) if names_zone else city.name


def _zone_city(zone: str, locale: Locale) -> str:
    translated = locale.time_zones.get(zone, {}).get("city")
    return offset_name(zone) or translated or zone.rpartition("/")[2].replace("_", " ")


def _areas_like(folded: str, locale: Locale) -> list[Area]:
    known = _areas(locale)
    near = (area for name, areas in known.items() if is_typo_of(folded, name) for area in areas)
    return known.get(folded) or list(dict.fromkeys(near))


@cache
def _areas(locale: Locale) -> dict[str, list[Area]]:
    names = {area: area.region.split("/") for area in sorted(regions())}
    for code in get_global("territory_zones"):
        if code.isalpha() and code != "ZZ":
            translations = [each.territories.get(code, code) for each in (locale, locale_of("en"))]
            names[Area(code)] = [code, *translations, *_OTHER_COUNTRY_NAMES.get(code, ())]
    areas: dict[str, list[Area]] = {}
    for area, spellings in names.items():
        for folded in {fold(name.replace("&", "and")) for name in spellings}:
            areas.setdefault(folded, []).append(area)
    return areas


@cache
def _zones_by_city(locale: Locale) -> dict[str, tuple[str, ...]]:
    zones = [zone for zones in get_global("territory_zones").values() for zone in zones]
    zones = [zone for zone in zones if not offset_name(zone)]  # Folding drops the sign.
    return {
        fold(_zone_city(zone, each)): (zone,)
        for zone in zones
        for each in (locale, locale_of("en"))
    }
