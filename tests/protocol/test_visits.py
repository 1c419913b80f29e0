"""Named visits, anchors, windows and conditions. The person joins on 31 January 2027."""

import pytest

from bot.errors import UserError
from tests.support.protocols import FORMS, answer, by_visit, entry, protocol, set_fields, table

FROM_DOSE = entry('from = "dosed"', 'at = { week1 = "1 week", week4 = "4 weeks" }')


@pytest.fixture
def start(make_world):
    def make(*entries, settings=""):
        world = make_world(protocol(*entries, settings=settings), instruments=FORMS)
        return world, world.phone().join(energy=None)

    return make


def leave(phone):
    phone.send("/leave")
    phone.tap("Stop")


def test_a_return_lands_on_the_right_month(start):
    world, phone = start(entry())
    answer(phone, "Often", "Often")
    leave(phone)
    world.wait(days=70)
    away = {"baseline": "complete", "month_1": "after_withdrawal", "month_2": "after_withdrawal"}
    assert by_visit(world) == away
    phone.join(energy=None)
    world.wait(days=22)
    assert by_visit(world) == away | {"month_3": "open"}
    assert by_visit(world, "wave")["month_3"] == 2


def test_an_amended_rhythm_and_an_added_instrument_keep_the_names(start):
    world, _ = start(entry())
    world.wait(days=40)
    world.restart(protocol(entry('every = "3 months"'), entry(instrument="other")))
    world.wait(days=52)
    assert by_visit(world, "wave", instrument="short") == {
        "baseline": 1,
        "month_1": 2,
        "month_3": 3,
    }
    assert by_visit(world, instrument="other") == {
        "baseline": "not_asked", "month_1": "not_asked", "month_2": "missed", "month_3": "open",
    }  # fmt: skip
    ((detail,),) = world.rows("SELECT detail FROM audit WHERE action = 'amendment'")
    assert "short, every 3 months, with no end: added" in detail


def test_an_amendment_neither_drops_nor_adds_the_past_of_someone_who_left(start):
    world, phone = start(entry("times = 3"))
    leave(phone)
    world.wait(days=70)
    world.restart(protocol(entry("times = 4"), entry("times = 4", instrument="other")))
    away = "after_withdrawal"
    assert list(by_visit(world, instrument="short").values()) == ["withdrawn", away, away, away]
    assert list(by_visit(world, instrument="other").values()) == [*["not_asked"] * 3, away]


def test_visits_wait_for_their_date_and_move_with_it(start):
    world, _ = start(FROM_DOSE)
    world.wait(days=30)
    assert by_visit(world) == {"week1": "waiting", "week4": "waiting"}
    set_fields(world, dosed="2027-03-01")
    world.wait(days=8)
    set_fields(world, dosed="2027-03-03")
    assert by_visit(world) == {"week1": "open", "week4": "upcoming"}
    assert by_visit(world, "planned_on") == {"week1": "2027-03-10", "week4": "2027-03-31"}
    assert by_visit(world, "planned_day") == {"week1": 38, "week4": 59}


def test_a_date_entered_late_opens_only_what_can_still_be_started(start):
    world, _ = start(FROM_DOSE)
    world.wait(days=40)
    set_fields(world, dosed="2027-02-05")
    assert by_visit(world) == {"week1": "not_asked", "week4": "open"}


def test_a_mistyped_year_can_be_corrected(start):
    world, phone = start(FROM_DOSE)
    set_fields(world, dosed="2026-02-05")
    world.wait(days=1)
    set_fields(world, dosed="2027-02-05")
    assert by_visit(world) == {"week1": "upcoming", "week4": "upcoming"}
    assert world.rows("SELECT status FROM participants") == [("active",)]
    world.wait(days=13)
    assert len(phone.reminders) == 1


def test_a_visit_can_lie_before_its_date_and_open_early(start):
    world, _ = start(
        entry('from = "2027-03-01"', 'at = { eve = "-1 day" }', 'opens_early = "3 days"')
    )
    world.wait(days=24, hours=23)
    assert by_visit(world) == {"eve": "upcoming"}
    world.wait(hours=2)
    assert by_visit(world) == {"eve": "open"}
    world.wait(days=16)
    assert by_visit(world) == {"eve": "open"}
    world.wait(days=1)
    assert by_visit(world) == {"eve": "missed"}


def test_a_hard_end_goes_before_the_time_to_finish(start):
    world, phone = start(entry('every = "once"', 'closes_after = "3 days"'))
    world.wait(days=2)
    answer(phone, "Often")
    world.wait(days=1)
    assert by_visit(world) == {"baseline": "partial"}


