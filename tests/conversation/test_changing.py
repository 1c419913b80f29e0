"""Taking back the last answer of a burst, and changing one after the end."""

import re
from datetime import timedelta

import pytest

from bot.protocol.staff.corrections import Correct
from bot.storage.queries.aggregates import score_tallies
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.world import COMPACT, schedule_of, study_text


def summaries(phone):
    return [each for each in phone.messages if "Chart" in each.labels]


def change(phone, *labels):
    phone.tap("Change an answer", on=summaries(phone)[-1])
    phone.tap(*labels)


@pytest.fixture
def done(world):
    phone = world.phone().join()
    phone.answer("3", 27)
    return phone


@pytest.mark.parametrize("hours_later", [0, 5])
def test_back_on_the_rest_card_takes_back_the_last_answer_of_a_burst(world, hours_later):
    phone = world.phone().join("Very low")
    phone.tap("3", "3", "6")
    world.wait(hours=hours_later)
    phone.tap("Back", *["Very low"] * bool(hours_later), "1")
    assert world.answers() == {"a1": 3, "a2": 3, "a3": 1}
    assert phone.card.text.startswith("3 of 27 saved.") != bool(hours_later)


def test_back_reaches_the_answer_just_given_around_skipped_questions(world):
    phone = world.phone().join()
    phone.tap("Skip", "3", "Skip", *["3"] * 24, "Back", "1", "See them again", "6", "Back", "2")
    phone.tap("5")
    change(phone, "Last question", "4")
    assert [world.answers()[item] for item in ("a1", "a3", "h27")] == [2, 4, 1]


def test_a_change_keeps_the_history_scores_again_and_replaces_the_summary(world, done):
    other = world.phone(2).join()
    other.answer("3", 27)
    before = world.rows("SELECT number, status, finished_at, sittings, days_spanned FROM attempts")
    world.wait(hours=47)
    change(done, "Last question", "0")
    ((summary,),) = [summaries(done)]
    assert summary is done.last
    assert "Concentration\n▰▰▰▰▱▱▱▱▱▱ 2.5" in summary.text
    assert done.messages[-2].text == "The answer is changed."
    query = "SELECT revision, value FROM answers WHERE item = 'h27' ORDER BY answered_at"
    assert world.rows(query) == [(0, "3"), (0, "3"), (1, "0")]
    assert (
        world.rows("SELECT number, status, finished_at, sittings, days_spanned FROM attempts")
        == before
    )
    tallies = score_tallies(world.db, "funcap27", "1")[None]
    assert tallies["h"] == {"baseline": {2.5: 1, 3: 1}}
    assert tallies["total"] == {"baseline": {2.9375: 1, 3: 1}}
    for phone in (done, other):
        phone.send("/leave")
        phone.tap("Delete everything", "Yes, delete")
    assert world.rows("SELECT * FROM score_tallies") == []


@pytest.mark.parametrize("by_staff", [False, True])
def test_a_change_takes_away_the_pictures_and_the_pdf_with_the_old_scores(world, done, by_staff):
    old_summary = done.last
    done.tap("Chart", "Trend", "PDF", on=old_summary)
    assert sum(each.file is not None for each in done.messages) == 3
    if by_staff:
        world.staff(Correct, world.code(), 1, {"h27": 0}, "misread")
        done.send("/start")
    else:
        done.tap("Change an answer", on=old_summary)
        done.tap("Last question", "0")
    assert [each for each in done.messages if each.file or each is old_summary] == []
    assert len(summaries(done)) == 1


def test_an_answer_is_found_by_its_domain_and_can_be_typed(world, done):
    change(done, "Concentration", "More")
    assert done.card.labels == ["26", "27", "Back", "More ›", "Cancel"]
    assert done.card.text.count("I can do little else on the same day") == 2
    done.tap("26")
    done.send("what?")
    assert "26 of 27" in done.card.text
    done.send("5")
    assert world.answers()["h26"] == 5


def test_keeping_the_answer_changes_nothing(world, done):
    summary = done.last
    change(done, "Last question")
    button, card = done.card.data("0"), done.card.id
    done.tap("Keep")
    assert done.card.text.endswith("Nothing was changed.")
    done.tap_data(button, card)
    assert summaries(done) == [summary]
    assert world.rows("SELECT count(*) FROM answers") == [(27,)]


def test_after_48_hours_nothing_can_be_changed(world, done):
    closed = world.now
    change(done, "Last question")
    world.wait_until(closed + timedelta(hours=48))
    done.tap("0")
    done.tap("Change an answer", on=summaries(done)[-1])
    assert done.toast == "These answers can no longer be changed."
    assert world.rows("SELECT count(*) FROM answers") == [(27,)]
    done.send("/results")
    assert done.last.labels == ["Chart", "Trend", "PDF"]


