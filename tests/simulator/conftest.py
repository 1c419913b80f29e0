from datetime import UTC, datetime, timedelta

import aiohttp
import pytest
from telegram import Bot

from bot.simulator.server import Simulator


class StillClock:
    def __init__(self):
        self.now = datetime(2031, 1, 31, 14, 0, tzinfo=UTC)

    def __call__(self):
        return self.now

    def advance(self, **duration):
        self.now += timedelta(**duration)


@pytest.fixture
def clock():
    return StillClock()


@pytest.fixture
async def sim(clock):
    async with Simulator(clock) as simulator:
        yield simulator


@pytest.fixture
def person(sim):
    """Someone in chat 1 who has written, so that the bot may answer."""
    person = sim.person(1)
    person.send("/start")
    return person


@pytest.fixture
async def http():
    async with aiohttp.ClientSession() as session:
        yield session


@pytest.fixture
def api(sim, http):
    """Call a method with a JSON body, and return its result or "CODE description"."""

    async def call(method, **params):
        async with http.post(f"{sim.url}/bot{sim.token}/{method}", json=params) as response:
            reply = await response.json()
        assert response.status == reply.get("error_code", 200)
        return reply["result"] if reply["ok"] else f"{response.status} {reply['description']}"

    return call


@pytest.fixture
async def client(sim):
    async with Bot(sim.token, base_url=f"{sim.url}/bot") as bot:
        yield bot