@pytest.mark.parametrize(("closes", "hours"), [('closes_after = "0 days"', 9), ("", 24)])
def test_the_last_day_of_a_diary_closes_like_the_others(start, closes, hours):
    world, _ = start(entry('every = "1 day"', "times = 3", closes))
    world.wait(days=2, hours=hours - 1)
    assert by_visit(world)["day_2"] == "open"
    world.wait(hours=1)
    assert by_visit(world) == dict.fromkeys(("baseline", "day_1", "day_2"), "missed")


def test_a_visit_counts_from_the_day_that_another_closed(start):
    after = entry('from = "visit:first"', 'at = { second = "1 month" }')
    world, phone = start(entry('at = { first = "0 days" }'), after)
    assert by_visit(world)["second"] == "waiting"
    world.wait(days=5)
    answer(phone, "Often", "Often")
    assert by_visit(world, "planned_on")["second"] == "2027-03-05"


def test_someone_who_left_is_still_due_for_what_would_have_followed(start):
    later = ('from = "visit:first"', 'at = { second = "1 month" }')
    never = entry(*later, """only_if = "site = 'north'" """, instrument="other")
    world, phone = start(entry('at = { first = "1 week" }'), entry(*later), never)
    leave(phone)
    assert [(row["planned_on"], row["outcome"]) for row in table(world)] == [
        ("2027-02-07", "after_withdrawal"),
        ("2027-03-07", "after_withdrawal"),
        ("2027-03-07", "not_applicable"),
    ]


@pytest.mark.parametrize(("label", "outcome"), [("Often", "open"), ("Never", "not_applicable")])
def test_a_form_can_depend_on_an_earlier_answer(start, label, outcome):
    further = entry('at = { more = "1 week" }', 'only_if = "short.q1 = 1"', instrument="other")
    world, phone = start(entry('every = "once"'), further)
    answer(phone, label, "Never")
    world.wait(days=7)
    assert by_visit(world)["more"] == outcome


def test_declining_new_consent_is_no_missed_visit(start):
    world, phone = start(entry())
    answer(phone, "Often", "Often")
    world.restart(protocol(entry(), settings='[consent]\nversion = "2"'))
    world.wait(days=45)
    assert by_visit(world)["month_1"] == "no_consent"
    assert world.outcomes("short") == ["complete", "missed"]


def test_nothing_opens_after_the_study_ends_and_nobody_joins_after_enrolment(start):
    dates = "enrol_until = 2027-01-31\nends = 2027-03-15"
    world, _ = start(entry("times = 3"), settings=dates)
    world.wait(days=100)
    assert by_visit(world) == {"baseline": "missed", "month_1": "missed", "month_2": "not_asked"}
    assert table(world, "participants")[0]["end_reason"] == "completed"
    world.phone(2).send("/start")
    assert not world.phone(2).last.buttons
    assert len(table(world, "participants")) == 1


def test_report_asks_which_form_when_there_are_several(start):
    on_request = 'every = "on request"'
    world, phone = start(entry(on_request), entry(on_request, instrument="other"))
    phone.send("/report")
    assert "What do you want to report?" in phone.card.text
    phone.tap(phone.card.labels[1])
    phone.start_sitting()
    phone.tap("Often")
    assert world.rows("SELECT instrument FROM attempts") == [("other",)]


def test_a_form_on_request_is_always_there_and_never_reminded(start):
    world, phone = start(FROM_DOSE, entry('every = "on request"', instrument="other"))
    for labels in (("Often", "Never"), ("Often",)):
        phone.send("/report", after=3600)
        phone.start_sitting()
        phone.tap(*labels)
    world.wait(days=60)
    assert world.rows("SELECT status, wave FROM attempts") == [
        ("complete", None),
        ("partial", None),
    ]
    assert phone.reminders == []
    assert table(world, instrument="other") == []


def test_a_visit_that_people_have_had_cannot_be_moved(start):
    world, _ = start(entry('at = { first = "0 days", second = "1 month" }'))
    world.restart(protocol(entry('at = { first = "0 days", second = "2 months" }')))
    with pytest.raises(
        UserError, match=r"at\.first: people have had.*Give the new time a new name"
    ):
        world.restart(protocol(entry('at = { first = "1 week" }')))


def test_mydata_has_a_persons_fields_but_not_the_blinded(start):
    world, phone = start(FROM_DOSE)
    set_fields(world, arm="placebo", site="north")
    phone.send("/mydata")
    content = phone.last.file.content
    assert b"north" in content
    assert b"placebo" not in content
