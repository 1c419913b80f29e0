import re

import pytest

from bot.protocol.staff.actions import Pause
from tests.dashboard.scenes import join
from tests.support.invented import EVERY_TYPE
from tests.support.protocols import FORMS, entry, protocol


@pytest.fixture
def world(make_world):
    screening = '[screening]\ninstrument = "intake"\napprove = "staff"\n'
    later = entry('from = "dosed"', 'at = { week1 = "1 week" }', instrument="other")
    text = protocol(screening, entry(instrument="mixed"), later)
    return make_world(text, instruments=FORMS | {"mixed": EVERY_TYPE})


async def approved(world, manager, code):
    phone = join(world, code)
    phone.answer("Often", 2)
    assert (await manager.post(f"/participants/{code}/approve?back=today")).headers[
        "Location"
    ] == "/today"
    return phone


def as_shown(reply):
    """Give what a browser would send of a form of items, if nothing were edited."""
    was = dict(re.findall(r'name="(was-\w+)" value="([^"]*)"', reply.html))
    ticked = re.findall(r'name="(item-\w+-\w+)" checked', reply.html)
    items = {name.replace("was-", "item-"): text for name, text in was.items()}
    return was | items | dict.fromkeys(ticked, "on")


async def test_today_sorts_people_by_what_they_need(world, serve):
    manager = await (await serve(world)).member()
    assert "No visit closes within 7 days" in (await manager.get("/today")).text
    phones = {code: await approved(world, manager, code) for code in ("late", "crashed", "away")}
    phones["crashed"].send("/crash")
    world.staff(Pause, "away", "on holiday")
    join(world, "screened").answer("Often", 2)
    world.wait(days=8)
    await manager.log_in()
    today = await manager.get("/today")
    assert [row[0] for row in today.table("Open visits")] == ["late"]
    assert "screened · Screened, and waits for approval" in today.text
    assert "late · Visits wait for a date: dosed" in today.text
    assert "count as missed. Resting crashed Paused away" in today.text
    assert "crashed/message" not in today.html


async def test_a_refused_form_keeps_what_was_typed_as_text(world, serve):
    manager = await (await serve(world)).member()
    await approved(world, manager, "P1")
    reply = await manager.post("/participants/P1/pause", reason='"><script>', until="soon")
    assert (reply.status, "script" in reply.tags) == (400, False)
    assert 'value="&#34;&gt;&lt;script&gt;"' in reply.html
    for _twice in range(2):
        await manager.post("/participants/P1/note", text="<script>`x`")
    page = await manager.get("/participants/P1")
    assert "script" not in page.tags
    assert [row[-1] for row in page.table("Notes and log")].count("<script>`x`") == 1


async def test_a_form_of_every_type_is_entered_and_corrected(world, serve):
    manager = await (await serve(world)).member()
    await approved(world, manager, "P1")
    path = "/participants/P1/enter?instrument=mixed&visit=baseline"
    about = {"source": "phone", "date": "2027-01-31", "reason": "Rang"}
    both = {"item-pet": "0", "item-kinds-0": "on", "item-kinds-none": "on"}
    assert "cannot go together" in (await manager.post(path, **about, **both)).text
    given = {"item-pet": "0", "item-kinds-0": "on", "item-kinds-2": "on"}
    unsourced = await manager.post(path, **about | {"source": ""}, **given)
    assert "on paper or by phone" in unsourced.text
    assert (await manager.post(path, **about, **given)).status == 303
    assert world.answers(2) == {"pet": 1, "kinds": ["cat", "fish"]}
    assert "Already answered: 1 · Yes" in (await manager.get(path)).text

    path = "/participants/P1/correct?attempt=2"
    mine, theirs = as_shown(await manager.get(path)), as_shown(await manager.get(path))
    del theirs["item-kinds-2"]
    await manager.post(path, reason="Misheard", **theirs)
    await manager.post(path, reason="A form that was left open", **mine)
    assert world.answers(2) == {"pet": 1, "kinds": ["cat"]}
    assert "entered by manager" in (await manager.get("/participants/P1?attempt=2")).text

    fields = as_shown(await manager.get(path)) | {"item-kinds-0": "", "item-kinds-none": "on"}
    await manager.post(path, reason="None after all", **fields)
    assert world.answers(2) == {"pet": 1, "kinds": []}


async def test_a_message_to_many_goes_only_as_it_was_previewed(world, serve):
    manager = await (await serve(world)).member()
    await approved(world, manager, "P1")

    async def send(stamp):
        reply = await manager.post("/messages", text="Hello", send=stamp)
        return reply.status, re.findall(r'name="send" value="(\w+)"', reply.html)

    _status, (first,) = await send("")
    await approved(world, manager, "P2")
    _status, (second,) = await send(first)
    assert world.rows("SELECT * FROM team_messages") == []
    assert [await send(second), await send(second)] == [(303, [])] * 2
    assert world.rows("SELECT count(*) FROM team_messages") == [(2,)]
