"""A bot that takes no updates in says so, alike in `status` and /health."""

import json

import aiohttp
import pytest

from tests.support.live import HASTY, BotProcess, answer, eventually, free_port, join


@pytest.fixture
async def hooked(command):
    port = free_port()
    command.url = f"http://127.0.0.1:{port}/bot"
    await command.start("--webhook", command.url, "--listen", f"127.0.0.1:{port}", launcher=HASTY)
    command.person = await join(command.sim.person(1))
    await command.until_well()
    async with aiohttp.ClientSession(f"http://127.0.0.1:{port}") as command.http:
        yield command


async def route(stage):
    async with stage.http.get("/health") as response:
        return response.status, await response.text()


async def assert_all_say(stage, words):
    await stage.until_trouble(words)
    status, text = await route(stage)
    assert (status, text.startswith("failing"), words in text) == (503, True, True)


async def test_two_studies_on_one_token(joined, tmp_path):
    second = BotProcess(tmp_path / "second")
    second.sim = joined.sim
    await second.start(launcher=HASTY)
    try:
        await joined.until_trouble("Another program is using this bot token")
    finally:
        await second.stop()
    await joined.until_well()
    assert (await joined.run("status", "--check"))[0] == 0


async def test_a_deleted_webhook_is_reported_and_set_again(hooked):
    hooked.sim.webhook.delete_webhook({})
    await assert_all_say(hooked, "Another program")
    await answer(hooked.person, 1, 4)
    await hooked.until_well()
    assert (await route(hooked), hooked.sim.webhook.url) == ((200, "ok"), hooked.url)


async def test_a_revoked_token_in_webhook_mode(hooked):
    hooked.sim.revoke_token()
    await assert_all_say(hooked, "refused the bot token")
    code, printed = await hooked.run("status", "--check", "--json")
    bot = json.loads(printed)["bot"]
    assert (code, bot["running"], bot["alive"], len(bot["troubles"])) == (1, True, False, 1)


async def test_a_webhook_that_telegram_cannot_deliver_to(hooked):
    headers = hooked.sim.webhook._headers
    secret = headers.popitem()  # As a proxy in front would, that drops the header.
    hooked.person.send("4")
    await assert_all_say(hooked, "cannot deliver to the webhook (Wrong response")
    headers.update([secret])
    await hooked.until_well()
    assert hooked.answers() == [4]


async def test_an_outage_and_a_revoked_token_while_polling(joined):
    joined.sim.faults.outage = True
    await joined.until_trouble("Cannot reach Telegram")
    joined.sim.faults.outage = False
    await joined.until_well()
    await eventually(lambda: joined.sim.polling.is_waiting)
    joined.sim.revoke_token()
    joined.person.send("4")
    assert await joined.exit_code() == 1
    code, printed = await joined.run("status")
    assert (code, "not running" in printed, "refused the bot token" in printed) == (0, True, True)
