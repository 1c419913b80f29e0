"""The demo offers the web chat, and shows the mails that it would send."""

import asyncio
import re

from tests.dashboard.test_browser import command
from tests.web.browsing import Browser


async def test_a_code_and_a_reminder_appear_on_its_page_of_mails():
    async with command("demo", lines=5) as printed:
        browser = Browser(printed["Web chat"])
        async with browser.http:
            await browser.open()
            for label in ("I agree", "Very low", "Begin", "3", "3", "3", "Remind me by e-mail"):
                await asyncio.sleep(0.55)  # Past the guard against a second tap.
                await browser.tap(label)
            await browser.type("invented@example.org")
            async with asyncio.timeout(60):
                while not (code := re.search(r"\b\d{6}\b", await mails(browser, printed))):
                    await asyncio.sleep(0.1)
            await browser.type(code[0])
            for _ in range(3):  # More than a clock may leap at once.
                await browser.fetch(
                    "POST", printed["Chat"] + "demo/act", json={"do": "jump", "by": "month"}
                )
            link = re.search(r"http\S+/in/\w+", await mails(browser, printed))[0]
            browser.http.cookie_jar.clear()
            await browser.open(link)
            assert "Welcome back" in browser.text
            assert "FUNCAP27" in (await browser.tap("Continue")).text


async def mails(browser, printed):
    return (await browser.fetch("GET", printed["E-mails"])).text
