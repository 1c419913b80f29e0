"""Search the shipped table of cities, allowing for accents and typos.

It has one city a line: |name|other names| (folded), name, thousands of people, country, region and
zone. It is searched as one block of bytes, which takes far less memory than parsed rows.
"""

import gzip
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

# Letters that Unicode does not take apart into a base letter and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ð": "d", "đ": "d", "þ": "th", "ł": "l", "ı": "i", "ħ": "h"}
)
_SAINT = re.compile(r"\b(?:saint|sankt)\b")
# Nearly every shorter word is one typo away from some town.
SHORTEST_WITH_TYPO = 5
TABLE = Path(__file__).with_name("places.tsv.gz")


class Area(NamedTuple):
    """A country, or a state or province in it."""

    country: str
    region: str = ""  # A name and its abbreviation: "Oregon/OR".

    def holds(self, other: "Area") -> bool:
        return self.country == other.country and self.region in ("", other.region)


class City(NamedTuple):
    spellings: list[str]  # Folded, its own name first.
    name: str
    thousands: int
    area: Area
    zone: str


def cities_named(folded: str) -> list[City]:
    return list(_cities_with(f"|{folded}|"))


def cities_nearly_named(folded: str) -> list[City]:
    if len(folded) < SHORTEST_WITH_TYPO:
        return [city for swapped in sorted(swaps(folded)) for city in cities_named(swapped)]
    # One typo leaves the start or the end whole. The middle letter may be swapped with either.
    middle = len(folded) // 2
    start, end = folded[:middle], folded[middle + 1 :]
    near = {
        spelling
        for part in (f"|{start}", f"{end}|")
        for line in _lines_with(part)
        for spelling in line.partition("\t")[0].split("|")
        if is_typo_of(folded, spelling)
    }
    return [city for spelling in sorted(near) for city in cities_named(spelling)]


def cities_in(area: Area) -> list[City]:
    region = f"{area.region}\t" if area.region else ""
    cities = _cities_with(f"\t{area.country}\t{region}")
    return [city for city in cities if area.holds(city.area)]


@cache
def regions() -> frozenset[Area]:
    found = {match.groups() for match in re.finditer(rb"\t([A-Z]{2})\t([^\t\n]+)\t", _table())}
    return frozenset(Area(country.decode(), region.decode()) for country, region in found)


def release() -> None:
    """Give the table's 2 MB back. Few people look up a place, and each does so once."""
    _table.cache_clear()


def _cities_with(text: str) -> Iterator[City]:
    for line in _lines_with(text):
        spellings, name, thousands, country, region, zone = line.split("\t")
        yield City(spellings[1:-1].split("|"), name, int(thousands), Area(country, region), zone)


def _lines_with(text: str) -> Iterator[str]:
    table, wanted, end = _table(), text.encode(), 0
    while (found := table.find(wanted, end)) >= 0:
        start, end = table.rfind(b"\n", 0, found) + 1, table.index(b"\n", found)
        yield table[start:end].decode()


@cache
def _table() -> bytes:
    return gzip.decompress(TABLE.read_bytes())


def fold(name: str) -> str:
    """Keep only letters and digits, without case or accents: "St. John’s" gives "stjohns"."""
    decomposed = unicodedata.normalize("NFKD", name).casefold().translate(_PLAIN_LETTERS)
    return "".join(filter(str.isalnum, _SAINT.sub("st", decomposed)))


def swaps(typed: str) -> set[str]:
    """Swap neighbouring letters, the only typo allowed in a short name: "olso" gives "oslo"."""
    # The first letter is seldom the one misplaced.
    return {typed[:i] + typed[i + 1] + typed[i] + typed[i + 2 :] for i in range(1, len(typed) - 1)}


def is_typo_of(typed: str, name: str) -> bool:
    """Tell whether one wrong, missing, extra or swapped letter is all that differs."""
    if len(typed) < SHORTEST_WITH_TYPO or abs(len(typed) - len(name)) > 1:
        return False
    same = 0
    while same < min(len(typed), len(name)) and typed[same] == name[same]:
        same += 1
    typed, name = typed[same:], name[same:]
    swapped = typed[1:2] + typed[:1] + typed[2:]
    return typed[1:] in (name, name[1:]) or name[1:] == typed or name == swapped
