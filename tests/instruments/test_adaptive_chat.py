"""Adaptive forms in the chat, on the real engine."""

import re
from datetime import date
from random import Random

import pytest

from bot.errors import UserError
from bot.instruments.scoring import score
from bot.protocol.staff.corrections import Correct
from bot.protocol.staff.entered_forms import EnterForm
from bot.storage.queries import worklist
from bot.storage.turns.definitions import adopted_study
from tests.instruments.calibrated import (
    ADAPTIVE,
    BANK,
    EXPECTED,
    IDS,
    IRT,
    PATTERNS,
    answer,
    bank_text,
    item_on,
    start,
    stored,
    table,
)
from tests.support.world import COMPACT, schedule_of, study_text

P02, ITS_ITEMS = PATTERNS["p02"], EXPECTED["p02"]["cat_items"].split()
CEILING = dict.fromkeys(IDS, 4)


def close_to(row, *columns):
    return pytest.approx(tuple(float(row[each]) for each in columns), abs=1e-8, rel=0)


def with_settings(settings):
    return study_text(schedule_of("bank"), settings)


def theta_of(world, answers):
    found = score(world.study.instruments["bank"], answers)["theta"]
    return found.value, found.se, found.items_answered


@pytest.fixture
def world(make_world):
    return start(make_world)


def test_every_sequence_and_estimate_is_catrs(world):
    steps = table("steps")
    for who, (name, expected) in enumerate(EXPECTED.items(), start=1):
        asked = answer(world.phone(who).join(), PATTERNS[name])
        assert asked == expected["cat_items"].split()
        theta, se, count = stored(world)
        assert (theta, se) == close_to(expected, "cat_theta", "cat_se")
        assert stored(world, "t_pattern") == (50 + 10 * theta, 10 * se, count)
        for step in (each for each in steps if each["pattern"] == name and int(each["step"]) > 3):
            so_far = {item: PATTERNS[name][item] for item in asked[: int(step["step"])]}
            assert theta_of(world, so_far)[:2] == close_to(step, "theta", "se")
    assert set(world.outcomes("bank")) == {"complete"}


def test_without_the_adaptive_table_every_item_is_asked(make_world):
    world = start(make_world, bank_text(IRT))
    assert answer(world.phone().join(), P02) == IDS
    assert stored(world)[:2] == close_to(EXPECTED["p02"], "full_theta", "full_se")
    for name, expected in EXPECTED.items():
        assert theta_of(world, PATTERNS[name])[:2] == close_to(expected, "full_theta", "full_se")


def test_bursts_and_resuming_keep_the_sequence(world):
    phone = world.phone().join(energy=None)
    assert "up to 12 questions" in phone.card.text
    phone.start_sitting("Very low")
    assert "1 of up to 12" in phone.card.text
    asked = answer(phone, P02)
    assert "3 of up to 12 saved." in phone.card.text
    (due,) = worklist.in_detail(world.db, world.study, worklist.open_visits(world.db, world.now))
    assert due.items_left == 9
    world.wait(days=2)
    world.restart()
    phone.start_sitting("Good")
    assert asked + answer(phone, P02) == ITS_ITEMS
    assert "22.9" in phone.last.text
    assert "heta" not in phone.last.text


def test_a_skip_brings_another_item_and_can_be_seen_again(world):
    phone = world.phone().join()
    phone.tap("Skip")
    asked = answer(phone, P02)
    assert asked[0] != ITS_ITEMS[0]
    assert "1 was skipped" in phone.card.text
    phone.tap("See it again")
    assert answer(phone, {ITS_ITEMS[0]: 4}) == ITS_ITEMS[:1]
    assert stored(world)[2] == len(asked) + 1
    assert world.outcomes("bank") == ["complete"]


def test_skipping_never_makes_it_longer_than_promised(world):
    phone = world.phone().join()
    phone.answer("Skip", 11)
    assert "12 of 12" in phone.card.text
    phone.tap("Skip", "Finish")
    assert list(world.answers().values()) == [None] * 12
    assert stored(world) == (None, None, 0)


def test_back_one_step_gives_the_sequence_of_the_corrected_pattern(world):
    phone = world.phone().join()
    phone.tap("4", "Back")
    assert answer(phone, P02) == ITS_ITEMS
    assert stored(world)[:2] == close_to(EXPECTED["p02"], "cat_theta", "cat_se")


