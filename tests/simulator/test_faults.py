import asyncio

import aiohttp
import pytest
from telegram.error import NetworkError, RetryAfter, TimedOut

from bot.simulator.server import Simulator


async def test_a_fault_strikes_only_the_calls_it_names(sim, api, person):
    sim.person(2).send("Hello")
    fault = sim.faults.server_error(method="sendMessage", chat_id=1, skip=1, count=2)
    await api("getMe")
    for chat_id in (1, 2, 1, 1, 1):
        await api("sendMessage", chat_id=chat_id, text="Hello")
    assert [call.status for call in sim.calls] == [200, 200, 200, 502, 502, 200]
    assert (fault.struck, len(person.messages)) == (2, 3)


async def test_an_acknowledgement_belongs_to_the_chat_of_its_tap(sim, api, person):
    sim.faults.error(400, "Bad Request: no", chat_id=1)
    other, own = sim.person(2).tap_data("a", 1), person.tap_data("a", 1)
    assert await api("answerCallbackQuery", callback_query_id=other) is True
    assert await api("answerCallbackQuery", callback_query_id=own) == "400 Bad Request: no"


def test_chance_follows_the_seed():
    def strikes(seed):
        faults = Simulator(seed=seed).faults
        faults.drop(probability=0.3)
        return [number for number in range(200) if faults.pick("getMe", None)]

    assert strikes(1) == strikes(1) != strikes(2)
    assert 40 < len(strikes(1)) < 80


async def test_rate_limit(sim, client, monkeypatch):
    monkeypatch.setenv("PTB_TIMEDELTA", "1")
    sim.faults.rate_limit(retry_after=7)
    with pytest.raises(RetryAfter, match="Retry in 0:00:07"):
        await client.get_me()


@pytest.mark.parametrize("after_effect", [False, True])
@pytest.mark.parametrize("kind", ["drop", "non_json", "server_error"])
async def test_a_failed_send_may_have_been_delivered(sim, client, person, kind, after_effect):
    getattr(sim.faults, kind)(after_effect=after_effect)
    with pytest.raises(NetworkError):
        await client.send_message(1, "Hello")
    assert person.messages[-1].text == ("Hello" if after_effect else "/start")
    assert sim.calls[-1].faulted


@pytest.mark.parametrize("after_effect", [False, True])
async def test_a_hang_lasts_until_the_bot_gives_up(sim, client, person, after_effect):
    sim.faults.hang(after_effect=after_effect)
    with pytest.raises(TimedOut):
        await client.send_message(1, "Hello", read_timeout=0.1)
    (call,) = await sim.until(lambda: sim.calls_to("sendMessage"))
    assert call.status is None
    assert person.messages[-1].text == ("Hello" if after_effect else "/start")


async def test_stopping_does_not_wait_for_a_hang(sim, api):
    fault = sim.faults.hang()
    call = asyncio.create_task(api("getMe"))
    await sim.until(lambda: fault.struck)
    await sim.stop()
    with pytest.raises(aiohttp.ClientConnectionError):
        await call


async def test_an_outage_drops_everything_and_loses_no_update(sim, api):
    poll = asyncio.create_task(api("getUpdates", timeout=30))
    await sim.until(lambda: sim.polling.is_waiting)
    sim.faults.outage = True
    for call in (poll, api("getMe")):
        with pytest.raises(aiohttp.ClientConnectionError):
            await call
    sim.person(1).send("Hello")
    sim.faults.clear()
    assert len(await api("getUpdates")) == 1


async def test_latency_holds_a_call_back(sim, client, person):
    sim.faults.latency = 600
    with pytest.raises(TimedOut):
        await client.send_message(1, "Hello", read_timeout=0.1)
    assert len(person.messages) == 1
