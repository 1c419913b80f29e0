"""Nothing closes on someone who is still answering, and the nearest deadline is asked first."""

from datetime import timedelta
from random import Random

import pytest

from bot.protocol.staff.extensions import Extend
from bot.storage.database.times import from_ms
from bot.storage.queries.worklist import open_visits
from bot.study.calendar import DAY, Span, later
from tests.support.invented import short_form
from tests.support.protocols import by_visit, entry, table
from tests.support.slow import join, sit, template
from tests.support.world import schedule_of, study_text

CARRY = '[pacing]\ncarry_on = "3 months"'
FORMS = {name: short_form(name, items=9) for name in ("short", "other")}


def study(make_world, *entries, settings=CARRY):
    world = make_world(study_text("".join(entries), settings), instruments=FORMS)
    return world, join(world)


def keep_pace(phone, days, sittings):
    asked = []
    for _ in range(sittings):
        asked += sit(phone)
        phone.world.wait(days=days)
    return asked


def test_three_items_every_fourth_day_give_a_total_in_a_new_study(make_world):
    world = make_world(template())
    phone = join(world)
    keep_pace(phone, 4, 9)
    assert phone.last.text.endswith("Total\n▱▱▱▱▱▱▱▱▱▱ 0.0")
    assert [(row["outcome"], row["in_window"], row["carried"]) for row in table(world)] == [
        ("complete", 0, 1),
        ("still_answering", None, None),
    ]
    assert world.rows("SELECT visit, sittings, days_spanned FROM attempts") == [("baseline", 9, 33)]
    world.wait(days=25)
    assert by_visit(world)["month_2"] == "open"
    assert world.outcomes() == ["complete", "open"]


@pytest.mark.parametrize("others", [("promis_pf20a", "coop"), ("funcap55", "promis_pf26")])
def test_three_items_every_other_day_finish_two_more_instruments(make_world, others):
    world = make_world(template() + schedule_of(*others))
    keep_pace(join(world), 2, 90)
    assert {row["outcome"] for row in table(world, visit="baseline")} == {"complete"}
    assert {row["outcome"] for row in table(world)} <= {"complete", "open", "still_answering"}


def test_without_the_setting_the_windows_hold(make_world):
    world = make_world(template().replace('carry_on = "3 months"', ""))
    keep_pace(join(world), 4, 8)
    assert by_visit(world) == {"baseline": "partial", "month_1": "open"}


def test_a_carried_visit_closes_two_weeks_after_the_last_answer(make_world):
    world, phone = study(make_world, entry())
    keep_pace(phone, 10, 1)
    sit(phone)
    deadline = later(world.now, Span(14, "day"), "Europe/Oslo")
    assert [from_ms(each.deadline) for each in open_visits(world.db, world.now)] == [deadline]
    world.wait_until(deadline - timedelta(minutes=1))
    assert world.outcomes("short") == ["open"]
    world.wait(minutes=2)
    assert [(row["outcome"], row["in_window"]) for row in table(world)] == [("partial", 1)]


def test_the_limit_closes_it_and_a_late_start_gets_no_new_window(make_world):
    world, phone = study(
        make_world,
        entry('every = "once"'),
        entry('every = "once"', 'finish_within = "3 months"', instrument="other"),
        settings='[pacing]\ncarry_on = "6 weeks"',
    )
    assert keep_pace(phone, 12, 4) == ["short"] * 9 + ["other"] * 3
    assert world.outcomes("other") == ["partial"]


@pytest.mark.parametrize(
    "line", ['closes_after = "14 days"', 'every = "3 weeks"', "carry_on = false"]
)
def test_what_is_never_carried(make_world, line):
    world, phone = study(make_world, entry(line))
    keep_pace(phone, 10, 2)
    assert world.outcomes("short")[0] == "partial"


def test_a_participants_answers_do_not_keep_a_carers_form_open(make_world):
    world, phone = study(make_world, entry(), entry(instrument="whodas12_proxy"))
    keep_pace(phone, 10, 2)
    assert world.outcomes("whodas12_proxy") == ["no_carer"]


