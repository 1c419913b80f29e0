"""The real command, over HTTP."""

import asyncio
import re
import signal

import pytest

from tests.support.live import BotProcess, answer, join, until_shown

CHAT = 7_123_456_789
VALUES = [6, 5, 3, 4, 2, 0, 5, 1, 1, 1, 0, 6, 3, 2, 4, 2, 2, 1, 5, 3, 0, 6, 4, 5, 3, 1, 0]


async def test_after_kill_9_the_person_goes_on_and_the_summary_is_right(command):
    await command.start()
    person = await join(command.sim.person(CHAT))
    for number, value in enumerate(VALUES, 1):
        if number == 12:
            await command.stop(signal.SIGKILL)
            await command.start()
            person.send("a private aside")
            await until_shown(person, "Not saved")
            assert "12 of 27" in person.card.text
        await answer(person, number, value)
    # Worked out by hand. D is 0.5, F is 2.25 and the total is 2.6979…
    assert re.findall(r"[▰▱] (\S+)", person.card.text) == [
        *("4.7", "2.0", "2.3", "0.5", "3.7", "2.3", "2.7", "3.2", "2.7")
    ]
    for label in ("Chart", "Trend", "PDF"):
        person.tap(label)
    person.send("/mydata")
    await person.until(lambda: sum(bool(each.file) for each in person.messages) == 5, 60)
    assert await command.stop(signal.SIGTERM) == 0
    assert command.answers() == VALUES
    assert all(each.silent for each in person.messages if each.from_bot)
    for secret in (command.sim.token.partition(":")[2], str(CHAT), "private aside", "capacity"):
        assert secret not in command.log
    assert command.log.endswith("Stopped.\n")


async def test_ctrl_c_stops_it_and_the_menu_is_there_in_each_language(command):
    await command.start()
    await command.sim.until(lambda: len(command.sim.calls_to("setMyCommands")) == 5, 60)
    assert await command.stop(signal.SIGINT) == 0
    menus = {
        each.params.get("language_code"): str(each.params["commands"])
        for each in command.sim.calls_to("setMyCommands")
    }
    assert ("Pause for now" in menus[None], "Ta en pause" in menus["no"]) == (True, True)
    assert "Traceback" not in command.log


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"TELEGRAM_BOT_TOKEN": ""}, "No bot token. Get one from @BotFather"),
        ({"TELEGRAM_BOT_TOKEN": "42:not-the-right-token"}, "Telegram refused the bot token"),
        ({"PACEBOT_KEY": ""}, "No database key"),
    ],
)
async def test_a_missing_or_refused_setting_is_one_line(command, settings, words):
    await command.start(**settings)
    assert await command.exit_code() == 1
    assert words in command.log
    assert len(command.log.splitlines()) == 1
    assert "not-the-right" not in command.log


async def test_an_outage_at_the_start_is_waited_out_and_can_be_interrupted(command):
    await command.sim.stop()
    await command.start()
    await command.until_logged("Cannot reach Telegram")
    assert await command.stop(signal.SIGTERM) == 0
    await command.start()
    await asyncio.sleep(1)
    await command.sim.start(command.sim.port)
    await join(command.sim.person(CHAT))
    assert command.sim.token.partition(":")[2] not in command.log


async def test_a_second_run_is_refused(command):
    await command.start()
    person = await join(command.sim.person(CHAT))
    second = BotProcess(command.folder)
    second.sim = command.sim
    await second.start()
    assert await second.exit_code() == 1
    assert "already running" in command.log
    await answer(person, 1, 3)


async def test_a_fault_is_logged_with_its_place_and_without_its_words(command):
    broken = (
        "import bot.conversation.engine as engine, bot.cli.main as cli\n"
        "engine.typed = lambda chat, account, text, *rest: int(text)\n"
        "cli.main()"
    )
    await command.start(launcher=("-c", broken))
    person = await join(command.sim.person(CHAT))
    person.send("a private aside")
    await person.until(lambda: "was not saved" in person.messages[-1].text)
    await answer(person, 1, 3)
    assert re.search(r"set aside. ValueError.*engine.py:\d+", command.log, re.DOTALL)
    assert "private aside" not in command.log
