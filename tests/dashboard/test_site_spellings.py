"""One spelling for each site, and alerts that no manager can see."""

import json

import pytest

from bot.storage.staff import members
from bot.storage.turns import invitations
from tests.dashboard.scenes import join
from tests.support.protocols import FORMS, entry, protocol, set_fields, table

ALERT = '[[alerts]]\nid = "often"\nwhen = "short.q1 = 1"'


@pytest.fixture
def world(make_world, monkeypatch):
    world = make_world(protocol(entry(), settings=ALERT), instruments=FORMS)
    for code in ("P1", "P2", "P3"):
        join(world, code).tap("Often")
    monkeypatch.setattr("bot.cli.acting.system_clock", lambda: world.now)
    return world


def sites(world):
    return [row["site"] for row in table(world, "participants")]


@pytest.mark.parametrize("stray", ["hill", "HILL ", "Hi\u200bll", "\uff28ill"])
def test_a_file_with_two_spellings_makes_one_site(world, pacebot, stray):
    file = world.folder / "sites.csv"
    file.write_text(f"participant,site\nP1,Hill\nP2,{stray}\nP3,Hill\n", encoding="utf-8")
    pacebot(world, "set", "--from", str(file))
    assert sites(world) == ["Hill"] * 3


async def test_every_way_in_takes_the_spelling_that_is_in_use(world, pacebot, serve):
    set_fields(world, "P1", site="Ås")
    manager = await (await serve(world)).member()
    assert '"ås" was saved as "Ås"' in pacebot(world, "set", "P2", "site=ås").output
    await manager.post("/participants/P3/set", **{"field-site": "ÅS"})
    (file := world.folder / "new.csv").write_text("id,site\nP4,åS\n", encoding="utf-8")
    pacebot(world, "invite", "--from", str(file))
    pacebot(world, "staff", "add", "local", "--role", "manager", "--site", "ås")
    assert sites(world) == ["Ås"] * 3
    assert invitations.fields_of(world.db, "P4") == {"site": "Ås"}
    assert world.rows("SELECT site FROM staff WHERE name = 'local'") == [("Ås",)]


@pytest.mark.parametrize(("options", "usual"), [("", "Hill"), (', options = ["HILL"]', "HILL")])
async def test_spellings_that_are_already_stored_are_merged(world, serve, options, usual):
    for code, site in (("P1", "Hill"), ("P2", "hill"), ("P3", "Hill")):
        set_fields(world, code, site=site)
    text = (world.folder / "study.toml").read_text()
    world.restart(text.replace('type = "text"', f'type = "text"{options}'))
    secret = members.add(world.db, "local", "manager", "test", world.now, "hiLL")
    manager = await (await serve(world)).stranger(secret)
    await manager.log_in()
    assert sites(world) == [usual] * 3
    assert "P2 · Often" in (await manager.get("/today")).text


async def test_an_alert_that_no_manager_can_see_is_reported(world, pacebot, serve):
    dashboard = await serve(world)
    manager = await dashboard.member(site="Hill")
    dashboard.add_staff("viewer")
    set_fields(world, "P1", site="Hill")
    assert (
        'no manager can see people at the site "Hil"'
        in pacebot(world, "set", "P2", "site=Hil").output
    )
    for command in (["status"], ["alerts", "list"]):
        assert "no manager can see alerts 2, 3" in pacebot(world, *command).output
    assert json.loads(pacebot(world, "status", "--json").stdout)["alerts"]["unseen"] == 2
    today = (await manager.get("/today")).text
    assert ("no manager can see" in today, "P2" in today) == (True, False)

    dashboard.add_staff("manager", "central")
    assert "no manager" not in pacebot(world, "status").output + (await manager.get("/today")).text
    assert "no manager can see" in pacebot(world, "staff", "remove", "central").output
