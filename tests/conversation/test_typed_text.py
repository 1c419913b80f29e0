"""What the bot does with typed text that is no answer."""

import pytest

from bot.conversation.events import Edited, Wrote
from bot.storage.database.folder import database_path
from tests.support.invented import EVERY_TYPE
from tests.support.pages import decrypted_pages
from tests.support.world import KEY, MONTHLY_FUNCAP, schedule_of, study_text


@pytest.fixture
def mixed(make_world):
    return make_world(study_text(schedule_of("mixed")), instruments={"mixed": EVERY_TYPE})


def is_help(message):
    return "findahelpline.com" in message.text


def test_distress_gets_the_studys_help_text_alone_and_is_not_stored(make_world):
    world = make_world(study_text(f'[safety]\nhelp = "Call <b>000</b>."\n{MONTHLY_FUNCAP}'))
    phone = world.phone().join()
    phone.send("I'm tired of living")
    _card, reply = phone.messages
    assert reply.text == (
        "Call <b>000</b>.\n\n"
        "This is an automatic message. Nobody reads this chat, and nobody has been told."
    )
    phone.send("it is all so dark")
    assert phone.last.text == "Not saved. Nobody reads this chat."
    assert phone.last.labels == ["I need help", "Quiet until I'm back", "Continue"]
    content = decrypted_pages(database_path(world.folder), KEY)
    assert b"Call <b>000" in content
    assert b"tired of living" not in content
    assert b"so dark" not in content
    phone.tap("Continue")
    assert "1 of 27" in phone.card.text


def test_no_reminder_follows_the_help_text_that_day(world):
    phone = world.phone().join(energy=None)
    world.wait(hours=23, minutes=50)
    phone.send("I want to die")
    world.wait(hours=23)
    assert is_help(phone.last)
    world.wait(hours=2)
    assert phone.last.is_reminder


def test_asking_for_help_does_not_end_a_crash(world):
    phone = world.phone().join()
    phone.send("I have crashed")
    phone.tap("I need help")
    assert is_help(phone.last)
    assert phone.last.labels == []
    world.wait(days=60)
    assert phone.reminders == []


@pytest.mark.parametrize("is_last", [False, True])
def test_distress_at_a_free_text_item_is_kept_and_no_question_follows(make_world, is_last):
    items = "".join(
        f'[[items]]\nid = "{name}"\ntype = "text"\ntext = "And {name}?"\n'
        for name in ("first", "second")[: 2 - is_last]
    )
    world = make_world(study_text(schedule_of("free")), instruments={"free": f"version=1\n{items}"})
    phone = world.phone().join()
    phone.send("I want to die")
    assert world.answers() == {"first": "I want to die"}
    assert world.outcomes("free") == ["complete" if is_last else "open"]
    assert len(phone.messages) == 2
    assert phone.last.text.startswith("Your answer is saved.")
    assert is_help(phone.last)
    phone.send("anyone there")
    assert "second" not in world.answers()


def test_a_crash_in_a_free_text_answer_is_only_an_answer(mixed):
    phone = mixed.phone().join()
    phone.tap("No", "Skip", "Skip")
    phone.send("I have crashed")
    assert phone.card.labels[:2] == ["I need help", "Save that as my answer"]
    assert "remark" not in mixed.answers()
    phone.tap("I am back", "Good")
    phone.send("I crashed on Tuesday after the shower")
    assert mixed.answers()["remark"] == "I crashed on Tuesday after the shower"
    assert not phone.card.text.startswith("No messages")


def test_a_number_before_a_word_of_distress_is_no_answer(mixed):
    phone = mixed.phone().join()
    phone.tap("No")
    phone.send("1 overdose")
    assert mixed.answers() == {"pet": 0}
    assert is_help(phone.last)


@pytest.mark.parametrize("text", ["I have crashed", "too ill today", "for syk i dag"])
def test_words_of_a_crash_bring_silence(world, text):
    phone = world.phone().join()
    phone.send(text)
    assert phone.card.text.startswith("No messages until you are back.")
    world.wait(days=60)
    assert phone.reminders == []


