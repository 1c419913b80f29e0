import json
from datetime import timedelta

import pytest

from bot.errors import UserError
from bot.protocol.staff.actions import Erase, Withdraw
from bot.storage.database import meta
from bot.storage.database.connection import empty_wal
from bot.storage.database.folder import database_path
from bot.storage.staff import members, staff_chats
from bot.storage.turns import alerts, invitations
from tests.support.invented import short_form
from tests.support.pages import decrypted_pages
from tests.support.protocols import answer, entry, protocol, set_fields
from tests.support.world import KEY

FORMS = {"short": short_form(items=3)}


def alert(when, name="low"):
    return f'[[alerts]]\nid = "{name}"\nwhen = "{when}"\n'


@pytest.fixture
def start(make_world):
    def started(*rules, settings=""):
        world = make_world(protocol(entry(), *rules, settings=settings), instruments=FORMS)
        return world, world.phone().join(link=world.invite("P1"))

    return started


def raised(world):
    return [(each.participant, each.alert) for each in alerts.every(world.db)]


def acknowledge(world, number=1):
    return alerts.acknowledge(world.db, number, "Rang them", "test", world.now)


def test_an_answer_raises_its_alert_at_once_and_only_once(start):
    world, phone = start(alert("short.q1 > 0"))
    phone.tap("Often")
    assert raised(world) == [("P1", "low")]
    acknowledge(world)
    phone.tap("Never", "Never")
    assert len(raised(world)) == 1


def test_last_months_answer_raises_nothing_this_month(start):
    world, phone = start(alert("short.q2 > 0"))
    phone.tap("Never", "Often", "Never")
    world.wait(days=29)
    answer(phone, "Never", "Skip")
    assert len(raised(world)) == 1
    phone.tap("Back", "Often")
    assert [each.attempt for each in alerts.waiting(world.db)] == [1, 2]


def test_an_answer_that_is_taken_back_leaves_its_alert_and_can_raise_another(start):
    world, phone = start(alert("short.q1 > 0"))
    phone.tap("Often", "Back", "Never", "Back", "Often", "Back", "Never")
    assert len(alerts.waiting(world.db)) == 1
    acknowledge(world)
    phone.tap("Back", "Often")
    assert [each.id for each in alerts.waiting(world.db)] == [2]


@pytest.mark.parametrize(
    ("when", "taps", "after"),
    [
        ("short.q3 != 0", ["Never", "Never", "Often"], 3),
        ("short.q2 = ''", ["Never", "Skip"], 2),
        ("short.total >= 0", ["Never", "Never", "Never"], 3),
        ("short.q1 > 0 and site = 'north'", ["Often"], 1),
    ],
)
def test_an_alert_waits_for_the_answers_that_it_names(start, when, taps, after):
    world, phone = start(alert(when))
    set_fields(world, site="north")
    for count, label in enumerate(taps, 1):
        phone.tap(label)
        assert len(raised(world)) == (count == after)


def test_distress_raises_an_alert_without_the_words(start):
    world, phone = start(settings="safety.alert_staff = true")
    phone.send("I want to die, zqxj")
    phone.send("I want to die")
    assert raised(world) == [("P1", "distress")]
    assert "The study team gets an alert" in phone.last.text
    assert b"zqxj" not in decrypted_pages(database_path(world.folder), KEY)
    phone.send("/help")
    phone.tap("I need help")
    assert "nobody has been told" not in phone.last.text
    phone.send("I want to kill myself tonight", after=3600)
    assert len(alerts.waiting(world.db)) == 2


@pytest.mark.parametrize("why", ["the study has not asked", "they have left", "a stranger"])
def test_distress_raises_no_alert_without_agreement(start, why):
    world, phone = start(settings="safety.alert_staff = true" * (why != "the study has not asked"))
    if why == "they have left":
        world.staff(Withdraw, "P1")
    phone = world.phone(9) if why == "a stranger" else phone
    phone.send("I want to die")
    assert raised(world) == []
    assert "gets an alert" not in phone.last.text


def test_a_carers_distress_is_kept_from_the_participant(start):
    world, phone = start(settings="safety.alert_staff = true")
    link = invitations.invite_again(world.db, "P1", "carer", "test", world.now)
    carer = world.phone(2).join(energy=None, link=link)
    carer.send("I want to die")
    acknowledge(world)
    assert raised(world) == [("P1", "carer_distress")]
    phone.send("/mydata")
    carer.send("/mydata")
    for word in (b"carer_distress", b"Rang them"):
        assert word not in phone.last.file.content
        assert word in carer.last.file.content


