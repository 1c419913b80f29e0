"""Mistakes and failures that the dashboard must explain. All people here are invented."""

import tempfile

import pytest
from yarl import URL

from bot.dashboard.app import serving
from bot.errors import UserError
from tests.dashboard.scenes import join


@pytest.mark.parametrize(
    ("path", "fields", "status", "message"),
    [
        ("/participants/P1/withdraw", {}, 400, "Choose a reason"),
        ("/participants/P1/correct", {}, 400, "Choose a questionnaire first"),
        ("/participants/P1/note", {"text": "x" * 2**20}, 413, "more than a form can hold"),
        ("/messages", {"text": "Hello", "language": "xx"}, 400, 'no language "xx"'),
        ("/downloads", {"format": "pdf"}, 422, "Choose one of the formats"),
    ],
)
async def test_a_mistake_in_a_form_is_explained(world, serve, path, fields, status, message):
    join(world, "P1")
    reply = await (await (await serve(world)).member()).post(path, **fields)
    assert (reply.status, message in reply.text) == (status, True)


async def test_a_date_that_cannot_be_read_is_explained(world, serve):
    reply = await (await (await serve(world)).member()).get("/flow?as_of=soon")
    assert (reply.status, "As of:" in reply.text) == (400, True)


@pytest.mark.parametrize("path", ["/invitations/new", "/telegram/link"])
async def test_no_link_is_made_until_the_bots_name_is_known(world, serve, path):
    manager = await (await serve(world)).member()
    world.db.execute("DELETE FROM meta WHERE name = 'bot_username'")
    reply = await manager.post(path, count="1")
    assert (reply.status, "A link needs the bot's name" in reply.text) == (400, True)


async def test_a_fault_is_logged_and_its_details_are_not_shown(world, serve, caplog):
    manager = await (await serve(world)).member()
    world.db.execute("DROP TABLE alerts")
    reply = await manager.get("/today")
    assert (reply.status >= 500, "no such table" in reply.text) == (True, False)
    assert "could not serve a request" in caplog.text


async def test_a_download_with_no_temporary_folder_says_so(world, serve, monkeypatch, tmp_path):
    manager = await (await serve(world)).member()
    (tmp_path / "a file").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a file" / "temporary"))
    assert "could not start" in (await manager.post("/downloads", format="csv")).text


async def test_a_port_that_is_taken_is_named(world, serve):
    first = await serve(world)
    port = URL(first.url).port
    with pytest.raises(UserError, match=f"Cannot listen on 127.0.0.1:{port}"):
        await first.stack.enter_async_context(serving(first.served, "127.0.0.1", port))
