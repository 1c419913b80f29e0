"""Staff note and remove treatments, in the dashboard and on the command line."""

from tests.support.slow import join, template


async def test_a_manager_notes_and_removes_one_and_a_viewer_sees_none(make_world, serve):
    world = make_world(template("personal"))
    join(world)
    dashboard = await serve(world)
    manager, viewer = await dashboard.member(), await dashboard.member("viewer")
    path = "/participants/P1/treatment"
    form = {"name": "<b>Inventol</b>", "event": "started", "date": "2027-01-02"}
    assert "in the future" in (await manager.post(path, **form | {"date": "2028-01-01"})).text
    await manager.post(path, **form)
    assert "<b>Inventol</b> started" in (await manager.get("/participants/P1")).text
    assert "Inventol" not in (await viewer.get("/participants/P1")).text
    await manager.post(path, **form, remove="1")
    assert world.rows("SELECT * FROM treatments") == []


def test_the_command_notes_one_on_an_earlier_day(make_world, pacebot):
    world = make_world(template("personal"))
    join(world)
    said = pacebot(world, "treatment", "P1", "Stopped", "Inventol", "--date", "2026-01-05").output
    assert "Noted for P1: Inventol, stopped on 2026-01-05." in said
