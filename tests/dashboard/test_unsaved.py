"""Whatever a form does not save is named."""

import pytest

from bot.protocol.staff.actions import Withdraw
from tests.dashboard.scenes import join
from tests.support.invented import short_form
from tests.support.protocols import FORMS, entry, protocol, set_fields, table

ALERT = '[[alerts]]\nid = "often_tired"\nwhen = "short.q1 = 1"'


@pytest.fixture
def world(make_world):
    world = make_world(protocol(entry(), settings=ALERT), instruments=FORMS)
    join(world, "P1").tap("Often")
    return world


@pytest.fixture
async def manager(world, serve):
    return await (await serve(world)).member()


async def said_after(visitor, path, **fields):
    reply = await visitor.post(path, **fields)
    return (await visitor.get(reply.headers["Location"]) if reply.status == 303 else reply).text


async def test_a_blinded_field_that_was_set_meanwhile_is_named_whatever_it_holds(world, manager):
    set_fields(world, arm="drug")
    said = [
        await said_after(manager, "/participants/P1/set", **{"field-arm": arm, "field-site": "a"})
        for arm in ("drug", "placebo")
    ]
    for each in said:
        assert "Set site for P1. Not saved: arm. It is blinded and has been set already" in each
    assert table(world, "participants", unblind=True)[0]["arm"] == "drug"


async def test_a_field_that_the_study_no_longer_has_is_named(manager):
    said = await said_after(manager, "/participants/P1/set", **{"field-cohort": "2"})
    assert "Not saved: cohort." in said


async def test_a_refused_form_says_that_the_blinded_field_must_be_entered_again(manager):
    fields = {"field-arm": "drug", "field-dosed": "soon"}
    assert "enter it again" in await said_after(manager, "/participants/P1/set", **fields)


async def test_a_second_note_on_an_alert_is_given_back(manager):
    for _twice in range(2):
        first = await said_after(manager, "/alerts/acknowledge", alert="1", note="Rang them")
        assert "Not saved" not in first
    said = await said_after(manager, "/alerts/acknowledge", alert="1", note="Told their GP")
    assert "Not saved: your note “Told their GP”. Alert 1 was already acknowledged" in said


async def test_a_form_left_open_does_not_overwrite_a_death(world, manager):
    assert 'name="was" value="none"' in (await manager.get("/participants/P1/withdraw")).html
    world.staff(Withdraw, "P1", "died")
    reply = await manager.post("/participants/P1/withdraw", reason="lost", was="none")
    assert "their record has changed to “Died”" in reply.text
    assert table(world, "participants")[0]["end_reason"] == "died"
    assert 'name="was" value="died True"' in reply.html


async def test_a_form_of_an_earlier_version_is_shown_again_first(world, manager):
    world.restart(instruments={"short": short_form(version="2", items=2)})
    fields = {"source": "phone", "date": "2027-01-31", "reason": "Rang", "item-q2": "1"}
    path = "/participants/P1/enter?instrument=short&visit=baseline"
    assert "has a new version" in await said_after(manager, path, version="1", **fields)


async def test_a_message_whose_readers_have_changed_says_that_it_was_not_sent(manager):
    assert "nothing was sent" in await said_after(manager, "/messages", text="Hello", send="old")
