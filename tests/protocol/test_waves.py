from datetime import UTC, datetime, timedelta

import pytest

from bot.conversation.events import Wrote
from bot.errors import UserError
from bot.study.calendar import local
from tests.support.invented import short_form
from tests.support.world import MONTHLY_FUNCAP, schedule_of, study_text

SHORT = schedule_of("short")


@pytest.fixture
def short(make_world):
    def make(plan="", settings="", **options):
        return make_world(
            study_text(SHORT + plan, settings), instruments={"short": short_form()}, **options
        )

    return make


def times(phone, zone="Europe/Oslo"):
    return [f"{local(each.at, zone):%d %b %H:%M}" for each in phone.reminders]


def complete(phone):
    phone.start_sitting()
    phone.answer("Often", 3)


def live_and_answer(world, phone, days):
    for _ in range(days):
        seen = len(phone.reminders)
        world.wait(days=1)
        if len(phone.reminders) > seen:
            complete(phone)


def test_joining_on_31_january_with_restarts_in_between(short):
    world = short()
    phone = world.phone().join(energy=None)
    complete(phone)
    for _ in range(10):
        live_and_answer(world, phone, 9)
        world.restart()
    assert times(phone) == ["28 Feb 15:00", "31 Mar 15:00", "30 Apr 15:00"]
    assert world.outcomes("short") == ["complete"] * 4


@pytest.mark.parametrize(
    ("joined", "expected"),
    [
        (
            datetime(2027, 3, 26, 1, 30, tzinfo=UTC),
            ["27 Mar 02:30", "28 Mar 03:30", "29 Mar 02:30"],
        ),
        (
            datetime(2027, 10, 29, 0, 30, tzinfo=UTC),
            ["30 Oct 02:30", "31 Oct 02:30", "01 Nov 02:30"],
        ),
    ],
)
def test_one_reminder_at_half_past_two_when_clocks_change(short, joined, expected):
    world = short('every = "1 day"', now=joined)
    phone = world.phone().join(energy=None)
    complete(phone)
    world.wait(days=3, hours=5)
    assert times(phone) == expected


def test_someone_answering_at_the_deadline_finishes(world):
    phone = world.phone().join()
    phone.answer("3", 5)
    world.wait(days=13, hours=23, minutes=50)
    phone.send("/continue")
    phone.tap("Good")
    while "of 27" in phone.last.text:
        world.wait(minutes=25)
        phone.tap("Continue" if "Continue" in phone.card.labels else "3")
    assert world.outcomes() == ["complete"]


def test_the_deadline_shown_is_the_one_enforced_and_whole_domains_are_scored(world):
    phone = world.phone().join("Low")
    world.wait(days=2)
    phone.start_sitting("Low")
    phone.answer("3", 4)
    late, card = phone.card.data("3"), phone.card.id
    world.wait(days=8)
    phone.send("/start")
    assert "It closes on 16 February at 15:00." in phone.card.text
    world.wait_until(datetime(2027, 2, 16, 13, 59, 59, tzinfo=UTC))
    assert world.outcomes() == ["open"]
    world.wait(seconds=1)
    assert world.outcomes() == ["partial"]
    assert world.rows("SELECT score, value FROM scores WHERE value NOT NULL") == [("a", 3)]
    assert world.rows("SELECT stopped_at FROM attempts") == [("b5",)]
    phone.tap_data(late, card)
    assert "closed" in phone.toast
    assert len(world.answers()) == 4


def test_months_with_nothing_due_leave_someone_enrolled(short):
    world = short('start_after = "7 months"')
    phone = world.phone()
    phone.send("/start")
    phone.tap("I agree")
    assert phone.last.text == "Nothing is due. Next: Short on 31 August 2027."
    world.wait(days=212)
    assert times(phone) == ["31 Aug 15:00"]
    assert world.rows("SELECT status FROM participants") == [("active",)]


def test_a_typo_is_corrected_under_a_new_version(short):
    world = short()
    phone = world.phone().join()
    phone.tap("Often", "Back")
    with pytest.raises(UserError, match=r"short.toml: version.*wording of item q1.*new version"):
        world.restart(instruments={"short": short_form(first="Corrected?")})
    world.restart(instruments={"short": short_form(version="2", first="Corrected?")})
    phone.send("/start")
    assert "Question 1?" in phone.card.text
    phone.tap("Keep", "Often", "Never")
    world.wait(days=28)
    phone.tap("Good")
    assert "Corrected?" in phone.card.text
    phone.answer("Often", 3)
    assert world.rows("SELECT wave, version FROM attempts") == [(1, "1"), (2, "2")]
    assert world.answers(1) == {"q1": 1, "q2": 1, "q3": 0}
    assert "(1.0 higher)" in phone.last.text


def test_an_instrument_that_nobody_has_met_may_change_freely(short):
    world = short()
    world.restart(instruments={"short": short_form(first="Corrected?")})
    assert "Corrected?" in world.phone().join().card.text


