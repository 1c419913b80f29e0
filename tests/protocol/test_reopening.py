"""What the figures say of a visit that `extend` has reopened. The people are invented."""

from datetime import timedelta

import pytest

from bot.protocol.staff.actions import Erase
from bot.protocol.staff.extensions import Extend
from bot.storage.queries import aggregates, participant_details
from bot.storage.queries.flow import read_flow
from bot.storage.queries.visits import Visits
from bot.storage.turns.states import enrolled_id
from tests.support.invented import short_form
from tests.support.protocols import answer, entry, protocol, table
from tests.support.world import START

FORMS = {"short": short_form() + "max_missing = 2\n"}


@pytest.fixture
def half_done(make_world):
    """A study whose last visit closed with one answer of three, and a score."""
    world = make_world(protocol(entry("times = 2")), instruments=FORMS)
    phone = world.phone().join(link=world.invite("P1"))
    phone.tap("Never", "Never", "Never")
    world.wait(days=29)
    answer(phone, "Often")
    world.wait(days=20)
    return world, phone


def totals(world):
    """Give month 1's total in the overview, split or not, on the person's page, and as exported."""
    tallies = [aggregates.score_tallies(world.db, "short", "1", by) for by in (None, "site")]
    on_page = participant_details.scores(world.db, enrolled_id(world.db, "P1"))
    (row,) = table(world, "analysis", visit="month_1")
    return {
        *(next(iter(each[None]["total"].get("month_1", [None]))) for each in tallies),
        on_page.get(2, {}).get("total"),
        row["value"],
    }


def flows_until_yesterday(world):
    visits, days = Visits(world.db, world.study.file, world.now), (world.now - START).days
    dates = (START.date() + timedelta(day) for day in range(days))
    return [read_flow(world.db, visits, None, each).steps for each in dates]


def test_a_reopened_visits_score_is_gone_everywhere_until_it_closes_again(half_done):
    world, phone = half_done
    assert totals(world) == {1}
    world.staff(Extend, "P1", 7, "in hospital")
    assert totals(world) == {None}
    answer(phone, "Often", "Often")
    assert totals(world) == {3}
    world.staff(Erase, "P1")
    assert world.rows("SELECT * FROM score_tallies") == []


def test_the_person_is_shown_their_earlier_result_meanwhile(half_done):
    world, phone = half_done
    world.staff(Extend, "P1", 7, "in hospital")
    phone.send("/results")
    assert "31 January 2027" in phone.last.text


def test_no_earlier_day_of_the_flow_changes(half_done):
    world, phone = half_done
    assert world.rows("SELECT status FROM participants") == [("finished",)]
    for change in (
        lambda: world.staff(Extend, "P1", 2, "in hospital"),
        lambda: None,
        lambda: world.staff(Extend, "P1", 9, "still in hospital"),
        lambda: answer(phone, "Often", "Often"),
        lambda: None,
    ):
        before = flows_until_yesterday(world)
        change()
        world.wait(days=3)
        assert flows_until_yesterday(world)[: len(before)] == before
    outcomes = [
        next(step.detail for step in day if step.visit == "month_1" and step.people == 1
             and step.detail != "due")
        for day in flows_until_yesterday(world)[48::3]
    ]  # fmt: skip
    assert outcomes == ["partial", "partial", "partial", "open", "complete", "complete"]
