"""A real browser for tests: the system's Chromium, driven by Playwright."""

import asyncio
import os
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from playwright.async_api import Page, async_playwright

SETTING = "PACEBOT_CHROMIUM"
PHONE = {"width": 390, "height": 844}
SMALL_PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 860}
_PAST_THE_SLIP_GUARD = 0.8  # Seconds.
_AXE = Path(__file__).parent / "peers/node_modules/axe-core/axe.min.js"
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"


def find_chromium() -> str | None:
    if chosen := os.environ.get(SETTING):
        # Whoever names a browser expects the tests to run, so a wrong name is no reason to skip.
        return shutil.which(chosen) or pytest.fail(f"{SETTING} names no program: {chosen}")
    return next(filter(None, map(shutil.which, _NAMES)), None)


@asynccontextmanager
async def open_page(viewport: dict[str, int] = DESKTOP, **options) -> AsyncIterator[Page]:
    """Open a page. A script error or a breach of its content policy fails the test."""
    chromium = find_chromium() or pytest.skip(f"No Chromium on PATH. Install it or set {SETTING}.")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic", _LOOPBACK_ONLY]
        )
        try:
            context = await browser.new_context(viewport=viewport, **options)
            context.set_default_timeout(15_000)
            page = await context.new_page()
            errors, console = [], []
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.on("console", lambda message: console.append(message.text))
            yield page
            assert errors + [line for line in console if "Content Security Policy" in line] == []
        finally:
            await browser.close()


@pytest.fixture
async def page() -> AsyncIterator[Page]:
    async with open_page() as opened:
        yield opened


async def tap_in_the_demo(page: Page, label: str) -> None:
    """Wait for a button of the bot's, and tap it as late as a person would."""
    button = page.get_by_role("button", name=label, exact=True).last
    await button.wait_for()
    await asyncio.sleep(_PAST_THE_SLIP_GUARD)
    await button.click()


def skip_without_axe() -> None:
    """End a test that calls `serious_violations` with this, so that its other checks always run."""
    if not _AXE.exists():
        pytest.skip("No axe-core. Run `npm install --no-package-lock --prefix tests/peers`.")


async def serious_violations(page: Page) -> list[str]:
    """Ask axe-core about the page as it stands."""
    if not _AXE.exists():
        return []
    await page.evaluate(_AXE.read_text(encoding="utf-8"))
    found = await page.evaluate("axe.run({resultTypes: ['violations']}).then(r => r.violations)")
    return [
        f"{each['id']}: {each['nodes'][0]['html']}"
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


async def look_at(page: Page, name: str) -> None:
    """Hold the page to axe-core and to the screen's width, on a phone and wide.

    Set PICTURES to a folder to get a picture of each.
    """
    for size in (SMALL_PHONE, DESKTOP):
        await page.set_viewport_size(size)
        assert await serious_violations(page) == [], name
        assert await page.evaluate("document.body.scrollWidth") <= size["width"], name
        if folder := os.environ.get("PICTURES"):
            await page.screenshot(path=f"{folder}/{name}-{size['width']}.png", full_page=True)
