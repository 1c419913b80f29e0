"""What the pages say of endings, decisions, alerts and whole-number scores."""

import pytest

from bot.protocol.staff.actions import Pause, Withdraw
from tests.dashboard.scenes import join
from tests.support.invented import short_form
from tests.support.protocols import FORMS, entry, protocol, set_fields, table

SETTINGS = """[screening]
instrument = "intake"
approve = "staff"
not_eligible = "Not this time."
[[alerts]]
id = "often_tired"
when = "intake.q1 = 1"
"""


@pytest.fixture
def world(make_world):
    world = make_world(protocol(entry(), settings=SETTINGS), instruments=FORMS)
    join(world, "P1").answer("Often", 2)
    return world


@pytest.fixture
async def manager(world, serve):
    return await (await serve(world)).member()


async def test_someone_who_has_died_is_neither_paused_nor_waited_for(world, manager):
    world.staff(Pause, "P1", "In hospital")
    assert "Reminders Paused until resumed" in (await manager.get("/participants/P1")).text
    world.staff(Withdraw, "P1", "died")
    for path in ("/participants/P1", "/participants", "/today"):
        text = (await manager.get(path)).text.lower()
        assert ("paused until" in text, "waiting for staff" in text) == (False, False), path


async def test_someone_who_is_declined_is_told_and_can_still_be_approved(world, manager):
    for path in ("/today", "/participants/P1"):
        assert "/participants/P1/decline" in (await manager.get(path)).html
    assert (await manager.post("/participants/P1/decline")).status == 303
    assert "is not waiting for staff" in (await manager.post("/participants/P1/decline")).text
    set_fields(world, site="north")
    world.wait(days=2)
    (phone,) = world.phones.values()
    assert "Not this time." in phone.last.text
    assert table(world, "participants")[0]["end_reason"] == "ineligible"
    await manager.log_in()
    assert "/participants/P1/approve" in (await manager.get("/participants/P1")).html
    await manager.post("/participants/P1/approve")
    assert table(world, "participants")[0]["screening"] == "passed"


def test_the_command_declines_too(world, pacebot, monkeypatch):
    monkeypatch.setattr("bot.cli.acting.system_clock", lambda: world.now)
    assert "Declined P1" in pacebot(world, "approve", "P1", "--decline").output
    assert table(world, "participants")[0]["screening"] == "ineligible"


async def test_an_alert_is_worded_and_shows_its_question(manager):
    today, person = [(await manager.get(path)).text for path in ("/today", "/participants/P1")]
    assert "P1 · Often tired" in today
    assert "intake.q1: Question 1?" in today
    assert ("Often tired" in person, "often_tired" in today + person) == (True, False)


async def test_statistics_of_whole_scores_keep_a_decimal(make_world, serve):
    form = short_form(items=4) + "decimals = 0\n"
    world = make_world(protocol(entry()), instruments={"short": form})
    join(world, "P1").tap("Often", "Often", "Never", "Never")
    join(world, "P2").answer("Often", 4)
    page = await (await (await serve(world)).member()).get("/")
    assert "3 (2.5–3.5)" in page.text
    assert "3 (SD 1.4)" in page.text
    assert "median 3, middle half 2.5 to 3.5" in page.text
