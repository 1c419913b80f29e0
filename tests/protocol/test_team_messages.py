import json
from datetime import timedelta

import pytest

from bot.channels.telegram.messages import Receipt
from bot.errors import UserError
from bot.operations.broadcasts import find_readers
from bot.protocol.staff.actions import Erase, Withdraw, WriteTo
from bot.storage.turns import outbox
from tests.support.protocols import FORMS, entry, protocol, set_fields


@pytest.fixture
def world(make_world):
    text = protocol(entry(), settings='contact = "team@example.org"\npacing.nudges = 0')
    return make_world(text, instruments=FORMS)


@pytest.fixture
def phone(world):
    """They have joined at 15:00, and it is an hour later."""
    phone = world.phone().join(link=world.invite("P1"))
    world.wait(hours=1)
    return phone


def from_the_team(phone):
    return [each for each in phone.messages if each.text.startswith("From the study team")]


def outcomes(world):
    return [each for (each,) in world.rows("SELECT outcome FROM team_messages ORDER BY number")]


def test_a_message_waits_for_their_hour_and_is_silent(world, phone):
    world.db.execute("UPDATE accounts SET sound = 1")
    said = world.staff(WriteTo, "P1", "<b>Parcel</b> & more")
    assert said == ["The message goes to P1 at 2027-02-01 15:00 CET."]
    world.staff(WriteTo, "P1", "And a second")
    world.wait(days=5)
    (note,) = from_the_team(phone)
    assert (note.at.hour, note.sound, note.labels) == (14, False, ["Continue"])
    assert note.text == (
        "From the study team\n\n<b>Parcel</b> & more\n\nAnd a second\n\n"
        "Replies here are not read.\nContact: team@example.org"
    )
    assert outcomes(world) == ["sent", "sent"]


def test_a_reply_answers_no_question_and_gets_the_contact(world, phone):
    world.staff(WriteTo, "P1", "How often do you take it?", True)
    world.sweep()
    phone.send("Often")
    assert world.answers() == {}
    assert "team@example.org" in phone.last.text
    assert "I need help" in phone.last.labels
    phone.tap("Continue")
    phone.start_sitting()
    phone.tap("Never")
    phone.send("what is this")
    assert "team@example.org" not in phone.last.text


def test_a_tap_on_the_card_above_a_message_counts(world, phone):
    question = phone.card
    world.staff(WriteTo, "P1", "Hello", True)
    world.sweep()
    phone.tap("Often", on=question)
    assert list(world.answers()) == ["q1"]


def test_a_message_does_not_interrupt_a_sitting(world, phone):
    world.staff(WriteTo, "P1", "Hello")
    world.wait(hours=22, minutes=55)
    phone.tap("Often")
    world.wait(minutes=29)
    assert from_the_team(phone) == []
    world.wait(minutes=2)
    assert len(from_the_team(phone)) == 1


def test_after_a_crash_only_the_latest_message_comes_and_is_dated(world, phone):
    phone.send("/crash")
    seen = len(phone.messages)
    for text in ("First", "Second", "Third"):
        assert "they are resting" in world.staff(WriteTo, "P1", text, True)[0]
        world.wait(days=14)
    assert len(phone.messages) == seen
    phone.tap("I am back")
    world.wait(days=3)
    (note,) = from_the_team(phone)
    assert note.text.startswith("From the study team · 28 February\n\nThird\n\nReplies")
    assert outcomes(world) == ["too_old", "replaced", "sent"]


def test_a_crash_takes_back_a_message_that_is_on_its_way(world, phone):
    world.staff(WriteTo, "P1", "Hello", True)
    (parcel,) = world.turns.sweep(world.db, world.now, 9).parcels
    phone.send("/crash")
    assert world.channel.recover(world.db) == []
    world.channel.process(world.db, world.turns, [(Receipt(parcel, "dropped"), world.now)])
    phone.tap("I am back")
    world.wait(days=2)
    assert len(from_the_team(phone)) == 1


@pytest.mark.parametrize("was_tried", [False, True])
def test_a_restart_neither_loses_nor_doubles_a_message(world, phone, was_tried):
    world.staff(WriteTo, "P1", "Hello", True)
    (parcel,) = world.turns.sweep(world.db, world.now, 9).parcels
    if was_tried:
        outbox.note_try(world.db, parcel.id, world.now)
    world.restart(down_for=timedelta(hours=10))
    assert from_the_team(phone) == []  # It is night.
    world.wait(days=3)
    assert outcomes(world) == ["unconfirmed" if was_tried else "sent"]
    assert len(from_the_team(phone)) == (not was_tried)


def test_a_message_sent_twice_comes_once(world, phone):
    for is_urgent in (False, False, True, True):
        world.staff(WriteTo, "P1", "Hello", is_urgent)
        world.sweep()
    world.wait(days=2)
    assert [each.text.count("Hello") for each in from_the_team(phone)] == [1]


def test_leaving_drops_a_message_and_erasure_removes_it(world, phone):
    world.staff(WriteTo, "P1", "Hello")
    world.staff(Withdraw, "P1")
    with pytest.raises(UserError, match="has left"):
        world.staff(WriteTo, "P1", "Come back")
    phone.send("/mydata")
    (kept,) = json.loads(phone.last.file.content)["as_participant"]["messages"]
    assert (kept["text"], kept["outcome"]) == ("Hello", "had_left")
    world.staff(Erase, "P1")
    assert outcomes(world) == []


def test_who_gets_a_message_to_many(world, phone):
    phone.tap("Often")
    world.phone(2).join(link=world.invite("P2")).send("/crash")
    world.phone(3).join(link=world.invite("P3"))
    world.staff(Withdraw, "P3")
    set_fields(world, "P2", site="north")

    def found(where=None, language=None):
        return find_readers(world.db, world.study, world.now, where, language)

    assert found().in_words.startswith("It goes to 2 people, by language en: 2. Resting")
    assert [len(found(each).ids) for each in ("site = 'north'", "short.q1 > 0")] == [1, 1]
    for where, message in [
        ("arm = 'drug'", "is blinded"),
        ("sight = 'north'", 'Did you mean "site"'),
        ("", "The condition"),
        ("site = 'south'", "Nobody matches"),
    ]:
        with pytest.raises(UserError, match=message):
            found(where)
    with pytest.raises(UserError, match="Nobody matches"):
        found(language="nb")
