"""The dashboard in a real browser. Each page costs it a third of a second, so one walk does all."""

import asyncio
import signal
import sys
import zipfile
from contextlib import asynccontextmanager
from datetime import UTC, datetime

from playwright.async_api import expect

from tests.browser import PHONE, serious_violations, skip_without_axe, tap_in_the_demo

SECTIONS = (
    "Today", "Participants", "Flow", "Burden", "Messages", "Invitations", "Downloads", "Overview",
)  # fmt: skip
PEOPLE = 8  # Inventing the demo's 40 takes longer than the whole walk.
PACEBOT = f"""import bot.dashboard.demo, bot.cli.main
bot.dashboard.demo._MOST_PEOPLE = {PEOPLE}
bot.cli.main.main()"""


@asynccontextmanager
async def command(*words, lines):
    """Run pacebot, and give its first lines of output by their labels."""
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-c", PACEBOT, *words, stdout=asyncio.subprocess.PIPE
    )
    try:
        async with asyncio.timeout(60):
            printed = [(await process.stdout.readline()).decode().strip() for _ in range(lines)]
        yield dict(line.split(": ") for line in printed)
    finally:
        process.send_signal(signal.SIGTERM)
        status = await process.wait()
    assert status == 0


async def log_in(page, url, secret):
    await page.goto(url)
    await page.get_by_label("Your secret").fill(secret)
    await page.get_by_role("button", name="Log in").click()
    await expect(page.locator("h1")).to_have_text("Overview")


async def go_to(page, section):
    await page.get_by_role("navigation", name="Sections").get_by_text(section).click()
    await expect(page.locator("h1")).to_contain_text(section.removesuffix("s"))


async def is_usable(page):
    await expect(page.get_by_text("Invented data.")).to_be_visible()
    assert await page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    assert await serious_violations(page) == [], page.url


async def press(page, name, said):
    await is_usable(page)
    await page.get_by_role("button", name=name).last.click()
    await expect(page.get_by_role("status").first).to_contain_text(said)


async def choose(page, action):
    await page.get_by_role("navigation", name="Actions").get_by_text(action).click()


async def shows(phone, text, typed=None):
    if typed:
        await phone.get_by_role("textbox").first.fill(typed)
        await phone.keyboard.press("Enter")
    await expect(phone.get_by_text(text).last).to_be_visible(timeout=20_000)


async def test_a_manager_does_each_job_in_the_demo_and_the_phone_shows_it(page):
    async with command("demo", lines=3) as printed:
        assert list(printed) == ["Chat", "Dashboard", "Dashboard secret"]
        phone, url = await page.context.new_page(), printed["Dashboard"]
        await phone.goto(printed["Chat"])
        assert await phone.get_by_role("link", name="Dashboard").get_attribute("href") == url
        await phone.get_by_role("button", name="Start").first.click()
        for label in ("I agree", "Good · all 27", "Begin", "0"):
            await tap_in_the_demo(phone, label)
        await shows(phone, "2 of 27")

        requested = []
        page.on("request", lambda request: requested.append(request.url))
        await page.set_viewport_size(PHONE)
        await log_in(page, url, printed["Dashboard secret"])
        await answer_the_alert(page)
        await go_to(page, "Participants")
        await is_usable(page)
        await page.locator("tbody a").first.click()
        await expect(page.get_by_text("0 · I cannot do this")).to_be_visible()
        theirs = page.url
        await fill_in_the_short_forms(page)
        await shows(phone, "We will ring you <today>.")
        await enter_and_correct(page, phone)
        await write_to_many(page)
        await invite_and_download(page)
        await shows(phone, "The clinic has moved.")
        await page.goto(theirs)
        await withdraw(page, phone)

        jump = {"do": "jump", "by": "month"}
        assert (await page.request.post(f"{printed['Chat']}demo/act", data=jump)).ok
        for section in ("Burden", "Overview"):
            await go_to(page, section)
            await is_usable(page)
        await expect(page.get_by_text("The bot is running.")).to_be_visible()
        await expect(page.locator("figure")).to_have_count(9)
        await page.get_by_role("button", name="Log out").click()
        await expect(page.get_by_label("Your secret")).to_be_visible()
        assert [each for each in requested if not each.startswith((url, "data:"))] == []
    skip_without_axe()


