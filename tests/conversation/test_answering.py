from datetime import timedelta

import pytest

from tests.support.invented import EVERY_TYPE, short_form
from tests.support.world import MONTHLY_FUNCAP, schedule_of, study_text


@pytest.fixture
def mixed(make_world):
    return make_world(study_text(schedule_of("mixed")), instruments={"mixed": EVERY_TYPE})


def test_a_button_tapped_twice_gives_one_answer(world):
    phone = world.phone().join()
    data, card = phone.card.data("4"), phone.card.id
    phone.tap_data(data, card)
    phone.tap_data(data, card)
    assert world.rows("SELECT item, value FROM answers") == [("a1", "4")]
    assert "2 of 27" in phone.card.text
    assert len(phone.messages) == 1


def test_a_tap_while_resting_counts_once_and_the_rest_goes_on(world):
    phone = world.phone().join()
    data, other, card = phone.card.data("4"), phone.card.data("2"), phone.card.id
    phone.send("/rest")
    phone.tap_data(data, card)
    phone.tap_data(other, card)
    assert world.answers() == {"a1": 4}
    assert phone.card.text.startswith("1 of 27 saved.")
    phone.tap("Continue")
    assert "2 of 27" in phone.card.text


@pytest.mark.parametrize("words", ["too tired", "STOP", "pause please", "Rest."])
def test_words_of_tiredness_act_as_rest(world, words):
    phone = world.phone().join()
    phone.send(words)
    assert phone.card.labels[-3:] == ["Continue", "Remind me…", "Quiet until I'm back"]
    assert world.answers() == {}


def test_a_reminder_resumes_the_same_attempt(world):
    phone = world.phone().join("Low")
    phone.answer("3", 6)
    world.wait(days=1)
    phone.tap("Good", on=phone.reminders[0])
    assert "7 of 27" in phone.card.text
    phone.answer("5", 21)
    assert world.rows("SELECT number, status, sittings, days_spanned FROM attempts") == [
        (1, "complete", 2, 2)
    ]
    assert world.rows("SELECT sitting, energy, count(*) FROM answers GROUP BY 1, 2") == [
        (1, "low", 6),
        (2, "good", 21),
    ]


@pytest.mark.parametrize("command", ["/start", "/continue"])
def test_a_cleared_chat_gets_the_current_card_anew(world, command):
    phone = world.phone().join()
    phone.answer("3", 4)
    phone.messages.clear()
    phone.send(command)
    assert [("5 of 27" in message.text) for message in phone.messages] == [True]


def test_a_domain_without_answers_has_no_score(world):
    phone = world.phone().join()
    phone.answer("Skip", 3)
    phone.answer("0", 24)
    phone.tap("Finish")
    scores = dict(world.rows("SELECT score, value FROM scores"))
    assert scores == {"a": None, "total": None} | dict.fromkeys("bcdefgh", 0)
    assert phone.last.text.count("cannot be computed") == 2


def test_going_back_abandons_a_branch_and_returning_asks_nothing_twice(mixed):
    phone = mixed.phone().join()
    assert "1 of up to 6" in phone.card.text
    phone.tap("Yes", "Dog", "Done", "3")
    assert "4 of 6" in phone.card.text
    phone.tap("Back", "Back", "Back", "No")
    assert "2 of 4" in phone.card.text
    assert mixed.rows("SELECT abandoned FROM attempts") == [('["kinds", "walks"]',)]
    phone.tap("Back", "Yes")
    assert "4 of 6" in phone.card.text
    phone.tap("Back", "Back", "Back", "No", "Skip", "Skip", "Skip", "Finish")
    assert mixed.rows("SELECT score, value FROM scores") == [("busy", 0)]


def test_a_correction_keeps_the_earlier_value_and_costs_none_of_the_burst(world):
    phone = world.phone().join("Very low")
    phone.tap("4", "Back")
    assert "✓ 4" in phone.card.labels
    phone.tap("2", "Back", "Keep", "Back", "2", "5")
    assert world.rows("SELECT item, revision, value FROM answers") == [
        ("a1", 0, "4"),
        ("a1", 1, "2"),
        ("a2", 0, "5"),
    ]
    assert "3 of 27\n" in phone.card.text


