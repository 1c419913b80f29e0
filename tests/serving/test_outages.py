"""Messages outlast an outage of sends, and nothing waits behind a drawing."""

import asyncio
import multiprocessing
import os
import signal

import pytest

from bot.channels.telegram import delivery, retrying
from bot.storage.database import trouble_file
from tests.support.live import PATIENCE, answer, eventually, join, until_shown

HELP = "findahelpline.com"


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(retrying, "_LONGEST_PAUSE", 0.01)
    monkeypatch.setattr(retrying, "_LONGEST_PAUSE_AFTER_DOUBT", 0.01)


def texts(person):
    return [each.text for each in person.messages if each.from_bot]


async def until_sent(person, words):
    await person.until(lambda: any(words in each for each in texts(person)), PATIENCE)


async def answer_behind_a_failing_message(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    live.sim.faults.server_error(500, method="sendMessage", count=None)
    person.send("/help")
    await eventually(lambda: trouble_file.read(live.folder))
    person.tap("4")
    await until_shown(person, "2 of 27")
    return person


async def test_replies_wait_for_as_long_as_sends_fail_and_that_is_reported(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    fault = live.sim.faults.server_error(500, method="sendMessage", count=None)
    for text in ("/help", "I want to die", "/privacy"):
        person.send(text)
    await live.sim.until(lambda: fault.struck > 60, PATIENCE)
    assert "not taking messages" in trouble_file.read(live.folder)["sending"]
    live.sim.faults.clear()
    await live.until_idle()
    arrived = texts(person)[1:]
    assert sorted(HELP in each for each in arrived) == [False, False, True]
    assert "Your code in the study" in arrived[-1]
    assert trouble_file.read(live.folder) == {}


async def test_a_reminder_waits_while_sends_fail(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    fault = live.sim.faults.server_error(500, method="sendMessage", count=30)
    await live.jump(days=1)
    await until_shown(person, "How is your energy")
    await live.until_idle()
    assert (fault.struck, live.rows("SELECT reminders FROM waves")) == (30, [(1,)])


async def test_one_message_that_always_fails_does_not_block_its_chat(live):
    person = await answer_behind_a_failing_message(live)
    live.sim.faults.clear()
    await until_sent(person, "/crash")


@pytest.mark.parametrize("goes_down", [False, True])
async def test_a_reminder_that_a_restarting_server_cut_off_is_not_sent_twice(live, goes_down):
    person = await join(live.sim.person(1))
    await live.until_idle()
    restart = "Internal Server Error: restart"
    live.sim.faults.error(500, restart, method="sendMessage", after_effect=True)
    if goes_down:
        live.sim.faults.drop(method="getMe", skip=1, count=2)  # The first tells the time.
    await live.jump(days=1)
    await live.until_idle()
    assert sum("How is your energy" in each for each in texts(person)) == 1


async def test_the_help_text_is_repeated_until_it_is_confirmed(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    live.sim.faults.drop(method="sendMessage", count=6)
    person.send("I want to die")
    await live.until_idle()
    assert sum(HELP in each for each in texts(person)) == 1


async def test_help_overtakes_a_drawing_that_hangs_and_a_failed_one_can_be_tried_again(live):
    person = await join(live.sim.person(1))
    for number in range(1, 28):
        await answer(person, number, 3)
    others = multiprocessing.active_children()
    person.tap("PDF")
    async with asyncio.timeout(PATIENCE):
        while not (new := set(multiprocessing.active_children()) - set(others)):
            await asyncio.sleep(0)
    drawing = new.pop().pid
    os.kill(drawing, signal.SIGSTOP)
    person.send("I want to die")
    await until_sent(person, HELP)
    os.kill(drawing, signal.SIGKILL)
    await until_shown(person, "That could not be made.")
    person.tap("Try again")
    await live.sim.until(lambda: live.sim.calls_to("sendDocument"), PATIENCE)


async def test_a_message_that_telegram_calls_malformed_is_not_sent_again(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    fault = live.sim.faults.error(400, "Bad Request: invented", method="sendMessage", count=None)
    person.send("/privacy")
    await live.sim.until(lambda: fault.struck, PATIENCE)
    await live.until_idle()
    assert live.rows("SELECT count(*) FROM outbox") == [(0,)]


async def test_a_message_that_fails_for_a_day_while_others_arrive_is_given_up(live, monkeypatch):
    monkeypatch.setattr(delivery, "_SET_ASIDE_SECONDS", 0)
    await answer_behind_a_failing_message(live)
    await live.until_idle()
    assert live.rows("SELECT count(*) FROM outbox") == [(0,)]
    assert trouble_file.read(live.folder) == {}
