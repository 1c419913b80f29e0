"""A field that is set wrongly and then corrected. All people here are invented."""

import random
from datetime import timedelta

import pytest

from bot.protocol.staff.actions import SetFields
from bot.protocol.staff.extensions import Extend
from bot.storage.turns import invitations
from tests.support.protocols import FORMS, answer, by_visit, entry, protocol, table
from tests.support.world import START

BASELINE = entry('at = { baseline = "0 days" }')
FROM_THE_DOSE = entry('from = "dosed"', 'at = { week4 = "4 weeks", week8 = "8 weeks" }')
TRIAL = (BASELINE, FROM_THE_DOSE)
DESIGNS = {
    "trial": TRIAL,
    "diary": (BASELINE, entry('from = "dosed"', 'every = "3 days"', "times = 12")),
    "chain": (
        *TRIAL,
        entry('from = "visit:baseline"', 'at = { after = "0 days" }', instrument="other"),
        entry('from = "visit:week4"', 'at = { last = "1 week" }', instrument="other"),
    ),
    "one arm": (
        BASELINE,
        entry('from = "dosed"', 'every = "10 days"', "times = 4", "only_if = \"arm == 'drug'\""),
    ),
}


def day(number):
    return str(START.date() + timedelta(number))


@pytest.fixture
def start(make_world):
    def started(entries=TRIAL, settings=""):
        world = make_world(protocol(*entries, settings=settings), instruments=FORMS)
        world.phone().join(link=world.invite("P1"))
        world.wait(hours=1)
        return world

    return started


def set_to(world, **changes):
    said = world.staff(SetFields, "P1", changes)
    world.sweep()
    return said


def everything(world):
    """An attempt that was only looked at leaves a gap in the numbers, so those are left out."""
    rows = [*table(world, "participants"), *table(world, "analysis")]
    waves = world.rows(
        """SELECT visit, number, opened_at, start_by, next_at, reminders, outcome, closed_at
        FROM waves ORDER BY instrument, number"""
    )
    reminders = [(each.at, each.text) for each in world.phone().reminders]
    return [*(row | {"attempt": None} for row in rows), *waves, *reminders]


def assert_same(mistaken, right):
    for found, expected in zip(everything(mistaken), everything(right), strict=True):
        assert found == expected


def test_a_date_a_month_early_is_explained_and_its_correction_leaves_no_trace(start):
    mistaken, right = start(), start()
    assert set_to(mistaken, dosed=day(-29)) == [
        "P1: Opens now: short week4.",
        "P1: Closes now, with no answer: short baseline.",
        "P1: Next: short week8 opens on 2027-02-27.",
        "P1: If that is a mistake, set the field again: every visit with no answers is restored.",
    ]
    assert set_to(mistaken, dosed=day(2)) == [
        "P1: Taken back, as its time has not come: short week4.",
        "P1: Open again: short baseline.",
        "P1: Next: short week4 opens on 2027-03-02.",
    ]
    set_to(right, dosed=day(2))
    for world in (mistaken, right):
        world.wait(days=5)
        answer(world.phone(), "Never", "Often")
        world.wait(days=80)
    assert by_visit(mistaken) == {"baseline": "complete", "week4": "missed", "week8": "missed"}
    assert_same(mistaken, right)


@pytest.mark.parametrize("seed", range(16))
def test_any_mistake_that_is_corrected_at_once_leaves_no_trace(start, seed):
    chance = random.Random(seed)
    design = list(DESIGNS.values())[seed % len(DESIGNS)]
    mistaken, right = worlds = start(design), start(design)
    true = {
        "dosed": day(chance.randint(-10, 10)),
        "arm": chance.choice(["drug", "drug", "placebo"]),
    }
    for world in worlds:
        set_to(world, **true)
    for _ in range(5):
        days, answers = chance.choice([0, 2, 9, 20]), chance.choice([0, 0, 1, 2])
        for world in worlds:
            world.wait(days=days, hours=5)
            if answers and "open" in by_visit(world).values():
                answer(world.phone(), "Often")
                if answers > 1 and "Often" in world.phone().last.labels:
                    world.phone().tap("Often")
                world.wait(hours=1)
        for _ in range(chance.randint(1, 2)):
            dosed = chance.choice([None, *(day(each) for each in (-365, -30, -3, 1, 12, 30, 365))])
            wrong = chance.choice([{"dosed": dosed}] * 2 + [{"arm": "placebo"}, {"arm": "drug"}])
            mistaken.staff(SetFields, "P1", wrong)
        set_to(mistaken, **true)
        assert_same(mistaken, right)
    for world in worlds:
        world.wait(days=60)
    assert_same(mistaken, right)


def test_a_reminder_that_waits_to_be_sent_is_taken_back(start):
    world = start()
    world.can_deliver = False
    set_to(world, dosed=day(-29))
    world.wait(hours=23)
    assert world.rows("SELECT count(*) FROM outbox") == [(1,)]
    world.staff(SetFields, "P1", {"dosed": day(2)})
    assert world.rows("SELECT count(*) FROM outbox") == [(0,)]


