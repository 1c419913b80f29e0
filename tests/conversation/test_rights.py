import json
import re

import pytest

from bot.protocol.staff.actions import Erase, EraseCarer
from bot.storage.database import audit
from bot.storage.database.connection import empty_wal
from bot.storage.database.folder import database_path
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.pages import decrypted_pages
from tests.support.world import KEY, schedule_of, study_text

PATIENT, CARER, BYSTANDER = 7_111_222_333, 7_444_555_666, 7_777_888_999
FORMS = {"mixed": EVERY_TYPE, "rating": short_form("rating", extra='respondent = "proxy"')}


@pytest.fixture
def world(make_world):
    world = make_world(study_text(schedule_of("mixed", "rating")), instruments=FORMS)
    patient = world.phone(PATIENT).join(link=world.invite("own-id-42"))
    patient.tap("No", "Skip", "Skip")
    patient.send("a very private remark")
    patient.tap("Finish")
    patient.send("/carer")
    carer = world.phone(CARER)
    carer.send("/start " + re.search(r"start=(\S+)", patient.last.text)[1])
    carer.tap("I agree")
    carer.send("Sweetpea")
    carer.tap("Good", "Often")
    world.phone(BYSTANDER).join().tap("Yes")
    return world


def traces(world):
    """Search every page of the database and its WAL, free ones too, in the clear."""
    content = decrypted_pages(database_path(world.folder), KEY)
    marks = {
        "remark": [b"a very private remark"],
        "id": [b"own-id-42"],
        "label": [b"Sweetpea"],
        "patient": [PATIENT.to_bytes(6), str(PATIENT).encode()],
        "carer": [CARER.to_bytes(6), str(CARER).encode()],
        "bystander": [str(BYSTANDER).encode()],
    }
    return {name for name, forms in marks.items() if any(form in content for form in forms)}


@pytest.mark.parametrize("by", ["themself", "the researcher"])
def test_erasure_leaves_only_an_anonymous_count(world, by):
    assert traces(world) == {"remark", "id", "label", "patient", "carer", "bystander"}
    if by == "themself":
        phone = world.phone(PATIENT)
        phone.send("/leave")
        phone.tap("Delete everything", "Yes, delete")
        assert "cannot erase this chat on Telegram, or exports and backups" in phone.last.text
    else:
        world.can_deliver = False
        world.phone(PATIENT).send("/help")
        world.phone(CARER).send("/start")
        world.staff(Erase, "OWN-ID-42")
    assert "remark" in traces(world)  # Still in the WAL, which the running bot clears in seconds.
    assert empty_wal(world.db, wait=False)
    assert traces(world) == {"bystander"}
    assert audit.erased_count(world.db) == 1
    assert world.rows("SELECT count(*) FROM answers") == [(1,)]


@pytest.mark.parametrize("by", ["themself", "the researcher"])
def test_erasing_a_carer_keeps_the_participants_data(world, by):
    answers = world.rows("SELECT * FROM answers")
    if by == "themself":
        world.phone(CARER).send("/leave")
        world.phone(CARER).tap("Delete everything", "Yes, delete")
        assert "Your carer has left" in world.phone(PATIENT).last.text
    else:
        world.staff(EraseCarer, "own-id-42")
    empty_wal(world.db, wait=False)
    assert traces(world) == {"remark", "id", "patient", "bystander"}
    assert world.rows("SELECT * FROM answers") == answers
    assert audit.erased_count(world.db) == 0


def test_stopping_keeps_the_answers_and_returning_has_no_backlog(world):
    phone = world.phone(PATIENT)
    phone.send("/leave")
    phone.tap("Stop, keep my answers")
    assert "no longer this person's carer" in world.phone(CARER).last.text
    heard = len(phone.messages)
    world.wait(days=100)
    assert len(phone.messages) == heard
    phone.send("/start")
    phone.tap("I agree")
    world.wait(days=21)
    query = """SELECT instrument, number, outcome FROM waves
        JOIN participants ON id = participant_id WHERE code = 'own-id-42'"""
    assert world.rows(query) == [
        ("mixed", 1, "complete"),
        ("mixed", 2, "open"),
        ("rating", 1, "withdrawn"),
        ("rating", 2, "open"),
    ]
    actions = [entry.action for entry in audit.entries(world.db) if entry.actor == "participant"]
    assert actions[-2:] == ["withdrawal", "consent"]


def test_my_data_holds_all_about_me_and_nothing_about_others(world):
    phone = world.phone(PATIENT)
    phone.send("/mydata")
    content = phone.last.file.content.decode()
    held = json.loads(content)
    mine = held["as_participant"]
    assert (held["account"]["chat_id"], mine["participant"]["code"]) == (PATIENT, "own-id-42")
    assert [
        (each["question"], each["answer"]) for a in mine["attempts"] for each in a["answers"]
    ] == [
        ("Do you keep a pet?", "No"),
        ("What does your bag weigh?", None),
        ("When did you move in?", None),
        ("Anything else?", "a very private remark"),
        ("Question 1?", "Often"),
    ]
    assert mine["consents"][0]["agreed_at"] == "2027-01-31T14:00:10+00:00"
    assert not any(str(other) in content for other in (CARER, BYSTANDER, "Sweetpea"))
