import asyncio

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from bot.simulator.loopback import is_loopback_url


class Receiver:
    def __init__(self):
        self.statuses = []
        self.texts = []
        self.secrets = set()

    async def handle(self, request):
        self.texts.append((await request.json())["message"]["text"])
        self.secrets.add(request.headers.get("X-Telegram-Bot-Api-Secret-Token"))
        status = self.statuses.pop(0) if self.statuses else 200
        return web.Response(status=status, headers={"Location": "/moved"})


@pytest.fixture
async def receiver():
    receiver, app = Receiver(), web.Application()
    app.router.add_post("/hook", receiver.handle)
    async with TestServer(app) as server:
        receiver.url = str(server.make_url("/hook"))
        yield receiver


async def test_updates_are_posted_with_the_secret_until_accepted(sim, client, person, receiver):
    receiver.statuses = [500, 307]
    person.send("two")
    await client.set_webhook(receiver.url, secret_token="s3cret", allowed_updates=["message"])
    await sim.until(lambda: not sim.pending_updates)
    assert receiver.texts == ["/start", "/start", "/start", "two"]
    assert receiver.secrets == {"s3cret"}
    assert [post.status for post in sim.webhook_posts] == [500, 307, 200, 200]
    info = await client.get_webhook_info()
    assert (info.url, info.allowed_updates) == (receiver.url, ("message",))
    assert info.last_error_message == "Wrong response from the webhook: 307 Temporary Redirect"


async def test_duplicates_and_disorder(sim, api, person, receiver):
    sim.webhook.duplicate = sim.webhook.reorder = True
    person.send("two")
    await api("setWebhook", url=receiver.url)
    await sim.until(lambda: not sim.pending_updates)
    assert receiver.texts == ["two", "two", "/start", "/start"]


async def test_an_outage_holds_posts_back(sim, api, receiver):
    await api("setWebhook", url=receiver.url)
    sim.faults.outage = True
    person = sim.person(1)
    person.send("one")
    with pytest.raises(TimeoutError):
        await sim.until(lambda: sim.webhook_posts, timeout=0.1)
    sim.faults.outage = False
    await sim.until(lambda: not sim.pending_updates)
    assert receiver.texts == ["one"]


async def test_a_webhook_shuts_out_polling_until_it_is_deleted(sim, api, receiver):
    poll = asyncio.create_task(api("getUpdates", timeout=30))
    await sim.until(lambda: sim.polling.is_waiting)
    await api("setWebhook", url=receiver.url)
    assert await poll == "409 Conflict: terminated by setWebhook request"
    assert "while webhook is active" in await api("getUpdates")
    await api("deleteWebhook")
    sim.person(1).send("Hello")
    assert len(await api("getUpdates")) == 1
    await api("deleteWebhook", drop_pending_updates=True)
    assert (await api("getUpdates"), receiver.texts) == ([], [])


async def test_a_bad_address_or_secret_sets_no_webhook(api, receiver):
    assert "loopback addresses only" in await api("setWebhook", url="/hook")
    assert "unallowed characters" in await api("setWebhook", url=receiver.url, secret_token="a b")
    assert (await api("getWebhookInfo"))["url"] == ""


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("http://127.0.0.1:8443/hook", True),
        ("https://localhost/hook", True),
        ("http://[::1]:80", True),
        ("http://localhost.invalid", False),
        ("http://127.0.0.1@elsewhere.invalid", False),
        ("http://192.0.2.1", False),
        ("http://localhost:port", False),
        ("ftp://localhost", False),
    ],
)
def test_which_spellings_count_as_loopback(url, expected):
    assert is_loopback_url(url) is expected
