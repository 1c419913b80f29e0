"""What the bot does with typed text that is no answer."""

import re
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.conversation.events import Edited, Wrote
from bot.storage.database.folder import database_path
from tests.support.invented import EVERY_TYPE
from tests.support.pages import decrypted_pages
from tests.support.world import KEY, MONTHLY_FUNCAP, World, schedule_of, study_text
from tests.typed.phrases import PHRASES

HELP_LABELS = {"I need help", "Jeg trenger hjelp"}
PROMISES_A_PERSON = re.compile(
    r"check(ing)? in|get back|be in touch|will (contact|reply|respond|call|answer|read)|\bI will\b"
    r"|\bwe\b|passed on|tar kontakt|svarer deg|hører fra|\bvi\b|videresend",
    re.IGNORECASE,
)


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
    assert phone.last.labels == ["I need help", "Continue"]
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
    phone.send("I can't go on")
    assert world.answers() == {"first": "I can't go on"}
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


def as_carer(phone):
    phone.send("/start " + phone.world.invite("P1", "carer").rpartition("=")[2])
    phone.tap("I agree")


def then(*steps, energy="Good"):
    def reach(phone):
        phone.join(energy)
        for step in steps:
            phone.send(step) if step[0] == "/" else phone.tap(step)

    return reach


PLACES = [
    lambda phone: None,
    lambda phone: phone.send("/start"),
    as_carer,
    then(energy=None),
    then(),
    then("Yes"),
    then("No"),
    then("No", "Skip"),
    then("No", "Skip", "Skip", "Skip"),
    then("No", "Skip", "Skip", "Skip", "Finish"),
    then("Rest"),
    then("Help"),
    then("/crash"),
    then("/settings"),
    then("/settings", "Reminder time"),
    then("/settings", "Time zone"),
    then("/settings", "Language", "Norsk", "Ferdig"),
    then("/leave"),
    then("/leave", "Delete everything"),
    then("/leave", "Stop, keep"),
    then("/leave", "Delete everything", "Yes, delete"),
]
WORDS = sorted({word for each in PHRASES for word in each[2].split()})
SENTENCES = st.one_of(
    st.sampled_from([each[2] for each in PHRASES if len(each[2].split()) > 2]),
    st.lists(st.sampled_from(WORDS) | st.text("abø1/<*!😴", min_size=1), min_size=3).map(" ".join),
    st.builds("{} are you there".format, st.sampled_from(["/start", "/mydata", "/x", "/crash"])),
)


@pytest.mark.parametrize("place", range(len(PLACES)))
@settings(max_examples=6)
@given(st.lists(SENTENCES, min_size=1, max_size=4))
def test_after_any_sentence_help_is_one_tap_away_and_nobody_is_promised(place, sentences):
    with tempfile.TemporaryDirectory() as folder:
        study = study_text(schedule_of("mixed"))
        with closing(World(Path(folder), study, instruments={"mixed": EVERY_TYPE})) as world:
            phone = world.phone()
            PLACES[place](phone)
            for sentence in sentences:
                seen = len(phone.messages)
                phone.send(sentence)
                replies = phone.messages[seen:]
                assert not any(PROMISES_A_PERSON.search(each.text) for each in replies)
                if not is_help(replies[-1]):
                    offer = next(each for each in reversed(replies) if each.buttons)
                    (label,) = HELP_LABELS.intersection(offer.labels)
                    phone.tap(label, on=offer)
                    assert is_help(phone.last)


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


def test_a_crash_that_comes_with_distress_is_heeded_too(world):
    phone = world.phone().join()
    phone.send("i have crashed and i cant do this anymore")
    world.wait(days=60)
    assert is_help(phone.last)
    assert phone.last.text.startswith("No more messages until you send /start.")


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
