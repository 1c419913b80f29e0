import asyncio
from contextlib import closing

import aiohttp
import pytest

from bot.channels.telegram.webhook import BODY_LIMIT
from bot.channels.telegram.webhook_watch import Webhook
from bot.storage.database import trouble_file
from bot.storage.database.opening import open_database
from tests.support.live import PATIENCE, answer, eventually, free_port, join, until_shown
from tests.support.world import KEY

SECRET_HEADER = "X-Telegram-Bot-Api-Secret-Token"
START = {
    "update_id": 5,
    "message": {"date": 1, "chat": {"id": 1, "type": "private"}, "text": "/start"},
}


@pytest.fixture
async def hooked(stopped):
    port = free_port()
    stopped.webhook = Webhook(f"http://127.0.0.1:{port}/telegram", "127.0.0.1", port)
    await stopped.start(webhook=stopped.webhook)
    (call,) = await stopped.sim.until(lambda: stopped.sim.calls_to("setWebhook"))
    stopped.secret = call.params["secret_token"]
    async with aiohttp.ClientSession(f"http://127.0.0.1:{port}") as stopped.http:
        yield stopped


async def test_duplicates_and_disorder_change_nothing(hooked):
    hooked.sim.webhook.duplicate = hooked.sim.webhook.reorder = True

    async def take_part(chat):
        person = await join(hooked.sim.person(chat))
        await answer(person, 1, chat)
        person.send(str(chat))
        await until_shown(person, "3 of 27")

    await asyncio.gather(*map(take_part, range(1, 6)))
    await hooked.until_idle()
    assert sorted(hooked.answers()) == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]


async def test_only_telegram_gets_in_and_only_with_a_sane_body(hooked):
    right = {SECRET_HEADER: hooked.secret}
    for headers, body, status in (
        ({}, {"json": START}, 403),
        ({SECRET_HEADER: hooked.secret[:-1] + "é"}, {"json": START}, 403),
        (right, {"data": b"{not json"}, 400),
        (right, {"data": b"[" * 100_000}, 400),
        (right, {"json": [1]}, 400),
        (right, {"json": START | {"padding": "x" * BODY_LIMIT}}, 413),
    ):
        async with hooked.http.post("/telegram", headers=headers, **body) as response:
            assert response.status == status
    assert hooked.rows("SELECT * FROM seen_updates") == []


async def test_200_comes_only_after_the_commit_and_health_tells_of_a_locked_database(hooked):
    async def health():
        async with hooked.http.get("/health") as response:
            return response.status, await response.text()

    await eventually(lambda: not trouble_file.read(hooked.folder))
    assert await health() == (200, "ok")
    await hooked.bot.db.run(lambda db: db.execute("PRAGMA busy_timeout = 50").close())
    with closing(open_database(hooked.folder, KEY)) as other:
        other.execute("BEGIN IMMEDIATE")
        post = hooked.http.post("/telegram", headers={SECRET_HEADER: hooked.secret}, json=START)
        posting = asyncio.ensure_future(post)
        async with asyncio.timeout(PATIENCE):
            while await health() != (503, "failing"):
                await asyncio.sleep(0.02)
        assert not posting.done()
    assert (await posting).status == 200
    assert hooked.rows("SELECT update_id FROM seen_updates") == [(5,)]


async def test_switching_between_webhook_and_polling_keeps_what_came_meanwhile(command):
    port = free_port()
    webhook = ("--webhook", f"http://127.0.0.1:{port}/bot", "--listen", f"127.0.0.1:{port}")
    await command.start(*webhook)
    person = await join(command.sim.person(1))
    for number, arguments in enumerate([(), webhook], 1):
        await command.stop()
        person.tap(str(number))
        await command.start(*arguments)
        await until_shown(person, f"{number + 1} of 27")
    assert command.answers() == [1, 2]
