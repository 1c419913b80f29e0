import gzip
from datetime import UTC, datetime
from importlib.resources import files
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.typed.place_table import TABLE
from bot.typed.places import LONGEST_NAME, Place, find_places

NOW = datetime(2026, 1, 15, tzinfo=UTC)


def zones(typed, language="en", now=NOW):
    return [place.zone for place in find_places(typed, language, now)]


@pytest.mark.parametrize(
    ("typed", "zone"),
    [
        ("Norway", "Europe/Oslo"),
        ("  norge ", "Europe/Oslo"),
        ("UK", "Europe/London"),
        ("Scotland", "Europe/London"),
        ("Tyskland", "Europe/Berlin"),
        ("India", "Asia/Kolkata"),
        ("Tromsø", "Europe/Oslo"),
        ("tromso", "Europe/Oslo"),
        ("Tromsoe", "Europe/Oslo"),
        ("Bergen", "Europe/Oslo"),
        ("København", "Europe/Copenhagen"),
        ("München", "Europe/Berlin"),
        ("Москва", "Europe/Moscow"),
        ("new york", "America/New_York"),
        ("NYC", "America/New_York"),
        ("Portland, Oregon", "America/Los_Angeles"),
        ("portland me", "America/New_York"),
        ("Portland, Maine, USA", "America/New_York"),
        ("Canada, London", "America/Toronto"),
        ("Europe/Oslo", "Europe/Oslo"),
        ("america/los angeles", "America/Los_Angeles"),
        ("utc", "UTC"),
        ("EST", "America/New_York"),
        ("AEDT", "Australia/Sydney"),
        ("pacific time", "America/Los_Angeles"),
        ("+5:30", "Asia/Kolkata"),
        ("Oslo, UTC+1", "Europe/Oslo"),
        ("Gent", "Europe/Brussels"),
        ("Norwya", "Europe/Oslo"),
        ("Olso", "Europe/Oslo"),
        ("Trondhiem", "Europe/Oslo"),
        ("Stavnger", "Europe/Oslo"),
        ("Lilllehammer", "Europe/Oslo"),
        ("Kristiamsand, Norwey", "Europe/Oslo"),
        ("Lom, Norge", "Europe/Oslo"),
        ("Bergen, Vestland", "Europe/Oslo"),
        ("I live in Norway", "Europe/Oslo"),
    ],
)
def test_a_place_with_one_clock(typed, zone):
    assert zones(typed, "nb") == [zone]


@pytest.mark.parametrize(("typed", "hours"), [("UTC+3", 3), ("GMT-5", -5), ("utc − 05:00", -5)])
def test_an_offset_keeps_its_sign(typed, hours):
    (place,) = find_places(typed, "en", NOW)
    assert NOW.astimezone(ZoneInfo(place.zone)).utcoffset().total_seconds() == hours * 3600
    assert place.name == f"UTC{hours:+}"


@pytest.mark.parametrize("typed", ["IRST", "lhst", "CHADT", "CET+1", "UTC+15", "GMT5"])
def test_an_unknown_abbreviation_or_offset_is_no_town(typed):
    assert zones(typed) == []


def test_a_country_gives_each_of_its_clocks_once_most_populous_first():
    assert [place.name for place in find_places("USA", "en", NOW)] == [
        "New York",
        "Chicago",
        "Los Angeles",
        "Denver",
        "Phoenix",
        "Honolulu",
        "Anchorage",
        "Adak",
    ]


def test_cities_of_one_name_are_told_apart():
    assert find_places("Portland, USA", "en", NOW) == [
        Place("America/Los_Angeles", "Portland, Oregon"),
        Place("America/New_York", "Portland, Maine"),
        Place("America/Chicago", "Portland, Texas"),
    ]


def test_names_are_in_the_persons_language():
    assert find_places("Norway", "nb", NOW) == [Place("Europe/Oslo", "Norge")]
    assert find_places("Vienna, Austria", "nb", NOW) == [Place("Europe/Vienna", "Wien")]
    assert find_places("Norway", "xx", NOW) == [Place("Europe/Oslo", "Norway")]


def test_only_the_coming_year_decides_whether_clocks_differ():
    # Kazakhstan went from two clocks to one in March 2024.
    assert len(zones("Kazakhstan", now=datetime(2023, 1, 1, tzinfo=UTC))) == 2
    assert zones("Kazakhstan", now=datetime(2025, 1, 1, tzinfo=UTC)) == ["Asia/Almaty"]


@pytest.mark.parametrize(
    "typed",
    ["", " ", ",,", "🙂", "123", "asdfgh", "|", "\t", "../../zones", "\ud800", "oslo " * 819],
)
def test_junk_finds_nothing(typed):
    assert zones(typed) == []


@settings(max_examples=60, deadline=None)
@given(st.text(max_size=30) | st.sampled_from(["Russia", "Canada", "Spain", "Georgia", "sanan"]))
def test_whatever_is_found_fits_on_buttons(typed):
    places = find_places(typed, "nb", NOW)
    assert len({ZoneInfo(place.zone) for place in places}) == len(places) <= 12
    assert all(0 < len(place.name) <= LONGEST_NAME for place in places)


def test_the_table_is_small_and_names_only_real_zones():
    assert TABLE.stat().st_size < 520_000
    lines = gzip.decompress(TABLE.read_bytes()).decode().splitlines()
    named = {line.rpartition("\t")[2] for line in lines}
    assert named <= set((files("tzdata") / "zones").read_text().split())
