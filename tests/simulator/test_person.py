import asyncio

import pytest

from tests.simulator.toy import keyboard


async def test_which_button_a_label_taps(api, person):
    await api("sendMessage", chat_id=1, text="Old", reply_markup=keyboard([["Chart", "Good"]]))
    old = person.card
    await api(
        "sendMessage", chat_id=1, text="New", reply_markup=keyboard([["10", "1", "Good · 2"]])
    )
    person.tap("1")
    person.tap("Good")
    person.tap("Good", old)
    person.tap("Chart")
    taps = [update["callback_query"] for update in (await api("getUpdates"))[1:]]
    assert [(tap["data"], tap["message"]["text"]) for tap in taps] == [
        ("1", "New"),
        ("Good · 2", "New"),
        ("Good", "Old"),
        ("Chart", "Old"),
    ]


async def test_a_missing_or_ambiguous_label_names_the_buttons(api, person):
    await api("sendMessage", chat_id=1, text="Card", reply_markup=keyboard([["Rest", "Read"]]))
    with pytest.raises(LookupError, match=r"several of \['Rest', 'Read'\]"):
        person.tap("Re")
    with pytest.raises(LookupError, match=r"No button 'Skip' among \['Rest', 'Read'\]"):
        person.tap("Skip")


async def test_until_returns_what_it_waited_for(api, person):
    waiting = asyncio.create_task(person.until(lambda: person.card))
    await api("sendMessage", chat_id=1, text="Card", reply_markup=keyboard([["Rest"]]))
    assert (await waiting).text == "Card"


async def test_until_shows_the_chat_when_it_gives_up(person):
    with pytest.raises(TimeoutError, match="/start"):
        await person.until(lambda: person.card, timeout=0)


async def test_nobody_writes_to_a_bot_they_have_blocked(person):
    person.block()
    with pytest.raises(RuntimeError, match="blocked"):
        person.send("Hello")