@pytest.mark.parametrize("nudges", [0, 2])
def test_no_more_than_the_nudges_go_unanswered_and_nobody_is_removed(make_world, nudges):
    world = make_world(study_text(f"[pacing]\nnudges = {nudges}\n{MONTHLY_FUNCAP}"))
    phone = world.phone().join(energy=None)
    world.wait(days=27)
    assert len(phone.reminders) == nudges
    world.wait(days=30)
    assert len(phone.reminders) == nudges + 1 + nudges
    assert world.rows("SELECT outcome, reminders FROM waves") == [
        ("missed", nudges),
        ("missed", 1 + nudges),
    ]


@pytest.mark.parametrize(
    ("choice", "first"),
    [
        ("In 2 hours", "31 Jan 17:00"),
        ("Tomorrow", "01 Feb 15:00"),
        ("In 3 days", "03 Feb 15:00"),
        ("No reminder", "28 Feb 15:00"),
    ],
)
def test_snoozing_moves_the_reminder_and_never_the_schedule(world, choice, first):
    phone = world.phone().join(energy=None)
    phone.tap("Not today", "Remind me", choice)
    world.wait(days=28, hours=1)
    assert (times(phone)[0], times(phone)[-1]) == (first, "28 Feb 15:00")


def test_a_crash_is_silent_and_explains_the_missed_waves(short):
    world = short()
    phone = world.phone().join(energy=None)
    phone.send("/crash")
    phone.send("/help")
    count = len(phone.messages)
    world.wait(days=92)
    assert len(phone.messages) == count
    phone.send("/start")
    assert phone.card.text.startswith("Short: 3 questions.")
    world.wait(days=20)
    assert world.outcomes("short") == ["resting"] * 3 + ["missed"]


def test_a_crash_of_a_set_length_ends_with_one_reminder_at_their_hour(short):
    world = short()
    phone = world.phone().join(energy=None)
    world.wait(hours=11)
    phone.send("/crash")
    phone.tap("1 week")
    world.wait(days=9)
    assert times(phone) == ["08 Feb 15:00"]


def test_a_crash_takes_back_a_reminder_that_is_about_to_go(short):
    world = short()
    phone = world.phone().join(energy=None)
    world.can_deliver = False
    world.wait(days=1)
    assert world.rows("SELECT count(*) FROM outbox WHERE reminder_key NOT NULL") == [(1,)]
    phone.send("/crash")
    world.can_deliver = True
    world.restart()
    assert times(phone) == []


@pytest.mark.parametrize(("late", "expected"), [(2, "28 Feb 17:00"), (11, "01 Mar 15:00")])
def test_after_downtime_a_late_reminder_waits_for_their_hour(short, late, expected):
    world = short()
    phone = world.phone().join(energy=None)
    complete(phone)
    world.restart(down_for=timedelta(days=28, hours=late))
    world.wait(days=2)
    assert times(phone) == [expected]


def test_a_reminder_that_never_left_is_not_an_ignored_one(short):
    world = short()
    phone = world.phone().join(energy=None)
    complete(phone)
    world.restart(down_for=timedelta(days=92, hours=8))
    world.wait(days=20)
    assert world.rows("SELECT outcome, reminders, reminded_at NOT NULL FROM waves") == [
        ("complete", 0, 0),
        ("missed", 0, 0),
        ("missed", 0, 0),
        ("missed", 3, 1),
    ]


def test_a_reminder_held_up_by_an_outage_waits_for_their_hour_and_is_not_counted(short):
    world = short()
    phone = world.phone().join(energy=None)
    world.can_deliver = False
    world.wait(days=1, hours=9)
    world.can_deliver = True
    world.restart()
    world.wait(days=10)
    assert times(phone) == ["02 Feb 15:00", "05 Feb 15:00"]


@pytest.mark.parametrize("told", [True, False])
def test_someone_who_blocks_is_unreachable_until_they_return(short, told):
    world = short()
    phone = world.phone().join(energy=None)
    phone.block(tell=told)
    world.wait(days=30)
    assert world.rows("SELECT blocked FROM accounts") == [(1,)]
    assert world.rows("SELECT * FROM outbox") == []
    phone.block(False)
    world.wait(days=1)
    complete(phone)
    assert world.outcomes("short") == ["unreachable", "complete"]


@pytest.mark.parametrize("answers_last", [True, False])
def test_the_end_of_the_study_is_said_once(short, answers_last):
    world = short("times = 2")
    phone = world.phone().join(energy=None)
    complete(phone)
    world.wait(days=28)
    if answers_last:
        complete(phone)
    world.wait(days=200)
    assert sum("The study is over" in each.text for each in phone.messages) == 1
    assert world.rows("SELECT status, due_at FROM participants") == [("finished", None)]


def test_a_finished_study_that_is_extended_goes_on_without_a_backlog(short):
    world = short("times = 1")
    phone = world.phone().join(energy=None)
    complete(phone)
    world.wait(days=100)
    world.restart(study_text(SHORT + "times = 2"))
    live_and_answer(world, phone, 70)
    assert times(phone) == ["31 May 15:00"]
    assert sum("The study is over" in each.text for each in phone.messages) == 2


