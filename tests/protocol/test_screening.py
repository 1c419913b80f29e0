"""Who goes on from screening, and when their schedule starts."""

import pytest

from bot.errors import UserError
from bot.protocol.staff.actions import Approve
from tests.support.protocols import FORMS, answer, by_visit, entry, protocol, set_fields, table


@pytest.fixture
def start(make_world):
    def make(*lines, condition="intake.total >= 2"):
        keys = ["[screening]", 'instrument = "intake"', f'eligible_if = "{condition}"', *lines]
        text = protocol(entry("times = 2"), settings="\n".join(keys))
        world = make_world(text, instruments=FORMS)
        return world, world.phone().join(energy=None)

    return make


def standing(world):
    (row,) = table(world, "participants")
    return row["status"], row["screening"], row["end_reason"]


def test_the_schedule_counts_from_passing(start):
    world, phone = start()
    assert by_visit(world) == {"screening": "open", "baseline": "waiting", "month_1": "waiting"}
    world.wait(days=3)
    answer(phone, "Often", "Often")
    assert by_visit(world, "planned_day") == {"screening": 0, "baseline": 3, "month_1": 31}
    assert by_visit(world)["baseline"] == "open"


def test_someone_who_is_not_eligible_is_told_and_left_alone(start):
    world, phone = start('not_eligible = "Not this <time>."')
    answer(phone, "Often", "Never")
    assert any("Not this <time>." in each.text for each in phone.messages)
    world.wait(days=90)
    assert phone.reminders == []
    assert standing(world) == ("finished", "ineligible", "ineligible")
    assert set(by_visit(world, instrument="short").values()) == {"not_applicable"}


def test_a_wrong_answer_that_shuts_someone_out_can_be_changed(start):
    world, phone = start()
    answer(phone, "Often", "Never")
    with_change = next(
        each for each in reversed(phone.messages) if "Change an answer" in each.labels
    )
    phone.tap("Change an answer", on=with_change)
    phone.tap("Last question")
    phone.tap("Often")
    assert standing(world) == ("active", "passed", None)


@pytest.mark.parametrize("condition", ["intake.total >= 2", "intake.q2 = 1"])
def test_a_skip_makes_nobody_ineligible(start, condition):
    world, phone = start(condition=condition)
    answer(phone, "Often", "Skip", "Finish")
    assert standing(world) == ("finished", "unfinished", "not_screened")
    assert "needs more of the first questions" in phone.card.text
    phone.tap("Answer Intake now")
    answer(phone, "Often", "Often")
    assert standing(world) == ("active", "passed", None)


def test_staff_approve_only_those_who_have_passed(start):
    world, phone = start('approve = "staff"')
    with pytest.raises(UserError, match="have not finished the screening"):
        world.staff(Approve, world.code())
    answer(phone, "Often", "Often")
    assert any("The study team decides" in each.text for each in phone.messages)
    world.wait(days=10)
    assert standing(world) == ("active", "waiting", None)
    world.staff(Approve, world.code())
    world.wait(days=1)
    assert by_visit(world, "planned_day")["baseline"] == 10
    assert len(phone.reminders) == 1
    with pytest.raises(UserError, match="already started"):
        world.staff(Approve, world.code())


def test_a_condition_on_a_field_waits_for_the_field(start):
    world, phone = start(condition="site = 'north'")
    answer(phone, "Often", "Often")
    assert standing(world) == ("active", "waiting", None)
    set_fields(world, site="north")
    assert standing(world) == ("active", "passed", None)


@pytest.mark.parametrize(
    ("closes", "may_retake"), [("", True), ('closes_after = "4 weeks"', False)]
)
def test_a_crash_during_screening_shuts_out_only_with_a_hard_end(start, closes, may_retake):
    world, phone = start(closes)
    world.wait(days=40)
    assert standing(world) == ("finished", "unfinished", "not_screened")
    phone.send("/start")
    assert ("Answer Intake now" in phone.last.labels) == may_retake
    if may_retake:
        phone.tap("Answer Intake now")
        phone.start_sitting()
        phone.tap("Often", "Often")
        assert standing(world) == ("active", "passed", None)


def test_screening_added_later_spares_those_who_have_joined(make_world):
    world = make_world(protocol(entry()), instruments=FORMS)
    world.phone().join(energy=None)
    world.restart(protocol(entry(), settings='[screening]\ninstrument = "intake"'))
    world.wait(days=29)
    assert by_visit(world) == {"baseline": "missed", "month_1": "open"}


@pytest.mark.parametrize("approve", ["auto", "staff"])
def test_skipping_an_exclusion_question_gives_no_pass(start, approve):
    world, phone = start(f'approve = "{approve}"', condition="intake.q1 = 1 and intake.q2 != 1")
    answer(phone, "Often", "Skip", "Finish")
    assert standing(world) == ("finished", "unfinished", "not_screened")
    with pytest.raises(UserError, match="cannot be approved"):
        world.staff(Approve, world.code())
    phone.tap("Answer Intake now")
    answer(phone, "Often", "Often")
    assert standing(world) == ("finished", "ineligible", "ineligible")