def test_after_back_every_answer_counts_and_none_is_asked_twice(world):
    phone = world.phone().join()
    first = answer(phone, P02, most=2)
    unanswered = item_on(phone)
    phone.answer("Back", 2)
    phone.tap("4")
    assert item_on(phone) not in (*first, unanswered)
    assert "3 of up to 12" in phone.card.text
    later = answer(phone, P02, most=1)
    for item in reversed(first + later):
        phone.tap("Back")
        assert item_on(phone) == item
    phone.tap("Keep this answer")
    later += answer(phone, P02)
    assert len({*first, *later}) == len(first + later) <= 12
    assert stored(world) == theta_of(
        world, {each: P02[each] for each in first + later} | {"i29": 4}
    )


def test_a_change_after_closing_scores_again_and_asks_no_more(make_world):
    world = start(make_world, bank_text(keys=lambda name: f'section = "S{int(name[1:]) % 2}"'))
    phone = world.phone().join()
    answer(phone, P02)
    phone.tap("Change an answer", on=phone.last)
    assert phone.card.labels == ["Last question", "S1", "S0", "Cancel"]
    phone.tap("S1", "3")
    assert item_on(phone) == ITS_ITEMS[2]
    phone.tap("0")
    assert world.outcomes("bank") == ["complete"]
    assert world.answers().keys() == {*ITS_ITEMS}
    assert stored(world) == theta_of(world, world.answers())
    assert stored(world)[1] > 0.3


def test_an_unfinished_form_is_scored_and_no_change_goes_past_the_deadline(world):
    phone = world.phone().join()
    answer(phone, P02, most=5)
    world.wait(days=20)
    assert world.rows("SELECT status, stopped_at FROM attempts") == [("partial", ITS_ITEMS[5])]
    assert stored(world)[2] == 5
    world.staff(Correct, world.code(), 1, {"i29": 4}, "A mistake")
    assert world.rows("SELECT status, follow_ups FROM attempts") == [("partial", "[]")]


def test_stop_at_gain_spares_someone_beyond_the_banks_reach(make_world):
    usual, sparing = (
        answer(start(make_world, bank_text(ADAPTIVE + more)).phone().join(), CEILING)
        for more in ("", "stop_at_gain = 0.02")
    )
    assert len(usual) == 12
    assert 4 <= len(sparing) < 12
    assert sparing == usual[: len(sparing)]


def test_a_compact_card_shows_its_stem_whenever_the_last_had_another(make_world):
    stems = {"i29": "Lying down?", "i05": "Lying down?", "i17": "", "i10": "Lying down?"}
    text = bank_text(keys=lambda name: f'stem = "{stems.get(name, "Standing?")}"')
    phone = start(make_world, text, with_settings(COMPACT)).phone().join(energy=None)
    assert "Lying down?" in phone.card.text
    phone.start_sitting()
    shown = []
    for label in ("0", "0", "3", "0", "0", "Back", "Back", "Keep this answer"):
        phone.tap(label)
        shown.append([each for each in ("Lying down?", "Standing?") if each in phone.card.text])
    lying, standing = ["Lying down?"], ["Standing?"]
    assert shown == [[], [], lying, standing, [], [], lying, standing]


def test_other_items_and_conditions_stand_around_the_bank(make_world):
    gate = '[[items]]\nid = "gate"\ntext = "Gate"\nscale = "five"\n'
    after = """[[items]]
    id = "help"
    type = "text"
    text = "What would help?"
    show_if = "t_pattern < 30"
    [[items]]
    id = "thanks"
    type = "note"
    text = "That was all."
    """
    settings = ADAPTIVE.replace("[adaptive]", 'uncalibrated = ["gate"]\n[adaptive]') + gate
    text = bank_text(settings, lambda name: 'show_if = "gate > 0"' * (name == "i29"), after)
    world = start(make_world, text)
    phone = world.phone().join()
    assert "1 of up to 14" in phone.card.text
    phone.tap("0")
    assert "i29" not in answer(phone, P02)
    phone.send("Quiet")
    assert "That was all." in phone.messages[-2].text
    assert world.answers()["help"] == "Quiet"


def test_a_carer_goes_on_where_the_participant_stopped(world):
    phone = world.phone().join()
    asked = answer(phone, P02, most=2)
    phone.send("/carer")
    carer = world.phone(2).join(energy=None, link=re.search(r"https\S+", phone.last.text)[0])
    phone.send("/carer")
    phone.tap("Let them enter my answers")
    carer.send("/start")
    carer.tap(carer.card.labels[0])
    carer.start_sitting()
    assert asked + answer(carer, P02) == ITS_ITEMS
    assert stored(world)[:2] == close_to(EXPECTED["p02"], "cat_theta", "cat_se")


