"""A form that is sent after its login has expired."""

import html
import re

import pytest
from yarl import URL

from bot.storage.staff import members
from tests.dashboard.scenes import join

ENTER = "/participants/P1/enter?instrument=funcap27&visit=baseline"
NOTE = "/participants/P1/note"


@pytest.fixture
async def dashboard(world, serve):
    join(world, "P1", energy=None)
    return await serve(world)


async def send_late(dashboard, manager, path, headers=None, **fields):
    fields = {"form_token": await manager.token()} | fields
    dashboard.world.now += members.IDLE_LIMIT
    return await manager.request("POST", path, data=fields, headers=headers)


async def log_in_from(visitor, reply):
    wanted = URL(reply.headers["Location"]).query["next"]
    return await visitor.get((await visitor.log_in(next=wanted)).headers["Location"])


def notes(world):
    return world.rows("SELECT reason FROM audit WHERE action = 'note'")


async def test_a_long_form_comes_back_filled_and_is_saved_only_when_sent_again(dashboard, world):
    manager = await dashboard.member()
    items = world.study.instruments["funcap27"].questions
    filled = {f"item-{item.id}": str(place % 7) for place, item in enumerate(items)}
    filled |= {"source": "phone", "date": "2027-01-31", "reason": "Rang <them>"}
    late = await send_late(dashboard, manager, ENTER, **filled)
    login = await manager.get(late.headers["Location"])
    assert ("comes back" in login.text, "Rang" in login.html) == (True, False)

    back = await log_in_from(manager, late)
    assert "Not saved yet" in back.text
    assert re.findall(r'value="(\d)" selected', back.html) == [*filled.values()][:27]
    assert 'value="Rang &lt;them&gt;"' in back.html
    assert world.answers() == {}

    action = html.unescape(re.search(r'action="(/participants[^"]*)"', back.html)[1])
    assert (await manager.post(action, **filled)).status == 303
    assert len(world.answers()) == 27
    assert "Rang" not in (await manager.get(action)).html


@pytest.mark.parametrize(
    ("path", "field"),
    [("/messages", "text"), ("/invitations/new", "ids"), ("/alerts/acknowledge", "note")],
)
async def test_other_forms_come_back_too(dashboard, path, field):
    manager = await dashboard.member()
    late = await send_late(dashboard, manager, path, **{field: "typed-by-hand"})
    assert "typed-by-hand" in (await log_in_from(manager, late)).html


async def test_it_comes_back_at_once_after_a_login_in_another_tab(dashboard, world):
    manager = await dashboard.member()
    fields = {"form_token": await manager.token(), "text": "Rang their carer"}
    await manager.log_in()
    late = await manager.request("POST", NOTE, data=fields)
    assert "Rang their carer" in (await manager.get(late.headers["Location"])).html
    assert notes(world) == []


async def test_it_is_shown_to_nobody_else_and_on_no_other_page(dashboard, world):
    join(world, "P2", energy=None)
    manager, colleague = await dashboard.member(), await dashboard.member()
    late = await send_late(dashboard, manager, NOTE, text="Rang their carer")
    theirs = await log_in_from(colleague, late)
    assert ("no filled form waits" in theirs.text, "Rang" in theirs.html) == (True, False)
    assert "Rang" in (await log_in_from(manager, late)).html
    page = URL(late.headers["Location"]).query["next"]
    assert "Rang" not in (await manager.get(page.replace("P1", "P2"))).html


async def test_it_is_forgotten_on_logging_out_and_after_half_a_day(dashboard, world):
    manager = await dashboard.member()
    first = await send_late(dashboard, manager, NOTE, text="Rang their carer")
    await manager.log_in()
    await manager.post("/logout")
    assert "Rang" not in (await log_in_from(manager, first)).html
    second = await send_late(dashboard, manager, NOTE, text="Rang their carer")
    world.now += members.SESSION_LIMIT
    assert "Rang" not in (await log_in_from(manager, second)).html


@pytest.mark.parametrize(
    "forgery",
    [{"headers": {"Sec-Fetch-Site": "cross-site"}}, {"form_token": "0" * 96}, {"form_token": ""}],
)
async def test_a_form_from_another_site_is_not_held(dashboard, world, forgery):
    late = await send_late(dashboard, await dashboard.member(), NOTE, text="Planted", **forgery)
    assert (late.headers["Location"], notes(world)) == ("/login", [])