def test_the_question_of_a_visit_that_was_taken_back_takes_no_answer(start):
    world = start()
    set_to(world, dosed=day(-29))
    answer(world.phone())
    question = world.phone().card
    set_to(world, dosed=day(2))
    world.phone().tap("Often", on=question)
    assert world.rows("SELECT * FROM answers") == []
    answer(world.phone(), "Often", "Often")
    assert by_visit(world) == {"baseline": "complete", "week4": "upcoming", "week8": "upcoming"}


def test_a_visit_that_the_mistake_kept_shut_is_not_called_missed(start):
    world = start()
    set_to(world, dosed=day(-29))
    world.wait(days=20)
    assert "P1: Over already, so not asked: short baseline." in set_to(world, dosed=day(2))
    assert by_visit(world) == {"baseline": "not_asked", "week4": "upcoming", "week8": "upcoming"}
    world.wait(days=11)
    assert by_visit(world, "wave") == {"baseline": None, "week4": 1, "week8": None}


def test_a_visit_that_was_really_missed_stays_so_when_its_date_moves_a_little(start):
    world = start()
    set_to(world, dosed=day(0))
    world.wait(days=45)
    reminded = world.rows("SELECT visit, reminders, closed_at FROM waves")
    set_to(world, dosed=day(365))
    assert by_visit(world)["week4"] == "upcoming"
    set_to(world, dosed=day(1))
    assert table(world, visit="week4", outcome="missed", planned_on=day(29))
    assert world.rows("SELECT visit, reminders, closed_at FROM waves") == reminded


def test_an_open_visit_moves_with_its_date_and_keeps_an_extension(start):
    world = start()
    set_to(world, dosed=day(0))
    world.wait(days=40)
    world.staff(Extend, "P1", 10, "in hospital")
    world.wait(days=8)
    reminders = len(world.phone().reminders)
    set_to(world, dosed=day(-1))
    world.wait(days=2)
    assert table(world, visit="week4", outcome="open", planned_on=day(27))
    assert len(world.phone().reminders) == reminders


def test_answers_stay_with_their_visit_and_are_marked(start):
    world = start()
    set_to(world, dosed=day(-29))
    answer(world.phone(), "Often", "Often")
    said = set_to(world, dosed=day(2))
    assert "P1: Already answered, so kept, and marked as outside its window: short week4." in said
    assert table(world, visit="week4", outcome="complete", planned_on=day(30), in_window=0)
    assert by_visit(world)["baseline"] == "open"


def test_time_to_finish_that_the_mistake_took_is_given_back(make_world):
    world = make_world(protocol(*TRIAL), instruments=FORMS)
    link = world.invite("P1")
    invitations.set_fields(world.db, "P1", {"dosed": day(-25)})
    world.phone().join(link=link).tap("Often")
    set_to(world, dosed=day(5))
    world.wait(days=10)
    assert by_visit(world)["baseline"] == "open"


def test_someone_who_was_finished_by_the_mistake_goes_on_and_is_never_told(start):
    mistaken, right = worlds = start(), start()
    for world in worlds:
        answer(world.phone(), "Often", "Often")
    said = set_to(mistaken, dosed=day(-365))
    assert "P1: No visit is left, so their study is finished. They are told in two days." in said
    mistaken.wait(days=1)
    right.wait(days=1)
    assert "P1: Their study goes on again." in set_to(mistaken, dosed=day(0))
    set_to(right, dosed=day(0))
    for world in worlds:
        world.wait(days=30)
    assert_same(mistaken, right)


def test_staff_are_told_the_same_whichever_blinded_arm_it_is(start):
    said = {}
    for arm in ("drug", "placebo"):
        world = start(DESIGNS["one arm"])
        said[arm] = [
            *set_to(world, arm=arm),
            *set_to(world, dosed=day(-1)),
            *set_to(world, arm="drug"),
        ]
    assert said["drug"] == said["placebo"]
    assert "blinded" in said["drug"][0]


def test_a_wrong_field_that_let_someone_pass_screening_is_warned_of(start):
    world = start(settings='[screening]\ninstrument = "intake"\neligible_if = "site == \'north\'"')
    answer(world.phone(), "Often", "Often")
    set_to(world, site="north")
    assert "a pass is never taken back" in set_to(world, site="south")[0]


def test_reminders_that_were_sent_during_the_mistake_are_not_sent_again(start):
    world = start()
    set_to(world, dosed=day(0))
    world.wait(days=29)
    set_to(world, dosed=day(-1))
    world.wait(days=5)
    query = "SELECT reminders, last_reminded_at FROM waves WHERE visit = 'week4'"
    reminded = world.rows(query)
    set_to(world, dosed=day(0))
    assert world.rows(query) == reminded
    assert reminded[0][0] == 3


def test_a_question_on_screen_can_be_answered_after_its_visit_has_moved(start):
    world = start()
    set_to(world, dosed=day(0))
    world.wait(days=29)
    answer(world.phone())
    set_to(world, dosed=day(-1))
    world.phone().tap("Often", "Often")
    assert by_visit(world)["week4"] == "complete"