def test_answers_that_a_carer_enters_keep_the_participants_other_forms_open(make_world):
    world, phone = study(make_world, entry(), entry(instrument="other"))
    phone.send("/carer")
    carer = world.phone(2).join(energy=None, link=phone.last.text.split("start=")[1].split()[0])
    phone.send("/carer")
    phone.tap_data(next(b.data for b in phone.card.buttons if "assist_on" in b.data), phone.card.id)
    world.wait(days=10)
    carer.send("/start")
    carer.tap("Help with Short")
    assert sit(carer) == ["short"] * 3
    world.wait(days=10)
    assert world.outcomes("other") == ["open"]


def test_a_visit_that_was_held_back_counts_towards_times_and_still_reminds(make_world):
    world, phone = study(make_world, entry("times = 3", 'start_within = "1 month"'))
    world.wait(days=16)
    sit(phone)
    world.wait(days=11)
    before = len(phone.reminders)
    world.wait(days=2)
    assert len(phone.reminders) == before + 1
    assert "6 left" in phone.last.text
    world.wait(days=200)
    assert by_visit(world) == {
        "baseline": "partial",
        "month_1": "still_answering",
        "month_2": "missed",
    }


def test_an_extra_attempt_is_carried_too(make_world):
    world, phone = study(make_world, entry('every = "1 year"'))
    sit(phone, energy="Good")
    phone.send("/start")
    phone.tap("Answer Short now")
    keep_pace(phone, 10, 3)
    assert world.rows("SELECT status FROM attempts") == [("complete",), ("complete",)]


def test_turning_it_on_helps_a_visit_that_is_open(make_world):
    world, phone = study(make_world, entry(), settings="")
    keep_pace(phone, 10, 1)
    world.restart(study_text(entry(), CARRY))
    keep_pace(phone, 10, 2)
    assert world.outcomes("short")[0] == "complete"


def test_staff_extend_from_the_carried_deadline(make_world):
    world, phone = study(make_world, entry('every = "once"'))
    keep_pace(phone, 10, 1)
    sit(phone)
    (remark,) = world.staff(Extend, "P1", 3, "in hospital")
    assert "open until 2027-02-27" in remark


def test_the_nearest_deadline_comes_first_but_no_form_is_left_in_mid_sitting(make_world):
    long = 'finish_within = "1 month"'
    _, phone = study(make_world, entry(long), entry(instrument="other"), settings="")
    assert keep_pace(phone, 1, 6) == ["short"] * 3 + ["other"] * 9 + ["short"] * 6
    _, phone = study(make_world, entry(), entry('start_within = "3 days"', instrument="other"))
    assert sit(phone) == ["other"] * 3


def test_a_form_that_was_not_reached_is_told_of_and_comes_first_next_time(make_world):
    world, phone = study(make_world, entry(), entry(instrument="other"), settings="")
    keep_pace(phone, 7, 2)
    world.wait(days=1)
    assert by_visit(world, instrument="other") == {"baseline": "not_reached"}
    assert world.outcomes("other") == ["missed"]
    phone.send("/start")
    assert phone.card.text.startswith("Other closed before you got there. That is fine.")
    world.wait(days=14)
    assert "closed before" not in phone.card.text
    assert sit(phone) == ["other"] * 3


def test_a_visit_that_nobody_touched_is_missed(make_world):
    world, _phone = study(make_world, entry(), entry(instrument="other"))
    world.wait(days=15)
    assert {row["outcome"] for row in table(world)} == {"missed"}


