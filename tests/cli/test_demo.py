import asyncio
import re
import signal
import subprocess
import sys

import pytest
from playwright.async_api import expect

from bot.instruments.library import Library
from tests.browser import tap_in_the_demo
from tests.support.invented import short_form
from tests.support.world import schedule_of, study_text

DEMO = (sys.executable, "-m", "bot", "demo")
SHIPPED = map(Library().get, Library().ids())
SELF_REPORT = [each.id for each in SHIPPED if each.respondent == "self" and each.scores]


def chat(lines, *arguments, folder):
    result = subprocess.run(
        [*DEMO, "--terminal", *arguments],
        input="\n".join(lines),
        capture_output=True,
        encoding="utf-8",
        cwd=folder,
        timeout=120,
    )
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_every_scored_self_report_instrument_can_be_finished(tmp_path):
    lines = ["I agree", "Good"]
    for instrument in map(Library().get, SELF_REPORT):
        is_introduced = bool(instrument.instructions) or instrument.id == "symptoms"
        lines += ["Begin"] * is_introduced + ["3"] * len(instrument.questions)
    shown = chat(lines, *(f"--instrument={name}" for name in SELF_REPORT), folder=tmp_path)
    assert shown.count("[Chart]") == len(SELF_REPORT) == 11
    assert "cannot be computed" not in shown


def test_a_researcher_previews_their_own_study_and_leaves_no_data(tmp_path):
    (tmp_path / "instruments").mkdir()
    (tmp_path / "instruments" / "short.toml").write_text(short_form())
    study = study_text(schedule_of("short", "whodas12_proxy"), 'enrolment = "invite"')
    (tmp_path / "study.toml").write_text(study)
    lines = [
        "I agree",
        "Good",
        "Often",
        "I have crashed",
        "I am back",
        "Good",
        "Often",
        "Never",
        "Invite a carer",
        ":link",
        "I agree",
        "Friend",
    ]
    shown = chat([*lines, ":patient", ":month"], "--study", ".", folder=tmp_path)
    assert "About: Friend" in shown
    assert "Question" not in shown.partition("> I have crashed")[2].partition("> I am back")[0]
    assert shown.count("Short: 3 questions.") == 2
    assert sorted(each.name for each in tmp_path.iterdir()) == ["instruments", "study.toml"]


@pytest.fixture
async def address(tmp_path):
    process = await asyncio.create_subprocess_exec(*DEMO, stdout=subprocess.PIPE, cwd=tmp_path)
    first_line = await asyncio.wait_for(process.stdout.readline(), 60)
    yield re.search(r"http://127\.0\.0\.1:\d+/", first_line.decode())[0]
    process.send_signal(signal.SIGINT)
    assert await asyncio.wait_for(process.wait(), 60) == 0


async def test_funcap27_in_the_browser_and_the_reminder_a_month_later(page, address):
    async def tap(label):
        await tap_in_the_demo(page, label)

    await page.goto(address)
    for label in ("Start", "I agree", "Good · all 27", "Begin"):
        await tap(label)
    for number in range(1, 28):
        await expect(page.get_by_text(f"· {number} of 27")).to_be_visible()
        if number == 2:
            await tap("4")
        else:
            await page.get_by_role("textbox").first.fill("4")
            await page.keyboard.press("Enter")
    await expect(page.get_by_text("▰▰▰▰▰▰▰▱▱▱ 4.0").first).to_be_visible()
    await tap("Chart")
    await expect(page.get_by_role("img").last).to_be_visible()
    await tap("+1 month")
    await expect(page.get_by_role("button", name="Very low · 3 questions")).to_be_visible()
