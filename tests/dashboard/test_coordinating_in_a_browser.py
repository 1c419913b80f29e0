"""A manager does each job in the demo, and the phone beside it shows the result."""

from datetime import UTC, datetime

from playwright.async_api import expect

from tests.browser import DESKTOP, PHONE, serious_violations, tap_in_the_demo
from tests.dashboard.test_browser import command, fits, go_to, log_in


async def is_usable(page):
    await page.set_viewport_size(PHONE)
    assert await fits(page), page.url
    assert await serious_violations(page) == [], page.url
    await page.set_viewport_size(DESKTOP)


async def test_each_job_shows_on_the_phone(page):
    async with command("demo", lines=3) as printed:
        phone = await page.context.new_page()
        await phone.goto(printed["Chat"])
        await phone.get_by_role("button", name="Start").first.click()
        for label in ("I agree", "Good · all 27", "Begin", "0"):
            await tap_in_the_demo(phone, label)
        await expect(phone.get_by_text("2 of 27")).to_be_visible()

        async def press(name, said):
            await is_usable(page)
            await page.get_by_role("button", name=name).last.click()
            await expect(page.get_by_role("status").first).to_contain_text(said)

        async def choose(name):
            await page.get_by_role("navigation", name="Actions").get_by_text(name).click()

        async def on_the_phone(text, typed=None):
            if typed:
                await phone.get_by_role("textbox").first.fill(typed)
                await phone.keyboard.press("Enter")
            await expect(phone.get_by_text(text).last).to_be_visible(timeout=20_000)

        await log_in(page, printed["Dashboard"], printed["Dashboard secret"])
        await is_usable(page)
        await go_to(page, "Today")
        await is_usable(page)
        alert = page.locator("li.alert").first
        code = await alert.locator("strong").inner_text()
        assert not code.startswith("invented")
        await alert.get_by_role("link", name="Message").click()
        await page.get_by_role("textbox").fill("We will ring you <today>.")
        await page.get_by_label("Send it now").check()
        await press("Send", "within seconds")
        await on_the_phone("We will ring you <today>.")
        await alert.get_by_label("What was done").fill("Wrote to them")
        await alert.get_by_role("button", name="Acknowledge").click()
        await expect(page.get_by_role("status")).to_contain_text("Acknowledged")

        await page.goto(f"{printed['Dashboard']}participants/{code}")
        for name, button, said in [
            ("Extend", "Extend", "is open until"),
            ("Pause", "Pause", "Paused"),
            ("Resume", "Resume", "Resumed"),
            ("Note", "Save the note", "Noted"),
        ]:
            await choose(name)
            for box in await page.locator("[name=reason], [name=text]").all():
                await box.fill("Rang them")
            await press(button, said)
        await choose("Set fields")
        await page.get_by_label("site").select_option("north")
        await press("Save", "Set site")

        await choose("Enter a form")
        await page.get_by_role("link", name="FUNCAP27, baseline").click()
        await page.get_by_label("By phone").check()
        await page.get_by_label("Answered on").fill(str(datetime.now(UTC).date()))
        await page.get_by_label("Reason").fill("Too ill for the screen")
        for select in await page.get_by_role("combobox").all():
            await select.select_option("2")
        await press("Enter the form", "complete")
        await on_the_phone("The study team has entered the answers", "/start")

        await choose("Correct answers")
        await page.get_by_role("link", name="FUNCAP27, baseline").click()
        await page.get_by_role("combobox").first.select_option("1")
        await page.get_by_label("Reason").fill("A slip")
        await press("Save the corrections", "Corrected a1")
        await on_the_phone("The study team has corrected an answer", "/start")
        await is_usable(page)

        await go_to(page, "Messages")
        await page.get_by_role("textbox").first.fill("The clinic has moved.")
        await page.get_by_label("Send it now").check()
        await page.get_by_label("Only if").fill("site = 'north'")
        await press("Preview", "It goes to")
        await press("Send to", "Queued")
        await on_the_phone("The clinic has moved.")

        await page.goto(f"{printed['Dashboard']}participants/{code}")
        await choose("Withdraw")
        await page.get_by_label("Lost to follow-up").check()
        await page.get_by_label("Final").check()
        await press("Withdraw", "cannot take part again")
        await on_the_phone("Taking part has ended", "/start")

        for section in ("Participants", "Burden", "Invitations", "Downloads", "Flow"):
            await go_to(page, section)
            await is_usable(page)
        await expect(page.get_by_role("row", name="Lost to follow-up 1")).to_be_visible()
