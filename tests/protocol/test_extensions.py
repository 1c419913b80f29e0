import pytest

from bot.errors import UserError
from bot.protocol.staff.corrections import Correct
from bot.protocol.staff.entered_forms import EnterForm
from bot.protocol.staff.extensions import Extend
from tests.support.protocols import FORMS, answer, by_visit, entry, protocol, table

QUARTERLY = entry('every = "3 months"')


@pytest.fixture
def start(make_world):
    def started(*entries):
        world = make_world(protocol(*entries or [QUARTERLY]), instruments=FORMS)
        return world, world.phone().join(link=world.invite("P1"))

    return started


def test_an_open_visit_lasts_longer_and_a_late_answer_is_marked(start):
    world, phone = start()
    said = world.staff(Extend, "P1", 10, "in hospital")
    assert said == ["short baseline is open until 2027-02-24 15:00 CET."]
    world.wait(days=20)
    answer(phone, "Never", "Often")
    assert table(world, visit="baseline", outcome="complete", in_window=0)


def test_an_extension_that_was_not_needed_leaves_the_visit_in_its_window(start):
    world, phone = start()
    world.staff(Extend, "P1", 10, "in hospital")
    world.wait(days=13)
    answer(phone, "Often")
    world.wait(days=5)  # Past the time to start, and within the time to finish.
    answer(phone, "Often")
    assert table(world, visit="baseline", outcome="complete", in_window=1)


def test_an_extension_overrides_a_hard_end(start):
    world, phone = start(entry('at = { week0 = "0 days" }', 'closes_after = "3 days"'))
    phone.tap("Often")
    world.staff(Extend, "P1", 4, "asked by phone")
    world.wait(days=6)
    answer(phone, "Often")
    assert table(world, outcome="complete", in_window=0)


def test_a_reopened_visit_goes_on_where_it_stopped(world):
    phone = world.phone().join(link=world.invite("P1"))
    phone.answer("3", 6)
    world.wait(days=16)
    assert world.outcomes() == ["partial"]
    seen = len(phone.reminders)
    world.staff(Extend, "P1", 5, "was in a crash")
    world.wait(days=1)
    assert len(phone.reminders) == seen + 1
    phone.send("/results")
    assert phone.last.text == "There are no results to show yet."
    answer(phone, *"3" * 21)
    assert world.outcomes() == ["complete"]
    assert world.rows("SELECT count(*), max(attempt), max(revision) FROM answers") == [(27, 1, 0)]
    assert world.rows("SELECT value, people FROM score_tallies WHERE score = 'total'") == [(3, 1)]
    assert not any("closed after" in each.text for each in phone.messages)


def test_someone_who_had_finished_is_asked_again(start):
    world, phone = start(entry('every = "once"'))
    world.wait(days=20)
    assert "The study is over" in phone.last.text
    world.staff(Extend, "P1", 3, "lost their phone")
    world.wait(days=1)
    assert "Not today" in phone.last.labels
    world.wait(days=4)
    assert world.rows("SELECT status FROM participants") == [("finished",)]
    assert by_visit(world) == {"baseline": "missed"}


def test_the_last_of_a_rhythm_has_no_next_to_give_way_to(start):
    world, _phone = start(entry('every = "1 week"', "times = 1"))
    assert world.staff(Extend, "P1", 30, "away")[0].endswith("until 2027-03-09 15:00 CET.")


def test_an_unanswered_visit_ends_when_the_next_opens(start):
    world, _phone = start(entry())
    assert "2027-02-28 15:00 CET, when the next opens" in world.staff(Extend, "P1", 60, "away")[0]
    with pytest.raises(UserError, match="lasts until the next opens"):
        world.staff(Extend, "P1", 5, "still away")
    world.wait(days=29)
    assert world.outcomes("short") == ["missed", "open"]
    with pytest.raises(UserError, match="as the next has opened"):
        world.staff(Extend, "P1", 5, "back", "baseline")


def test_only_what_is_unfinished_of_a_visit_is_reopened(start):
    world, phone = start(QUARTERLY, entry('every = "3 months"', instrument="other"))
    phone.tap("Never", "Often")
    world.wait(days=20)
    said = world.staff(Extend, "P1", 3, "forgot the second")
    assert sorted(each.partition(",")[0] for each in said) == [
        "other baseline is open again",
        "short baseline is complete.",
    ]


def test_an_extension_sent_twice_counts_once(start):
    world, _phone = start()
    world.staff(Extend, "P1", 3, "away")
    once = world.rows("SELECT extended_to FROM waves")
    assert "a moment ago" in world.staff(Extend, "P1", 3, "away")[0]
    assert world.rows("SELECT extended_to FROM waves") == once
    world.wait(days=1)
    assert "until 2027-02-20" in world.staff(Extend, "P1", 3, "away")[0]


def test_days_that_were_taken_back_can_be_given_again_at_once(start):
    world, _phone = start()
    world.staff(Extend, "P1", 7, "away")
    world.staff(Extend, "P1", -7, "away")
    assert "until 2027-02-21" in world.staff(Extend, "P1", 7, "away")[0]


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ((0, "why"), "1 to 365 days"),
        ((3, " \u200b"), "reason is empty"),
        ((3, "a\x00"), "control character"),
        ((3, "why", "baselin"), 'Did you mean "baseline"'),
        ((3, "why", "week_9"), "They have had baseline"),
    ],
)
def test_a_mistaken_extension_is_refused(start, details, message):
    world, _phone = start()
    with pytest.raises(UserError, match=message):
        world.staff(Extend, "P1", *details)


def test_days_can_be_taken_back_as_far_as_the_plan(start):
    world, _phone = start()
    with pytest.raises(UserError, match="no extension to shorten"):
        world.staff(Extend, "P1", -3, "mistake")
    world.staff(Extend, "P1", 70, "away")
    assert "until 2027-02-21" in world.staff(Extend, "P1", -63, "meant 7")[0]
    assert "until 2027-02-14" in world.staff(Extend, "P1", -63, "not away at all")[0]


def test_a_form_entered_for_the_wrong_person_can_be_undone(start):
    world, phone = start()
    form = (world.study.instruments["short"], "baseline", world.now.date(), {"q1": 1, "q2": 1})
    world.staff(EnterForm, "P1", *form, "paper", "posted")
    world.staff(Correct, "P1", 1, {"q1": None, "q2": None}, "someone else's")
    world.staff(Extend, "P1", 7, "someone else's")
    answer(phone, "Never", "Never")
    assert world.answers() == {"q1": 0, "q2": 0}
    assert table(world, visit="baseline", outcome="complete", scorable=1)