def test_a_new_rhythm_reaches_only_forward(short):
    world = short()
    phone = world.phone().join(energy=None)
    complete(phone)
    world.wait(days=28)
    phone.start_sitting()
    phone.tap("Often")
    before = world.rows("SELECT * FROM attempts"), world.rows("SELECT * FROM waves")
    world.restart(study_text(SHORT + 'every = "3 weeks"\nfinish_within = "1 day"'))
    assert (world.rows("SELECT * FROM attempts"), world.rows("SELECT * FROM waves")) == before
    phone.tap("Often", "Often")
    live_and_answer(world, phone, 40)
    assert times(phone) == ["28 Feb 15:00", "14 Mar 15:00", "04 Apr 15:00"]


def test_instruments_can_be_added_and_dropped_in_mid_study(short):
    world = short()
    phone = world.phone().join()
    phone.tap("Often")
    world.wait(days=3, hours=1)
    added = schedule_of("other") + 'every = "once"'
    world.restart(study_text(added), {"other": short_form("other")})
    world.wait(days=1)
    phone.tap("Good")
    phone.answer("Never", 5)
    world.wait(days=90)
    assert world.rows("SELECT instrument, outcome FROM waves ORDER BY 1") == [
        ("other", "complete"),
        ("short", "complete"),
    ]


def test_no_window_runs_past_the_next_wave(short):
    world = short('every = "1 week"')
    phone = world.phone().join()
    phone.tap("Often")
    world.wait(days=15)
    assert world.outcomes("short") == ["partial", "missed", "open"]


def test_an_extra_attempt_has_no_wave_until_one_opens_around_it(short):
    world = short()
    phone = world.phone().join(energy=None)
    complete(phone)
    for days, answers in ((5, 3), (22, 1)):
        world.wait(days=days)
        phone.send("/start")
        phone.tap("Answer Short now", "Good")
        phone.answer("Never", answers)
    world.wait(days=1)
    assert "3 questions, 2 left" in phone.card.text
    assert world.rows("SELECT number, wave FROM attempts") == [(1, 1), (2, None), (3, 2)]


def test_a_study_can_forbid_extra_attempts(short):
    world = short(settings="extra_attempts = false")
    phone = world.phone().join(energy=None)
    complete(phone)
    phone.send("/start")
    assert phone.last.labels == []
    ((who,),) = world.rows("SELECT id FROM participants")
    phone.tap_data(f"1|x|{who}|short", phone.last.id)
    assert world.rows("SELECT count(*) FROM attempts") == [(1,)]


def test_reminders_follow_a_new_zone_hour_and_sound(short):
    world = short()
    phone = world.phone().join(energy=None)
    phone.send("/settings")
    phone.tap("Reminder sound", "Reminder time")
    phone.send("half past")
    assert "could not be read" in phone.card.text
    phone.send("kl 9.15")
    phone.tap("Time zone")
    phone.send("USA")
    phone.tap("06:00", "Done")
    world.wait(days=29)
    assert times(phone, "America/Los_Angeles") == ["01 Feb 09:15", "04 Feb 09:15", "28 Feb 09:15"]
    assert [each for each in phone.messages if each.sound] == phone.reminders


def test_an_answer_typed_in_time_counts_although_the_bot_was_down(short):
    world = short()
    phone = world.phone().join()
    phone.tap("Often")
    phone.tap("Rest", "Remind me", "No reminder")
    world.wait(days=13, hours=22)
    phone.tap("Continue", "Good")
    typed_at, world.now = world.now + timedelta(hours=1), world.now + timedelta(hours=4)
    world.receive(Wrote(phone.address, "Never", typed_at))
    world.sweep()
    phone.tap("Good", "Often")
    assert world.answers() == {"q1": 1, "q2": 0, "q3": 1}


def test_a_wave_that_comes_forward_is_not_asked_beside_the_last(short):
    world = short('every = "2 weeks"')
    phone = world.phone().join(energy=None)
    phone.send("/settings")
    phone.tap("Reminder time", "10:00")
    world.wait(days=13, hours=20)
    assert world.outcomes("short") == ["missed", "open"]
    assert phone.card.text.startswith("Short: 3 questions.")


def test_an_abandoned_extra_attempt_does_not_use_up_the_next_wave(short):
    world = short()
    phone = world.phone().join(energy=None)
    complete(phone)
    world.wait(days=14, hours=1)
    phone.send("/start")
    phone.tap("Answer Short now", "Good", "Never")
    world.wait(days=18)
    complete(phone)
    assert world.rows("SELECT wave, status FROM attempts") == [
        (1, "complete"),
        (None, "partial"),
        (2, "complete"),
    ]


def test_asking_for_rest_never_adds_a_reminder(world):
    phone = world.phone().join(energy=None)
    phone.tap("Not today", "Remind me", "No reminder")
    phone.send("stop")
    world.wait(days=20)
    assert phone.reminders == []


def test_tomorrow_is_never_minutes_away(short):
    world = short(now=datetime(2027, 1, 30, 23, 10, tzinfo=UTC))
    phone = world.phone().join(energy=None)
    world.wait(hours=23, minutes=30)
    phone.tap("Not today")
    world.wait(days=2)
    assert times(phone) == ["02 Feb 00:10"]
