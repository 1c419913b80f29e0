from bot.printout import printout
from tests.printout.studies import WEB, needs_pdftotext, text_of
from tests.support.world import study_text


async def test_a_manager_downloads_the_study_as_it_runs(world, serve):
    manager = await (await serve(world)).member()
    (world.folder / "study.toml").write_text("half edited [")
    assert 'href="/printout"' in (await manager.get("/downloads")).html
    assert "English Norwegian Bokmål" in (await manager.get("/printout")).text
    reply = await manager.get("/printout?language=nb")
    assert "printout-nb-2027-01-31.pdf" in reply.headers["Content-Disposition"]
    assert reply.body == printout(world.study, "nb", world.now)
    assert (await manager.get("/printout?language=de")).status == 404


@needs_pdftotext
async def test_the_manager_of_a_web_study_says_whether_it_uses_telegram(make_world, serve):
    manager = await (await serve(make_world(study_text(settings=WEB)))).member()
    assert 'name="telegram" checked' in (await manager.get("/printout")).html
    for query, has_bot in (("", False), ("&telegram=on", True)):
        reply = await manager.get(f"/printout?language=en{query}")
        assert ("Joining, on Telegram" in text_of(reply.body)) == has_bot