def test_skipped_items_are_offered_once_more_even_days_later(world):
    phone = world.phone().join()
    phone.tap("Skip", "Skip")
    phone.answer("3", 25)
    world.wait(days=1)
    phone.tap("See them again", on=phone.reminders[0])
    assert "27 questions, 2 left" in phone.card.text
    phone.tap("Good", "6", "Skip")
    assert world.outcomes() == ["complete"]
    assert (world.answers()["a1"], world.answers()["a2"]) == (6, None)


def test_an_accidental_second_tap_is_not_stored_but_typing_always_is(world):
    phone = world.phone().join()
    phone.tap("4")
    phone.tap("4", after=0.499)
    assert phone.toast == "A quick second tap is ignored."
    assert world.answers() == {"a1": 4}
    phone.tap("3", after=0.001)
    phone.send("2", after=0)
    assert world.answers() == {"a1": 4, "a2": 3, "a3": 2}


@pytest.mark.parametrize("text", ["7", "maybe 3 or 4", "<b>hi</b>", "", None, "/nonsense"])
def test_anything_else_gets_a_hint_and_the_same_card(world, text):
    phone = world.phone().join()
    phone.send(text)
    assert phone.last.card.lines[-1].style == "italic"
    assert "1 of 27" in phone.last.text
    assert [bool(message.buttons) for message in phone.messages] == [False, True]
    assert world.answers() == {}


def test_a_typed_label_presses_only_what_is_on_screen(world):
    phone = world.phone().join()
    phone.send("help")
    phone.send("skip")
    assert world.answers() == {}
    phone.send("skip")
    assert world.answers() == {"a1": None}
    phone.send("/leave")
    phone.send("Stop, keep my answers")
    assert world.outcomes() == ["withdrawn"]


def test_back_as_free_text_is_never_guessed_at(mixed):
    phone = mixed.phone().join()
    phone.tap("No", "Skip", "Skip")
    phone.send("Back")
    assert phone.card.labels == ["I need help", "Save that as my answer", "Back"]
    phone.tap("Save that")
    assert mixed.answers()["remark"] == "Back"


def test_a_typed_number_means_nothing_on_the_energy_card(world):
    phone = world.phone().join()
    world.wait(days=1)
    phone.send("3")
    phone.send("very low")
    assert world.answers() == {}
    assert world.rows("SELECT energy FROM roles") == [("very_low",)]


def test_only_choices_that_differ_are_offered(world):
    phone = world.phone().join()
    phone.answer("3", 21)
    world.wait(hours=1)
    phone.send("/continue")
    assert phone.card.labels[:-1] == ["Very low · 3 questions", "Good enough · all 6", "Not today"]


def test_a_second_tap_on_energy_never_lengthens_the_burst(world):
    phone = world.phone().join(energy=None)
    good, card = phone.card.data("Good"), phone.card.id
    phone.start_sitting("Very low")
    phone.tap_data(good, card)
    phone.answer("3", 3)
    assert phone.card.text.startswith("3 of 27 saved.")


def test_rest_is_offered_early_once_a_sitting(world):
    phone = world.phone().join()
    phone.answer("3", 6)
    phone.tap("3", "3", after=60)
    assert "9 of 27" in phone.card.text
    phone.tap("3", after=60)
    assert phone.card.text.startswith("9 of 27 saved.")
    assert phone.card.text.endswith("This may be a good place to stop.")
    phone.tap("Continue")
    phone.tap("3", "3", "3", after=600)
    assert "13 of 27\n" in phone.card.text


def test_time_at_rest_is_not_time_on_an_item(world):
    phone = world.phone().join()
    phone.tap("Rest")
    phone.tap("Continue", after=1200)
    phone.tap("3", after=7)
    assert world.rows("SELECT answered_at - shown_at FROM answers") == [(7000,)]


def test_every_type_of_item(mixed):
    phone = mixed.phone().join()
    assert phone.card.text.startswith("A few things about your home.")
    phone.tap("Yes", "Fish", "Cat", "Dog", "Dog")
    assert phone.card.labels[:4] == ["✓ Cat", "Dog", "✓ Fish", "Done"]
    phone.tap("Done")
    phone.send("2 walks")
    phone.send("1,200")
    assert phone.card.labels == ["I need help", "1200", "1.2", "Neither"]
    phone.tap("1.2")
    phone.send("03/04/2020")
    assert sorted(phone.card.labels) == ["3 April 2020", "4 March 2020", "I need help", "Neither"]
    phone.tap("3 April")
    phone.send("I rest a lot on most days <b>&</b>")
    assert mixed.answers() == {
        "pet": 1,
        "kinds": ["cat", "fish"],
        "walks": 2,
        "weight": 1.2,
        "moved": "2020-04-03",
        "remark": "I rest a lot on most days <b>&</b>",
    }
    assert "That is all about your home." in phone.messages[-2].text