async def answer_the_alert(page):
    await page.goto(f"{page.url}today?show=all")
    await is_usable(page)
    last_action = page.locator("#due tbody a").last
    await last_action.evaluate("link => scrollTo(0, link.getBoundingClientRect().top - 100)")
    await expect(last_action).to_be_in_viewport(ratio=1)
    alert = page.locator("li.alert").first
    assert not (await alert.locator("strong").inner_text()).startswith("invented")
    await alert.get_by_role("link", name="Message").click()
    await page.get_by_role("textbox").fill("We will ring you <today>.")
    await page.get_by_label("Send it now").check()
    await press(page, "Send", "within seconds")
    await alert.get_by_label("What was done").fill("Wrote to them")
    await alert.get_by_role("button", name="Acknowledge").click()
    await expect(page.get_by_role("status")).to_contain_text("Acknowledged")


async def fill_in_the_short_forms(page):
    for name, button, said in [
        ("Extend", "Extend", "is open until"),
        ("Pause", "Pause", "Paused"),
        ("Resume", "Resume", "Resumed"),
        ("Note", "Save the note", "Noted"),
    ]:
        await choose(page, name)
        await expect(page.locator("h1")).to_contain_text(name)
        for box in await page.locator("[name=reason], [name=text]").all():
            await box.fill("Rang them")
        await press(page, button, said)
    await choose(page, "Set fields")
    await page.get_by_label("site").select_option("north")
    await press(page, "Save", "Set site")


async def enter_and_correct(page, phone):
    await choose(page, "Enter a form")
    await page.get_by_role("link", name="FUNCAP27, baseline").click()
    await page.get_by_label("By phone").check()
    await page.get_by_label("Answered on").fill(str(datetime.now(UTC).date()))
    await page.get_by_label("Reason").fill("Too ill for the screen")
    await page.locator("select").evaluate_all("all => all.forEach(each => each.value = '2')")
    await press(page, "Enter the form", "complete")
    await shows(phone, "The study team has entered the answers", "/start")

    await page.get_by_role("link", name="Correct these").click()
    await page.locator("select").first.select_option("1")
    await page.get_by_label("Reason").fill("A slip")
    await press(page, "Save the corrections", "Corrected a1")
    await shows(phone, "The study team has corrected an answer", "/start")
    await is_usable(page)
    await choose(page, "Correct answers")
    await expect(page.get_by_role("link", name="FUNCAP27, baseline")).to_be_visible()


async def write_to_many(page):
    await go_to(page, "Messages")
    await page.get_by_role("textbox").first.fill("The clinic has moved.")
    await page.get_by_label("Send it now").check()
    await page.get_by_label("Only if").fill("site = 'north'")
    await press(page, "Preview", "It goes to")
    await press(page, "Send to", "Queued")


async def invite_and_download(page):
    await go_to(page, "Invitations")
    await is_usable(page)
    await page.get_by_role("button", name="Make links").click()
    link = await page.locator("tbody code").inner_text()
    async with page.expect_download() as download:
        await page.get_by_role("link", name="Save as CSV").click()
    assert link in (await (await download.value).path()).read_text(encoding="utf-8")

    await go_to(page, "Downloads")
    await is_usable(page)
    async with page.expect_download(timeout=60_000) as download:
        await page.get_by_role("button", name="Download", exact=True).click()
        if await page.locator("h1").inner_text() != "Downloads":  # A slow machine.
            await page.get_by_role("button", name="Save the file").click(timeout=60_000)
    with zipfile.ZipFile(await (await download.value).path()) as archive:
        assert len(archive.read("participants.csv").splitlines()) == 1 + PEOPLE + 1


async def withdraw(page, phone):
    await choose(page, "Withdraw")
    await page.get_by_label("Lost to follow-up").check()
    await page.get_by_label("Final").check()
    await press(page, "Withdraw", "cannot take part again")
    await shows(phone, "Taking part has ended", "/start")
    await go_to(page, "Flow")
    await is_usable(page)
    await expect(page.get_by_role("row", name="Lost to follow-up 1")).to_be_visible()


async def test_every_page_of_a_study_that_never_ran(page, world, pacebot):
    world.forget_having_run()
    secret = pacebot(world, "staff", "add", "coordinator", "--role", "manager").stdout
    options = ("--study", str(world.folder), "--listen", "127.0.0.1:0")
    async with command("dashboard", *options, lines=1) as printed:
        await log_in(page, printed["Dashboard"], secret.strip())
        for section in SECTIONS:
            await go_to(page, section)
        await expect(page.get_by_text("Nobody has joined yet")).to_be_visible()
