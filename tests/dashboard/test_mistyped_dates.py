"""Staff are told in the dashboard what a date does. The people here are invented."""

from tests.dashboard.scenes import join
from tests.support.protocols import FORMS, entry, protocol


async def test_the_next_page_says_what_a_date_opened_and_what_its_correction_restored(
    make_world, serve
):
    entries = (
        entry('at = { baseline = "0 days" }'),
        entry('from = "dosed"', 'at = { w4 = "4 weeks" }'),
    )
    world = make_world(protocol(*entries), instruments=FORMS)
    join(world, "P1")
    world.wait(hours=1)
    manager = await (await serve(world)).member()

    async def said_after_setting(day):
        reply = await manager.post("/participants/P1/set", **{"field-dosed": day})
        return (await manager.get(reply.headers["Location"])).text

    said = await said_after_setting("2027-01-02")
    assert "Opens now: short w4." in said
    assert "Closes now, with no answer: short baseline." in said
    assert "Open again: short baseline." in await said_after_setting("2027-02-02")