def test_tired_as_free_text_rests_and_can_still_be_the_answer(mixed):
    phone = mixed.phone().join()
    phone.tap("No", "Skip", "Skip")
    phone.send("Tired")
    assert "remark" not in mixed.answers()
    phone.tap("Save that")
    assert mixed.answers()["remark"] == "Tired"


def test_a_support_message_stays_in_the_chat_above_the_next_card(mixed):
    phone = mixed.phone().join()
    phone.tap("No")
    assert phone.messages[-2].text == "Invented helpline: 000"
    assert "What does your bag weigh?" in phone.last.text


def test_a_long_list_is_paged(make_world):
    options = ", ".join(f'{{ code = {code}, label = "Town {code}" }}' for code in range(1, 26))
    towns = f'version = "1"\n[[items]]\nid = "town"\ntext = "Where?"\noptions = [{options}]'
    world = make_world(study_text(schedule_of("towns")), instruments={"towns": towns})
    phone = world.phone().join()
    assert len(phone.card.labels) == 10 + 1 + 4
    phone.tap("More", "More", "Town 25")
    assert world.answers() == {"town": 25}


def test_each_question_can_come_as_a_new_message(world):
    phone = world.phone().join()
    phone.send("/settings")
    phone.tap("New message", "Done")
    before = len(phone.messages)
    phone.answer("3", 2)
    assert len(phone.messages) == before + 2
    assert [message for message in phone.messages if message.buttons] == [phone.last]


def test_an_answer_records_the_helper_and_the_language_shown(make_world):
    world = make_world(study_text(schedule_of("coop", "funcap27")))
    phone = world.phone().join(energy=None)
    phone.send("/settings")
    phone.tap("Someone is helping", "Language", "Norsk", "Ferdig", "God")
    assert "vises på engelsk" in phone.card.text
    phone.tap("Begynn")
    for _ in range(9):
        phone.send("1")
    phone.tap("Begynn", "3")
    query = "SELECT attempt, respondent, language FROM answers GROUP BY 1, 2, 3"
    assert world.rows(query) == [(1, "assisted", "en"), (2, "assisted", "nb")]
    world.wait_until(world.now + timedelta(days=28))
    phone.tap("God")
    assert "1 av 9" in phone.card.text


def test_instruments_due_together_share_one_burst_and_each_has_a_summary(make_world):
    forms = {"short": short_form(), "other": short_form("other", items=5)}
    world = make_world(study_text(schedule_of(*forms)), instruments=forms)
    phone = world.phone().join("Low")
    phone.answer("Often", 6)
    assert phone.card.text.startswith("3 of 5 saved. Only 2 questions are left.")
    phone.tap("Continue", "Never", "Never")
    summaries = [each.text.split(" · ")[0] for each in phone.messages if "Chart" in each.labels]
    assert summaries == ["Short", "Other"]
    world.wait(days=28)
    assert [each.text.splitlines()[0] for each in phone.reminders] == [
        "Short and Other: 8 questions."
    ]


def test_scores_can_be_hidden_or_withheld(make_world):
    for settings, reason in (("", "Scores are hidden"), ("show_scores = false", "does not show")):
        world = make_world(study_text(MONTHLY_FUNCAP, settings))
        phone = world.phone().join()
        if not settings:
            phone.send("/settings")
            phone.tap("Show scores", "Done")
        phone.answer("3", 27)
        phone.send("/results")
        assert reason in phone.last.text
        assert not any("3.0" in message.text for message in phone.messages)
        assert len(world.rows("SELECT * FROM scores")) == 9


def test_results_brings_the_summary_back_with_its_pictures(world):
    phone = world.phone().join()
    phone.answer("3", 27)
    summary = phone.last
    phone.send("/results")
    assert phone.last.text == summary.text
    phone.tap("Chart", "Trend", "PDF", on=summary)
    assert [each.file.content[:4] for each in phone.messages[-3:]] == [b"\x89PNG"] * 2 + [b"%PDF"]
