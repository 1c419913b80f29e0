import asyncio
import io
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from bot.simulator.controls import CHAT_IDS
from bot.simulator.terminal import run_terminal
from tests.simulator.toy import Toy


@pytest.fixture
async def toy():
    async with Toy().running() as toy:
        yield toy


async def chat(toy, typed, encoding="utf-8"):
    output = io.StringIO()
    await run_terminal(toy.sim, toy, io.BytesIO(typed.encode(encoding)), output)
    return output.getvalue()


async def test_a_piped_chat_reads_like_a_transcript(toy):
    printed = await chat(toy, "good\n:day 2\n:quit\nnever read\n")
    assert "demo with throwaway data" in printed
    assert printed.endswith(f"""Dashboard: {toy.sim.url}/dashboard

> /start

< bot, 31 Jan 15:00
  How is your energy? See /help.
  [Very low · 3 questions]
  [Good · all 27]
  [Not today]

> good
  (Saved)

< bot, 31 Jan 15:00, edited
  Tapped Good · all 27
  [0] [✓ 1] [2] [10]
  [Back] [Skip] [Rest] [3 days]

> :day 2
~ It is now Sunday 2 February 2031, 15:00.

< bot, 2 Feb 15:00, with sound
  A reminder

> :quit
""")
    assert (toy.pauses, toy.jumps) == (1, [(2, 0)])


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        ("SKIP", "Tapped Skip"),
        ("tap ba", "Tapped Back"),
        ("1", "Tapped ✓ 1"),
        ("10", "Tapped 10"),
        ("3", "Heard 3 in en"),
        ("3 d", "Tapped 3 days"),
        ("Not today", "Heard Not today in en"),
        ("tap water", "Heard tap water in en"),
        (":)", "Heard :) in en"),
        (":language nb\nhei", "Heard hei in nb"),
        (":language xx", "The languages are en, nb."),
        (":month 0", "Give a number from 1 to 999"),
        (":dance", "There is no :dance here"),
        (":help", ":month [N]"),
        (":link", "no link to the bot"),
        (":clear\nSkip", "Heard Skip in en"),
        ("/start\nSkip", "Heard Skip in en"),
        ("/start\ntap Skip", "Tapped Skip"),
    ],
)
async def test_what_a_line_does(toy, line, reply):
    assert reply in await chat(toy, f"Good\n{line}")


async def test_all_the_newest_cards_are_within_reach_and_ambiguity_is_text(toy):
    toy.sim.person(CHAT_IDS["patient"]).send("Hello")
    await toy.say(CHAT_IDS["patient"], "Summary", [["Chart", "Notes"]])
    printed = await chat(toy, "not\nchart\n")
    assert re.findall("(?:Heard|Tapped) .*", printed)[1:] == ["Heard not in en", "Tapped Chart"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
async def test_input_from_windows(toy, encoding):
    printed = await chat(toy, "Good\r\nblå\r\n", encoding)
    assert "Tapped Good" in printed
    assert "Heard blå in en" in printed


@pytest.mark.parametrize("typed", [":link", ":carer\nhttps://t.me/pacebot_demo_bot?start=Ab-1_"])
async def test_a_link_opens_on_the_carers_phone(toy, typed):
    printed = await chat(toy, f"/carer\n{typed}\n:month\n:patient\n")
    assert toy.sim.person(CHAT_IDS["carer"]).messages[0].text == "/start Ab-1_"
    assert printed.index("The patient's phone has news") < printed.index("A reminder")


async def test_files_are_saved_inside_a_temporary_folder(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    printed = await chat(toy, "/files\n")
    path = Path(re.search("Document saved as (.*)\n  Your document", printed)[1])
    assert (path.parent.parent, path.read_bytes()) == (tmp_path, b"%PDF")


async def test_control_characters_are_not_printed(toy):
    assert "> a[2Jb\n" in (printed := await chat(toy, "a\x1b[2J\x9b\u202eb\n"))
    assert "Heard a [2Jb in en" in printed


async def test_news_is_printed_while_nothing_is_typed(toy):
    class Watched(io.StringIO):
        def flush(self):
            toy.sim.changes.announce()

    (reading, writing), output = os.pipe(), Watched()
    with os.fdopen(reading, "rb") as source, os.fdopen(writing, "wb") as keyboard:
        terminal = asyncio.create_task(run_terminal(toy.sim, toy, source, output))
        await toy.sim.until(lambda: "Not today" in output.getvalue())
        await toy.jump(days=1)
        await toy.sim.until(lambda: "A reminder" in output.getvalue())
        keyboard.close()
        await terminal
    assert output.getvalue().count("A reminder") == 1


PROGRAM = """
import asyncio, signal
from bot.simulator.terminal import run_terminal
from tests.simulator.toy import Toy

async def main():
    async with Toy().running() as toy:
        await run_terminal(toy.sim, toy)

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    asyncio.run(main())
except KeyboardInterrupt:
    pass
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_ends_the_terminal_while_it_waits_for_input():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", PROGRAM], cwd=root, **pipes) as process:
        assert any(b"[Not today]" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        assert (process.wait(30), process.stderr.read()) == (0, b"")
