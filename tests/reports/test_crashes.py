"""Crashes as periods: who begins one, what ends it, and where it goes."""

import json

import pytest

from bot.protocol.staff.actions import Erase
from tests.exporters.reading import exported, read_csv
from tests.reports.people import add_carer, join, study


@pytest.fixture
def world(make_world):
    return make_world(study("funcap27", "whodas12_proxy"))


def crashes(world):
    rows = read_csv(exported(world, "csv") / "crashes.csv").to_dict("records")
    return [
        (r["started_at"][5:10], r["ended_at"][5:10], r["ending"], r["reported_by"]) for r in rows
    ]


def test_each_quiet_is_one_period_with_how_it_ended(world):
    phone = join(world)
    for text in ("/crash", "I have crashed", "/results", "/start", "/crash"):
        phone.send(text)
        world.wait(days=1)
    phone.tap("3 days")
    assert crashes(world)[1] == ("02-04", "", "", "self")
    world.wait(days=10)
    phone.send("/crash")
    world.wait(days=1)
    phone.send("/leave")
    phone.tap("Stop, keep")
    phone.send("/crash")
    assert crashes(world) == [
        ("01-31", "02-03", "back", "self"),
        ("02-04", "02-08", "timed", "self"),
        ("02-15", "02-16", "other", "self"),
    ]


def test_a_carers_quiet_counts_only_for_someone_with_no_account(world):
    add_carer(world, join(world)).send("/crash")
    assert crashes(world) == []
    world.phone(3).join(energy=None, link=world.invite("P1", "carer")).send("/crash")
    assert crashes(world) == [("01-31", "", "", "carer")]


def test_they_are_in_privacy_and_mydata_and_go_with_erasure(world):
    phone = join(world)
    phone.send("/crash")
    phone.send("/privacy")
    assert "kept with the answers, as a crash" in phone.last.text
    phone.send("/mydata")
    assert len(json.loads(phone.last.file.content)["as_participant"]["crashes"]) == 1
    world.staff(Erase, world.code())
    assert world.rows("SELECT * FROM crashes") == []


def test_none_is_kept_without_the_setting(make_world):
    world = make_world()
    phone = join(world)
    phone.send("/crash")
    phone.send("/privacy")
    assert "crash" not in phone.last.text
    assert world.rows("SELECT * FROM crashes") == []
    assert not (exported(world, "csv") / "crashes.csv").exists()