@pytest.mark.parametrize(
    ("rules", "settings", "said"),
    [
        ("", "", []),
        (alert("short.q1 > 0"), "", ["Some answers alert", "no response is promised"]),
        ("", "safety.alert_staff = true", ["but not the words", "no response is promised"]),
    ],
)
def test_people_are_told_what_staff_will_see(start, rules, settings, said):
    stranger = start(rules, settings=settings)[0].phone(9)
    for command in ("/start", "/privacy"):
        stranger.send(command)
        everything = ["Some answers alert", "but not the words", "no response is promised"]
        assert [each for each in everything if each in stranger.last.text] == said


def linked_manager(world, name, chat_id):
    meta.set_bot_username(world.db, "invented_bot")
    members.add(world.db, name, "manager", "test", world.now)
    link = staff_chats.new_link(world.db, members.called(world.db, name), "test", world.now)
    world.phone(chat_id).send(f"/start {link.rpartition('=')[2]}")
    return world.phone(chat_id), link


def test_a_linked_manager_hears_that_an_alert_waits_and_no_more(start):
    world, phone = start(alert("short.q1 > 0"), alert("short.q1 > 0", "again"))
    manager, link = linked_manager(world, "nurse", 50)
    removed, _link = linked_manager(world, "former", 51)
    members.remove(world.db, "former", "test", world.now)
    world.phone(52).send(f"/start {link.rpartition('=')[2]}")
    phone.tap("Often")
    for _twice in range(2):
        world.sweep()
    assert [(each.text, each.sound) for each in manager.messages[1:]] == [
        ("An alert is waiting in the dashboard.", True)
    ]
    assert len(removed.messages) == 1
    assert [each.text for each in world.phone(52).messages] == [
        "This link does not work. Please ask for a new one."
    ]


def test_a_managers_link_expires(start):
    world, _phone = start()
    meta.set_bot_username(world.db, "invented_bot")
    members.add(world.db, "nurse", "manager", "test", world.now)
    link = staff_chats.new_link(world.db, members.called(world.db, "nurse"), "test", world.now)
    world.now += timedelta(hours=25)
    world.phone(50).send(f"/start {link.rpartition('=')[2]}")
    assert "does not work" in world.phone(50).last.text


def test_an_alert_is_acknowledged_once_and_erased_with_the_person(start):
    world, phone = start(alert("short.q1 > 0"))
    phone.tap("Often")
    with pytest.raises(UserError, match="note is empty"):
        alerts.acknowledge(world.db, 1, "", "test", world.now)
    acknowledge(world)
    assert "already acknowledged" in acknowledge(world)
    phone.send("/mydata")
    (shown,) = json.loads(phone.last.file.content)["as_participant"]["alerts"]
    assert (shown["alert"], shown["note"]) == ("low", "Rang them")
    world.staff(Erase, "P1")
    empty_wal(world.db, wait=True)
    assert raised(world) == []
    assert b"Rang them" not in decrypted_pages(database_path(world.folder), KEY)


def test_an_erased_id_is_shown_until_it_is_acknowledged(make_world):
    world = make_world(protocol(entry(), settings="erasure.tell_staff = true"), instruments=FORMS)
    phone = world.phone().join(link=world.invite("PZQXJ"))
    phone.send("/leave")
    assert "shown the code" in phone.last.text
    phone.tap("Delete everything")
    assert "shown the code" in phone.last.text
    phone.tap("Yes, delete")
    assert raised(world) == [("PZQXJ", "erased")]
    acknowledge(world)
    empty_wal(world.db, wait=True)
    assert b"PZQXJ" not in decrypted_pages(database_path(world.folder), KEY)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (alert("short.q9 > 0"), r'alerts\[1\].when: short has no item or score "q9"'),
        (alert("site = 'north'"), "raised by an answer"),
        (alert("short.q1 > 0") * 2, r'alerts\[2\].id: another alert is called "low"'),
        (alert("short.q1 > 0", "distress"), "Rename this one"),
    ],
)
def test_an_alert_that_could_never_work_is_refused(start, rules, message):
    with pytest.raises(UserError, match=message):
        start(rules)