ALERT = '[[alerts]]\nid = "low"\nwhen = "bank.t_pattern < 27"\n'


@pytest.mark.parametrize("is_finished", [True, False])
def test_an_alert_waits_for_the_final_estimate(make_world, is_finished):
    world = start(make_world, study=with_settings(ALERT))
    phone = world.phone().join()
    answer(phone, P02, most=5)
    assert world.rows("SELECT alert FROM alerts") == []
    if is_finished:
        answer(phone, P02)
    else:
        world.wait(days=20)
    assert world.rows("SELECT alert FROM alerts") == [("low",)]


def test_only_if_takes_the_estimate(make_world):
    follow_up = schedule_of("coop") + 'at = { later = "1 day" }\nonly_if = "bank.theta < 0"\n'
    world = start(make_world, study=study_text(schedule_of("bank") + follow_up))
    answer(world.phone(1).join(), P02)
    answer(world.phone(2).join(), CEILING)
    world.wait(days=2)
    query = "SELECT code FROM waves JOIN participants ON id = participant_id WHERE instrument = ?"
    assert world.rows(query, "coop") == [(world.code(),)]


@pytest.mark.parametrize(("count", "outcome"), [(4, "complete"), (3, "partial")])
def test_a_paper_form_holds_whichever_items_were_asked(make_world, count, outcome):
    world = start(make_world, study=with_settings(ALERT.replace("27", "99")))
    world.phone().join(energy=None)
    values, instrument = dict.fromkeys(IDS[3::5][:count], 1), world.study.instruments["bank"]
    day = date(2027, 1, 31)
    world.staff(EnterForm, world.code(), instrument, "baseline", day, values, "paper", "No phone")
    assert (world.answers(), world.outcomes("bank")) == (values, [outcome])
    assert stored(world) == theta_of(world, values)
    world.staff(Correct, world.code(), 1, {IDS[3]: 4}, "Misread")
    assert world.outcomes("bank") == [outcome]
    assert stored(world) == theta_of(world, values | {IDS[3]: 4})
    assert len(world.rows("SELECT 1 FROM alerts")) == (outcome == "complete")


def test_the_parameters_belong_to_the_version(world):
    phone = world.phone().join()
    asked = answer(phone, P02, most=2)
    folder = world.folder / "instruments"
    (folder / "bank.csv").write_text(BANK.replace("i10,", "i10,1"), encoding="utf-8")
    with pytest.raises(UserError, match="is in use, but the parameters of i10 changed"):
        world.restart()
    world.restart(instruments={"bank": bank_text(version="2")})
    for path in list(folder.iterdir()):
        path.unlink()
    assert asked + answer(phone, P02) == ITS_ITEMS
    assert stored(world)[:2] == close_to(EXPECTED["p02"], "cat_theta", "cat_se")
    assert adopted_study(world.db, world.folder).instruments == world.study.instruments


def test_a_first_calibration_scores_the_stored_attempts(make_world):
    world = start(make_world, bank_text(""))
    answer(world.phone().join(), P02)
    world.restart(instruments={"bank": bank_text(IRT)})
    assert stored(world)[:2] == close_to(EXPECTED["p02"], "full_theta", "full_se")
    with pytest.raises(UserError, match=r"\[adaptive\] changed"):
        world.restart(instruments={"bank": bank_text()})


@pytest.mark.parametrize("seed", range(4))
def test_no_walk_through_the_buttons_loses_an_answer_or_passes_the_limit(make_world, seed):
    world, chance = start(make_world, study=with_settings(COMPACT)), Random(seed)
    phone, chosen = world.phone().join("Very low"), {}
    while world.outcomes("bank") == ["open"]:
        item, labels = item_on(phone), phone.card.labels
        ways = [each for each in labels if not each.startswith(("Quiet", "Remind", "Help"))]
        phone.tap(label := chance.choice(ways + ["Back"] * 3 * ("Back" in labels)))
        if item and label[-1].isdigit():
            chosen[item] = int(label[-1])
        elif label == "Skip":
            chosen[item] = None
        assert world.answers() == chosen
    assert len(chosen) <= 12
    assert stored(world) == theta_of(world, chosen)
