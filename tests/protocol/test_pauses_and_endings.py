import json
from datetime import date

import pytest

from bot.errors import UserError
from bot.protocol.staff.actions import Erase, Note, Pause, Resume, Withdraw
from bot.storage.database import audit
from bot.storage.database.connection import empty_wal
from bot.storage.database.folder import database_path
from bot.storage.turns import invitations
from tests.support.pages import decrypted_pages
from tests.support.protocols import by_visit, table
from tests.support.world import KEY, schedule_of, study_text


@pytest.fixture
def phone(world):
    return world.phone().join(link=world.invite("P1"))


def test_a_pause_sends_nothing_and_explains_the_visits(world, phone):
    world.staff(Pause, "P1", "in hospital")
    seen = len(phone.messages)
    world.wait(days=62)
    assert len(phone.messages) == seen
    assert by_visit(world) == {"baseline": "paused", "month_1": "paused", "month_2": "open"}
    assert world.outcomes() == ["missed", "missed", "open"]
    world.staff(Resume, "P1")
    world.wait(days=1)
    assert len(phone.reminders) == 1
    world.wait(days=15)
    assert by_visit(world)["month_2"] == "missed"


def test_a_pause_ends_by_itself_and_can_be_shortened(world, phone):
    world.staff(Pause, "P1", "away")
    world.wait(days=2)
    world.staff(Pause, "P1", "back on Friday", date(2027, 2, 5))
    world.wait(days=6)
    assert phone.reminders[0].at.date() == date(2027, 2, 5)


def test_a_second_reason_for_the_same_pause_is_kept_once(world, phone):
    for reason in ("in hospital", "asked by phone", "asked by phone"):
        world.staff(Pause, "P1", reason)
    logged = world.rows("SELECT reason FROM audit WHERE action = 'pause' ORDER BY id")
    assert logged == [("in hospital",), ("asked by phone",)]


def test_a_paused_person_can_answer_and_is_promised_no_reminder(world, phone):
    world.staff(Pause, "P1", "away")
    phone.tap("3", "Rest")
    assert "reminder" not in phone.card.text
    assert len(world.answers()) == 1


def test_a_pause_takes_back_a_reminder_that_waits(world, phone):
    world.can_deliver = False
    world.wait(days=1, minutes=1)
    assert world.rows("SELECT count(*) FROM outbox") == [(1,)]
    world.staff(Pause, "P1", "away")
    assert world.rows("SELECT * FROM outbox") == []


def test_staff_cannot_end_a_crash(world, phone):
    phone.send("/crash")
    world.staff(Pause, "P1", "away")
    world.staff(Resume, "P1")
    assert "Only they can end a rest" in world.staff(Resume, "P1")[0]
    world.wait(days=40)
    assert phone.reminders == []


def test_a_pause_that_is_over_is_refused(world, phone):
    with pytest.raises(UserError, match="over already"):
        world.staff(Pause, "P1", "away", date(2027, 1, 31))


def test_a_final_withdrawal_holds_against_every_way_back(world, phone):
    world.staff(Withdraw, "P1")
    phone.send("/start")
    old_card = phone.card.data("I agree"), phone.card.id
    world.staff(Withdraw, "P1", "ineligible", True)
    phone.tap_data(*old_card)
    phone.send("/start")
    assert "Taking part has ended" in phone.last.text
    assert phone.last.labels == []
    secret = invitations.invite_again(world.db, "P1", "self", "test", world.now)
    world.phone(2).join(energy=None, link=secret)
    assert table(world, "participants", status="withdrawn", end_reason="ineligible")


def test_a_mistaken_final_withdrawal_is_undone_only_explicitly(world, phone):
    world.staff(Withdraw, "P1", "died")
    world.staff(Withdraw, "P1")
    assert "cannot take part again" in world.staff(Withdraw, "P1", "other")[0]
    world.staff(Withdraw, "P1", None, False)
    phone.join(energy=None)
    assert table(world, "participants", status="active", end_reason=None)
    with pytest.raises(UserError, match="always final"):
        world.staff(Withdraw, "P1", "died", False)


@pytest.mark.parametrize("has_own_phone", [True, False])
def test_after_a_death_nothing_reaches_anyone(make_world, has_own_phone):
    world = make_world(study_text(schedule_of("funcap27", "whodas12_proxy")))
    if has_own_phone:
        world.phone().join(link=world.invite("P1")).answer("3", 4)
        link = invitations.invite_again(world.db, "P1", "carer", "test", world.now)
    else:
        link = world.invite("P1", "carer")
    carer = world.phone(2).join(energy=None, link=link)
    world.can_deliver = False
    world.wait(days=1, hours=1)
    carer.send("/help")
    carer.send("/start")
    world.staff(Withdraw, "P1", "died")
    assert world.rows("SELECT * FROM outbox WHERE participant_id NOT NULL") == []
    world.db.execute("DELETE FROM outbox")
    world.can_deliver, seen = True, [len(each.messages) for each in world.phones.values()]
    world.wait(days=400)
    assert [len(each.messages) for each in world.phones.values()] == seen


def test_what_staff_wrote_is_the_persons_to_read_and_goes_with_them(world, phone):
    for _twice in range(2):
        world.staff(Note, "P1", "Rang Invented Hospital,\r\nward 9")
    world.staff(Pause, "P1", "Invented Hospital again")
    phone.send("/mydata")
    log = json.loads(phone.last.file.content)["as_participant"]["log"]
    assert [each["reason"] for each in log if each["reason"]] == [
        "Rang Invented Hospital,\nward 9",
        "Invented Hospital again",
    ]
    world.staff(Erase, "P1")
    empty_wal(world.db, wait=True)
    assert b"Invented Hospital" not in decrypted_pages(database_path(world.folder), KEY)
    assert {"note", "pause"} <= {each.action for each in audit.entries(world.db)}