def test_the_energy_card_says_why_the_count_dropped(make_world):
    long = ('start_within = "1 month"', 'finish_within = "1 month"')
    world, phone = study(make_world, entry(*long), entry(instrument="other"), settings="")
    phone.tap("Not today", "Remind me…", "No reminder")
    world.wait(days=8)
    phone.send("/start")
    assert "Other closes on 14 February" in phone.card.text
    assert "Answer Other now" not in phone.card.labels, "every other button leads to it"
    ((who,),) = world.rows("SELECT id FROM participants")
    phone.tap_data(f"1|x|{who}|short", phone.card.id)
    assert sit(phone) == ["short"] * 3
    assert "Answer Other now" in phone.card.labels
    world.wait(days=7)
    phone.send("/start")
    assert phone.card.text.startswith(
        "Other closed before you got there. That is fine.\nShort: 9 questions, 6 left."
    )
    sit(phone)
    world.wait(days=1)
    assert "closed before" not in phone.card.text


def test_the_button_beside_a_deadline_leads_to_that_form(make_world):
    world, phone = study(make_world, entry(), entry('every = "1 day"', instrument="other"))
    phone.tap("Good")
    phone.answer("Never", 9)
    phone.answer("Never", 2)
    world.wait(hours=23, minutes=50)
    phone.send("/start")
    phone.tap("Good", "Never")
    world.wait(minutes=15)
    phone.tap("Rest")
    assert "Other closes tomorrow" in phone.card.text
    phone.tap("Answer Other now")
    assert sit(phone) == ["other"] * 3


RHYTHMS = ["1 day", "1 week", "4 weeks", "1 month", "3 months"]


@pytest.mark.parametrize("seed", range(20))
def test_at_any_pace_nothing_closes_on_someone_who_is_still_answering(make_world, seed):
    random, times, limit = Random(seed), 4, Span(Random(seed).choice((2, 3)), "month")
    plans, forms = {}, {}
    for name in ("one", "two", "three")[: random.randint(1, 3)]:
        every, end = random.choice(RHYTHMS), random.choice(["", "", "", 'closes_after = "9 days"'])
        windows = (
            f'{key}_within = "{random.choice((3, 14, 30))} days"' for key in ("start", "finish")
        )
        text = entry(f'every = "{every}"', f"times = {times}", end, *windows, instrument=name)
        plans[name] = text, RHYTHMS.index(every) >= 2 and not end
        forms[name] = short_form(name, items=random.choice((2, 9, 30)))
    text = study_text(
        "".join(each for each, _ in plans.values()), f'[pacing]\ncarry_on = "{limit}"'
    )
    world = make_world(text, instruments=forms)
    phone, pace = join(world), random.choice((1, 2, 4, 9))
    while world.rows("SELECT 1 FROM participants WHERE status = 'active'"):
        sit(phone)
        if random.random() < 0.08:
            phone.send(random.choice(("/crash", "/rest")))
            world.wait(days=random.randint(3, 40))
        elif random.random() < 0.05:
            world.restart(down_for=timedelta(random.randint(0, 6)))
        world.wait(days=random.randint(1, pace), hours=random.randint(0, 9))

    rows = table(world)
    assert (
        len({(row["instrument"], row["visit"]) for row in rows}) == len(rows) == times * len(plans)
    )
    assert "open" not in {row["outcome"] for row in rows}
    answered = [from_ms(at) for (at,) in world.rows("SELECT answered_at FROM answers")]
    waves = world.rows("SELECT instrument, outcome, opened_at, closed_at FROM waves")
    for name, outcome, opened_at, closed_at in waves:
        opened, closed = from_ms(opened_at), from_ms(closed_at)
        was_answering = any(
            closed - 14 * DAY + timedelta(hours=2) < at <= closed for at in answered
        )
        if plans[name][1] and outcome != "complete" and was_answering:
            assert closed >= later(opened, limit, "Europe/Oslo"), (name, outcome)
    for row in rows:
        if not plans[row["instrument"]][1]:
            assert row["outcome"] != "still_answering"
            assert not row["carried"]
        elif row["outcome"] == "still_answering":
            assert any(
                name == row["instrument"]
                and str(from_ms(opened).date())
                < row["planned_on"]
                <= str(from_ms(closed).date() + DAY)
                for name, _outcome, opened, closed in waves
            )
        assert not (row["carried"] and row["in_window"])
