"""The guide's whole way, as it is written: the installed command, a running bot, and then R."""

import asyncio
import os
import re
import shlex
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from bot.simulator.server import Simulator
from tests.support.live import PATIENCE, answer, free_port, until_shown
from tests.trial.conftest import rows_of

GUIDE = (Path(__file__).parents[2] / "docs" / "trials.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```\w+\n(.*?)```", GUIDE.partition("## The table of")[0], re.DOTALL)
PACEBOT = shutil.which("pacebot", path=Path(sys.executable).parent)


async def run(block, environment):
    said = ""
    for program, *words in map(shlex.split, block.splitlines()):
        if program == "cd":
            os.chdir(*words)
            continue
        process = await asyncio.create_subprocess_exec(
            PACEBOT, *words, env=environment, stdout=subprocess.PIPE
        )
        said += (await process.communicate())[0].decode()
        assert process.returncode == 0, words
    return said


async def tap(person, *labels):
    for label in labels:
        await person.until(lambda it=label: person.card and it in str(person.card.labels), PATIENCE)
        before = person.card.text
        person.tap(label)
        await person.until(lambda was=before: not person.card or person.card.text != was, PATIENCE)


async def test_from_the_template_to_an_archive_that_r_reads(tmp_path, monkeypatch):
    before, people, recruit, each_person, event, emergency, end, in_r = BLOCKS
    monkeypatch.chdir(tmp_path)
    await (sim := Simulator()).start()
    settings = os.environ | {"TELEGRAM_BOT_TOKEN": sim.token, "TELEGRAM_API_URL": sim.url}
    await run(before, settings)
    study = Path("study.toml")  # These two tap faster than any person.
    study.write_text(study.read_text().replace("[pacing]", "[pacing]\nslip_guard_ms = 0"))
    listen = f"127.0.0.1:{free_port()}"
    bot = await asyncio.create_subprocess_exec(PACEBOT, "serve", "--listen", listen, env=settings)
    try:
        (stranger := sim.person(3)).send("/start")
        await stranger.until(lambda: "by invitation" in str(stranger.messages), PATIENCE)
        Path("people.csv").write_text(people)
        links = re.findall(r"start=([\w-]+)", await run(recruit, settings))
        phones = [sim.person(1), sim.person(2)]
        for phone, secret in zip(phones, links, strict=True):
            phone.send(f"/start {secret}")
            await tap(phone, "I agree", "Good", *["Unable to do"] * 4)
        kits = re.findall(r"Kit: (\S+)\nThe arm is blinded", await run(each_person, settings))
        for value, phone in enumerate(phones, 2):
            phone.send("/start")
            await phone.until(lambda it=phone: it.card and it.card.labels, PATIENCE)
            await tap(phone, *["Good"] * ("Begin" not in phone.card.labels), "Begin")
            await until_shown(phone, "1 of 27")
            for number in range(1, 27):
                await answer(phone, number, value)
            await tap(phone, str(value))
        Path("event.csv").write_text(event.replace("TODAY", str(datetime.now(UTC).date())))
        unblinded = await run(emergency, settings)
        assert "Checksum" in await run(end, settings)
    finally:
        bot.terminate()
        await bot.wait()
        await sim.stop()
    table = rows_of(Path("table.csv").read_text())
    north, south = table[0], table[30]
    assert kits == [north["kit"], south["kit"]]
    assert f"arm: {north['arm']}" in unblinded
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    Path("read.R").write_text(in_r)
    printed = subprocess.run(["Rscript", "read.R"], capture_output=True, text=True, check=True)
    assert [line.split()[1:] for line in printed.stdout.splitlines()[1:]] == [
        ["N01", "north", north["arm"], "2"],
        ["S01", "south", south["arm"], "3"],
    ]
    assert "Rash on both arms" in Path("trial/data/wide_adverse_event.csv").read_text()
