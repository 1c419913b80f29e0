from datetime import timedelta

import pytest

from bot.errors import UserError
from bot.storage.database import audit
from bot.storage.turns import invitations
from tests.support.world import MONTHLY_FUNCAP, study_text

BY_INVITATION = study_text(settings='enrolment = "invite"')


def consenting(version, text):
    return study_text(f'[consent]\nversion = "{version}"\ntext = "{text}"\n{MONTHLY_FUNCAP}')


def start(phone, link):
    phone.send("/start " + link.rpartition("=")[2])


def test_nothing_is_kept_until_someone_agrees(world):
    phone = world.phone()
    phone.send("hello")
    phone.tap("Norsk", "Les mer", "Nei takk")
    phone.send("/help")
    phone.send("/privacy")
    tables = world.rows("SELECT name FROM sqlite_schema WHERE type = 'table'")
    everything = repr([world.rows(f"SELECT * FROM {table}") for (table,) in tables])
    assert str(phone.chat_id) not in everything
    assert world.rows("SELECT * FROM participants") == []


@pytest.mark.parametrize(
    ("tag", "agree"),
    [("no", "Jeg samtykker"), ("nn-NO", "Jeg samtykker"), ("de", "I agree"), (None, "I agree")],
)
def test_the_phone_suggests_the_language_and_the_choice_then_holds(world, tag, agree):
    phone = world.phone(language=tag)
    phone.send("/start")
    phone.tap(agree)
    card = phone.card.text
    phone.language = "en" if agree != "I agree" else "nb"
    phone.send("/start")
    assert phone.card.text == card


def test_consent_is_on_record_with_its_exact_text(make_world):
    world = make_world(consenting("2027-a", "Invented terms."))
    phone = world.phone()
    phone.send("/start")
    shown, data = phone.card.text, phone.card.data("I agree")
    phone.tap_data(data, phone.card.id)
    phone.tap_data(data, phone.card.id)
    ((version, language, text),) = world.rows(
        "SELECT version, language, text FROM consents JOIN consent_texts t ON t.id = text_id"
    )
    assert (version, language, f"Invented study\n\n{text}") == ("2027-a", "en", shown)
    assert "not end-to-end encrypted" in text


def test_an_old_card_cannot_agree_to_new_words(make_world):
    world = make_world(consenting("1", "Old terms."))
    phone = world.phone()
    phone.send("/start")
    world.restart(consenting("1", "New terms."))
    phone.tap("I agree")
    assert world.rows("SELECT * FROM consents") == []
    assert "New terms." in phone.card.text


def test_new_consent_comes_before_anything_more_is_collected(make_world):
    world = make_world(consenting("1", "Old terms."))
    phone = world.phone().join()
    phone.tap("3")
    world.restart(consenting("2", "New terms."))
    phone.tap("4")
    phone.send("4")
    assert world.answers() == {"a1": 3}
    world.wait(days=1)
    assert "New terms." in phone.reminders[0].text
    phone.tap("I agree", "Good", "5")
    assert world.answers() == {"a1": 3, "a2": 5}
    assert world.rows("SELECT version FROM consents") == [("1",), ("2",)]


def test_an_invitation_enrols_once_under_the_researchers_id(make_world):
    world = make_world(BY_INVITATION)
    link, first, second = world.invite("ME-007"), world.phone(1), world.phone(2)
    first.send("/start")
    assert "by invitation" in first.last.text
    start(first, link)
    start(second, link)
    first.tap("I agree")
    second.tap("I agree")
    assert world.rows("SELECT code, address FROM participants, accounts") == [
        ("ME-007", "telegram:1")
    ]
    used = second.last.text
    start(second, "=" + "0" * 32)
    assert second.last.text == used == "This link does not work. Please ask for a new one."


def test_the_open_studys_button_does_not_open_a_closed_one(world):
    phone = world.phone()
    phone.send("/start")
    world.restart(BY_INVITATION)
    phone.tap("I agree")
    assert world.rows("SELECT * FROM participants") == []


def test_guessing_is_limited_and_the_limit_tells_nothing(make_world):
    world = make_world(BY_INVITATION)
    link, phone = world.invite("P1"), world.phone()
    for guess in range(5):
        start(phone, f"={guess}")
    refusal = phone.last.text
    start(phone, link)
    assert phone.last.text == refusal
    world.wait(hours=1)
    start(phone, link)
    assert "I agree" in phone.last.labels


def test_a_participant_moves_to_a_new_account_with_their_history(world):
    old, new = world.phone(1).join(), world.phone(2)
    old.answer("3", 4)
    button, card = old.card.data("6"), old.card.id
    secret = invitations.invite_again(world.db, world.code(), "self", audit.COMMAND_LINE, world.now)
    new.join(link=f"={secret}")
    assert "5 of 27" in new.card.text
    assert "moved to another" in old.last.text
    old.tap_data(button, card)
    assert len(world.answers()) == 4
    assert world.rows("SELECT address FROM accounts") == [("telegram:2",)]


def test_a_link_to_someones_history_expires(world):
    world.phone(1).join()
    secret = invitations.invite_again(world.db, world.code(), "self", audit.COMMAND_LINE, world.now)
    world.wait_until(world.now + invitations.MOVE_LINK_LIFE + timedelta(seconds=1))
    start(world.phone(2), f"={secret}")
    assert "does not work" in world.phone(2).last.text


def test_words_that_people_agreed_to_cannot_change_under_their_version(make_world):
    world = make_world(consenting("1", "Old terms."))
    world.phone().join()
    with pytest.raises(UserError, match=r"consent.version: .* new version"):
        world.restart(consenting("1", "New terms."))


def test_whoever_declines_new_consent_is_left_in_peace(make_world):
    world = make_world(consenting("1", "Old terms."))
    phone = world.phone().join()
    world.restart(consenting("2", "New terms."))
    phone.send("/start")
    phone.tap("No thanks")
    world.wait(days=100)
    assert phone.reminders == []


@pytest.mark.parametrize("is_renewal", [False, True])
def test_yes_on_the_consent_card_is_told_how_to_agree(world, is_renewal):
    phone = world.phone()
    if is_renewal:
        phone.join()
        world.restart(study_text(settings='consent.version = "2"'))
    phone.send("/start")
    phone.send("yes")
    assert phone.last.text.endswith("To agree, tap “I agree”.")
    assert len(world.rows("SELECT * FROM consents")) == is_renewal


def test_saying_no_to_an_invitation_does_not_claim_that_staffs_notes_are_gone(make_world):
    world = make_world(BY_INVITATION)
    phone = world.phone()
    phone.send(f"/start {world.invite('P1').rpartition('=')[2]}")
    phone.tap("No thanks")
    assert phone.last.text == "That is fine. Nothing from this chat is kept."
