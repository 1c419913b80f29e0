import asyncio

import pytest


def kinds(updates):
    return [kind for update in updates for kind in update if kind != "update_id"]


async def test_updates_stay_until_an_offset_confirms_them(sim, api, person):
    person.send("two")
    person.send("three")
    first, second = await api("getUpdates", limit=2)
    assert await api("getUpdates", limit=1) == [first]
    assert await api("getUpdates", offset=second["update_id"], limit=1) == [second]
    assert sim.pending_updates == 2
    assert [each["message"]["text"] for each in await api("getUpdates", offset=-1)] == ["three"]
    assert sim.pending_updates == 1


async def test_a_second_poller_takes_over_and_the_first_gets_409(sim, api):
    first = asyncio.create_task(api("getUpdates", timeout=30))
    await sim.until(lambda: sim.polling.is_waiting)
    second = asyncio.create_task(api("getUpdates", timeout=30))
    assert (await first).startswith("409 Conflict: terminated by other getUpdates request")
    sim.person(1).send("Hello")
    assert kinds(await second) == ["message"]


async def test_a_repeated_empty_poll_is_held_although_it_asks_for_no_wait(sim, api):
    assert await api("getUpdates") == []
    repeated = asyncio.create_task(api("getUpdates"))
    await sim.until(lambda: sim.polling.is_waiting)
    await api("getMe")
    sim.person(1).send("Hello")
    assert kinds(await repeated) == ["message"]


async def test_a_poller_that_hangs_up_is_forgotten(sim, api):
    poll = asyncio.create_task(api("getUpdates", timeout=30))
    await sim.until(lambda: sim.polling.is_waiting)
    poll.cancel()
    await sim.until(lambda: sim.calls)
    assert (sim.polling.is_waiting, sim.calls[0].status) == (False, None)


async def test_allowed_updates_are_remembered_when_omitted(sim, api):
    assert await api("getUpdates", allowed_updates=["message"]) == []
    assert await api("getUpdates", offset=1) == []
    person = sim.person(1)
    person.send("Hello")
    person.block()
    assert kinds(await api("getUpdates", allowed_updates=[])) == ["message"]
    person.unblock()
    assert kinds(await api("getUpdates")) == ["message", "my_chat_member"]


@pytest.mark.parametrize(
    ("seconds", "kept"),
    [(150, ["message", "callback_query"]), (151, ["message"]), (86_400, ["message"]), (86_401, [])],
)
async def test_taps_expire_long_before_messages(api, person, clock, seconds, kept):
    person.tap_data("a", 1)
    clock.advance(seconds=seconds)
    assert kinds(await api("getUpdates")) == kept


async def test_ids_restart_lower_and_a_kept_offset_then_loses_updates(sim, api, person):
    with pytest.raises(RuntimeError, match="idle"):
        sim.restart_update_ids(5)
    offset = (await api("getUpdates"))[0]["update_id"] + 1
    await api("getUpdates", offset=offset)
    sim.restart_update_ids(5)
    person.send("A week later")
    assert (await api("getUpdates"))[0]["update_id"] == 5
    assert await api("getUpdates", offset=offset) == []


async def test_injected_updates_arrive_as_written(sim, api):
    await api("getUpdates", allowed_updates=["message"])
    raws = [{"hologram": 1}, {"message": None}, {"message": {"chat": {"id": -5, "type": "group"}}}]
    expected = [{"update_id": sim.inject(raw), **raw} for raw in raws]
    assert await api("getUpdates") == expected
    assert (await api("sendMessage", chat_id=-5, text="Hello"))["chat"]["type"] == "group"