def test_distress_is_noticed_in_an_edit_a_caption_and_after_a_command(world):
    phone, words = world.phone().join(), "I want to die"
    for event in (
        Edited(phone.chat_id, words),
        Wrote(phone.chat_id, None, world.now, caption=words),
        Wrote(phone.chat_id, f"/leave {words}", world.now),
    ):
        phone.messages.clear()
        world.receive(event)
        assert [is_help(each) for each in phone.messages] == [True]


def test_a_stranger_gets_help_in_their_language_and_is_not_kept(world):
    phone = world.phone(language="nb")
    phone.send("hallo?")
    phone.language = "en"
    phone.tap("Jeg trenger hjelp")
    assert "113 i Norge" in phone.last.text
    assert world.rows("SELECT * FROM accounts") == world.rows("SELECT * FROM outbox") == []


@pytest.mark.parametrize("text", ["i want to die", "sorry, tired today"])
def test_a_wave_that_opens_later_that_day_waits_with_its_reminder(world, text):
    phone = world.phone().join()
    phone.answer("3", 27)
    world.wait(days=27, hours=23)
    phone.send(text)
    world.wait(hours=24)
    assert phone.reminders == []
    world.wait(hours=2)
    assert len(phone.reminders) == 1


def test_a_sentence_of_distress_silences_nobody_beyond_that_day(world):
    phone = world.phone().join()
    phone.send("i have crashed and i want to die")
    assert is_help(phone.last)
    world.wait(days=3)
    assert len(phone.reminders) == 1


@pytest.mark.parametrize("text", ["I need help", "help me please", "I can't go on"])
def test_a_typed_call_for_help_does_what_the_button_does(make_world, text):
    world = make_world(study_text(f"[safety]\nalert_staff = true\n{MONTHLY_FUNCAP}"))
    phone = world.phone().join()
    phone.send(text)
    assert is_help(phone.last)
    assert world.rows("SELECT * FROM alerts") == []


@pytest.mark.parametrize("text", ["7", "3 I think", "showering gives me severe PEM"])
def test_the_reply_to_anything_else_says_how_to_answer_and_offers_silence(world, text):
    phone = world.phone().join()
    phone.send(text)
    assert phone.card.text.endswith("Nobody reads this chat. Tap a number from 0 to 6.")
    assert phone.card.labels[:3] == ["I need help", "Quiet until I'm back", "0"]
    phone.tap("Quiet")
    world.wait(days=60)
    assert phone.reminders == []


def test_an_option_that_is_typed_exactly_is_only_an_answer(make_world):
    options = '[{code = 0, label = "Not suicidal"}, {code = 1, label = "Too tired"}]'
    items = "".join(f'[[items]]\nid = "q{n}"\ntext = "And?"\noptions = {options}\n' for n in (1, 2))
    study = study_text(f"[safety]\nalert_staff = true\n{schedule_of('form')}")
    world = make_world(study, instruments={"form": f"version = 1\n{items}"})
    phone = world.phone().join()
    phone.send("not suicidal")
    phone.send("too tired")
    assert world.answers() == {"q1": 0, "q2": 1}
    assert world.rows("SELECT * FROM alerts") == []


@pytest.mark.parametrize(("first", "replaced"), [("0", "I cannot do this"), ("Skip", "skipped")])
def test_a_changed_answer_is_shown_beside_the_one_that_it_replaces(world, first, replaced):
    phone = world.phone().join()
    phone.answer("4", 26)
    phone.tap(first, *["Finish"] * (first == "Skip"))
    phone.tap("Change an answer", on=phone.last)
    phone.tap("Last question")
    phone.send("6")
    assert phone.messages[-2].text.endswith(
        f"Saved: Unproblematic – does not affect other activities\nPrevious answer: {replaced}"
    )


def test_a_request_to_stop_is_no_free_text_answer_and_a_return_is_understood(mixed):
    phone = mixed.phone().join()
    phone.tap("No", "Skip", "Skip")
    phone.send("i have crashed, please stop messaging me")
    assert "remark" not in mixed.answers()
    phone.send("im back")
    assert "How is your energy now?" in phone.card.text


def test_a_sentence_that_is_not_understood_is_not_answered_with_scores(world):
    phone = world.phone().join()
    phone.answer("3", 12)
    world.wait(days=20)
    phone.send("it is all so dark")
    assert phone.messages[-2].text.endswith("Those answers count. /results shows the summary.")
    assert not any("Chart" in each.labels for each in phone.messages)
