import asyncio
import signal
import sys
import zipfile
from contextlib import asynccontextmanager

from playwright.async_api import expect

from tests.browser import PHONE, tap_in_the_demo

SECTIONS = (
    "Today",
    "Participants",
    "Flow",
    "Burden",
    "Messages",
    "Invitations",
    "Downloads",
    "Overview",
)


@asynccontextmanager
async def command(*words, lines):
    """Run pacebot, and give its first lines of output by their labels."""
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "bot", *words, stdout=asyncio.subprocess.PIPE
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


async def fits(page):
    return await page.evaluate("document.documentElement.scrollWidth <= innerWidth")


async def test_a_coordinator_walks_the_demo_and_finds_their_own_answer(page):
    async with command("demo", lines=3) as printed:
        assert list(printed) == ["Chat", "Dashboard", "Dashboard secret"]
        await page.goto(printed["Chat"])
        url = await page.get_by_role("link", name="Dashboard").get_attribute("href")
        assert url == printed["Dashboard"]
        await page.get_by_role("button", name="Start").first.click()
        for label in ("I agree", "Good · all 27", "Begin", "0"):
            await tap_in_the_demo(page, label)
        await expect(page.get_by_text("2 of 27")).to_be_visible()

        requested = []
        page.on("request", lambda request: requested.append(request.url))
        await log_in(page, url, printed["Dashboard secret"])
        jump = {"do": "jump", "by": "month"}
        assert (await page.request.post(f"{printed['Chat']}demo/act", data=jump)).ok
        await page.reload()
        await expect(page.get_by_text("The bot is running.")).to_be_visible()
        await expect(page.locator("figure")).to_have_count(9)
        await page.set_viewport_size(PHONE)
        for section in SECTIONS:
            await go_to(page, section)
            await expect(page.get_by_text("Invented data.")).to_be_visible()
            assert await fits(page), section

        await go_to(page, "Participants")
        await page.locator("tbody a").first.click()
        await expect(page.get_by_text("0 · I cannot do this")).to_be_visible()
        assert await fits(page)

        await go_to(page, "Invitations")
        await page.get_by_role("button", name="Make links").click()
        link = await page.locator("tbody code").inner_text()
        async with page.expect_download() as download:
            await page.get_by_role("link", name="Save as CSV").click()
        assert link in (await (await download.value).path()).read_text(encoding="utf-8")

        await go_to(page, "Downloads")
        async with page.expect_download(timeout=60_000) as download:
            await page.get_by_role("button", name="Download").click()
            if await page.locator("h1").inner_text() != "Downloads":  # A slow machine.
                await page.get_by_role("button", name="Save the file").click(timeout=60_000)
        with zipfile.ZipFile(await (await download.value).path()) as archive:
            assert len(archive.read("participants.csv").splitlines()) == 1 + 40 + 1

        await page.get_by_role("button", name="Log out").click()
        await expect(page.get_by_label("Your secret")).to_be_visible()
        assert [
            each for each in requested if not each.startswith((url, "data:", printed["Chat"]))
        ] == []


async def test_every_page_of_a_study_that_never_ran(page, world, pacebot):
    world.forget_having_run()
    secret = pacebot(world, "staff", "add", "coordinator", "--role", "manager").stdout
    options = ("--study", str(world.folder), "--listen", "127.0.0.1:0")
    async with command("dashboard", *options, lines=1) as printed:
        await log_in(page, printed["Dashboard"], secret.strip())
        for section in SECTIONS:
            await go_to(page, section)
        await expect(page.get_by_text("Nobody has joined yet")).to_be_visible()