def test_a_change_ends_no_crash(world, done):
    done.send("/crash")
    change(done, "Last question", "0")
    world.wait(days=40)
    assert (world.answers()["h27"], done.reminders) == (0, [])


def test_a_skipped_answer_can_be_given_and_then_has_its_score(world):
    phone = world.phone().join()
    phone.tap("Skip", *["3"] * 26, "Finish")
    change(phone, "Personal hygiene", "1", "6")
    assert score_tallies(world.db, "funcap27", "1")[None]["a"] == {"baseline": {4: 1}}
    assert "cannot be computed" not in phone.last.text


def test_a_change_asks_what_it_brings_out_and_is_partial_until_then(make_world):
    world = make_world(study_text(schedule_of("mixed")), instruments={"mixed": EVERY_TYPE})
    phone = world.phone().join()
    phone.tap("No", "Skip", "Skip", "Skip", "Finish")
    change(phone, "Other questions", "1", "Yes", "Dog", "Done")
    assert (world.outcomes("mixed"), summaries(phone)) == (["partial"], [])
    phone.tap("4")
    assert world.outcomes("mixed") == ["complete"]
    assert world.rows("SELECT value FROM scores") == [(5,)]
    change(phone, "Other questions", "1", "No")
    assert world.rows("SELECT abandoned FROM attempts") == [('["kinds", "walks"]',)]
    assert world.rows("SELECT value, people FROM score_tallies") == [(0, 1)]


def test_a_closed_partial_attempt_can_be_corrected_but_not_continued(world):
    phone = world.phone().join()
    phone.answer("3", 4)
    world.wait(days=15)
    phone.send("/start")
    change(phone)
    assert len(phone.card.labels) == 1 + 2 + 1
    ((who,),) = world.rows("SELECT id FROM participants")
    phone.tap_data(f"1|ci|{who}|1|4", phone.card.id)
    assert "5 of 27" not in phone.card.text
    change(phone, "Last question", "0")
    assert (world.answers()["b4"], world.outcomes()) == (0, ["partial"])


@pytest.mark.parametrize("settings", ["", "show_scores = false"])
def test_the_first_of_two_questionnaires_can_be_changed_and_the_second_goes_on(
    make_world, settings
):
    forms = {"short": short_form(), "other": short_form("other")}
    world = make_world(study_text(schedule_of(*forms), settings), instruments=forms)
    phone = world.phone().join()
    for number, name in enumerate(forms, 1):
        assert f"{name.title()} · 1 of 3" in phone.card.text
        phone.answer("Often", 3)
        offer = [each for each in phone.messages if "Change an answer" in each.labels][-1]
        phone.tap("Change an answer", on=offer)
        phone.tap("Last question", "Never")
        assert world.answers(number) == {"q1": 1, "q2": 1, "q3": 0}
    assert len(summaries(phone)) == (0 if settings else 2)


def test_a_carer_changes_only_what_they_had_a_part_in(make_world):
    world = make_world(study_text(schedule_of("short")), instruments={"short": short_form()})
    patient = world.phone(1).join()
    patient.send("/carer")
    carer = world.phone(2).join(energy=None, link=re.search(r"https\S+", patient.last.text)[0])
    patient.tap("What my carer may do", "Let them enter", "Let them see", "Done")
    patient.answer("Often", 3)
    carer.send("/results")
    assert carer.last.labels == ["Chart", "Trend", "PDF"]
    ((who,),) = world.rows("SELECT id FROM participants")
    carer.tap_data(f"1|ci|{who}|1|2", carer.messages[0].id)
    assert not any("Question 3?" in each.text for each in carer.messages)


def test_a_compact_card_has_its_stem_for_a_change_on_another_day(make_world):
    world = make_world(study_text(settings=COMPACT))
    phone = world.phone().join()
    phone.answer("3", 27)
    for has_stem in (False, True):
        change(phone, "Last question")
        assert ("What are the consequences" in phone.card.text) == has_stem
        world.wait(days=1)


def test_no_reminder_breaks_into_a_change(make_world):
    study = study_text(schedule_of("short") + 'every = "1 day"')
    world = make_world(study, instruments={"short": short_form()})
    phone = world.phone().join()
    phone.answer("Often", 3)
    world.wait(hours=23, minutes=57)
    change(phone, "Last question")
    world.wait(minutes=5)
    phone.send("never")
    assert world.answers()["q3"] == 0
