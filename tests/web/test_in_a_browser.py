"""The page in Chromium."""

import re

import pytest

from bot.catalogues import catalogue_path
from tests.browser import SMALL_PHONE, open_page, serious_violations, skip_without_axe
from tests.support.live import HASTY, NO_SLIP_GUARD
from tests.support.mail_server import code_in, link_in
from tests.web.conftest import ADDRESS
from tests.web.test_chat import DIARY

_FOCUSED = "document.querySelector('a:focus-visible, button:focus-visible')?.innerText ?? ''"
_TOO_SMALL = """[...document.querySelectorAll('button, input:not([type=hidden]), nav a, .way')]
    .filter(each => Math.min(each.offsetWidth, each.offsetHeight) < 44)
    .map(each => each.outerHTML)"""


async def tap(page, *labels):
    for label in labels:
        name = re.compile(rf"(^|· ){re.escape(label)}($| ·)".replace("/", r"\/"))
        async with page.expect_navigation():
            await page.get_by_role("button", name=name).click()


async def type_in(page, text):
    await page.get_by_role("textbox").fill(text)
    await tap(page, "Send")


@pytest.mark.parametrize("javascript", [True, False])
async def test_from_a_link_to_the_pdf_by_way_of_a_mail_and_another_browser(command, javascript):
    _code, said = await command.run("invite", "--channel", "web")
    await command.start(launcher=HASTY)
    await command.until_logged("Serving")
    async with open_page(SMALL_PHONE, java_script_enabled=javascript) as page:
        await page.goto(re.search(r"http\S+", said)[0])
        await tap(page, "I agree", "Very low", "Begin", "4", "4", "4", "Remind me by e-mail")
        await type_in(page, ADDRESS)
        await type_in(page, code_in(await command.mail.until_mail(1)))
        assert "A reminder comes tomorrow" in await page.inner_text("main")
    command.pass_time(days=1, minutes=1)
    mail = await command.mail.until_mail(2)
    async with open_page(SMALL_PHONE, java_script_enabled=javascript) as page:
        await page.goto(link_in(mail))
        await tap(page, "Continue", "Good", *["4"] * 24, "Chart")
        assert (await page.get_by_role("img").bounding_box())["height"] > 200
        await tap(page, "PDF")
        async with page.expect_download() as download:
            await page.get_by_role("link", name=".pdf").click()
        assert (await (await download.value).path()).read_bytes().startswith(b"%PDF")
    assert (command.answers(), len(command.mail.reminders)) == ([4] * 27, 1)


async def test_the_keyboard_alone_works_and_going_back_stores_nothing_twice(site):
    async def press(label):
        for _ in range(20):
            await page.keyboard.press("Tab")
            if (await page.evaluate(_FOCUSED)).startswith(label):
                async with page.expect_navigation():
                    return await page.keyboard.press("Enter")
        pytest.fail(f"Tab does not reach {label}")

    async with open_page(SMALL_PHONE) as page:
        await page.goto(site.url)
        for label in ("I agree", "Good", "Begin", "2"):
            await press(label)
        while await page.evaluate("document.activeElement.id") != "text":
            await page.keyboard.press("Tab")
        async with page.expect_navigation():
            await page.keyboard.type("5\n")
        await page.reload()
        await page.go_back()
        await page.go_forward()
        assert "3 of 27" in await page.inner_text("main")
        await press("Menu")
        await press("Pause for now")
        assert "2 of 27 saved" in await page.inner_text("main")
    assert site.answers() == [2, 5]


async def each_kind_of_page(site, page):
    """Yield a name as each stands in the browser."""
    await page.goto(site.url)
    yield "consent"
    for label in ("I agree", "Very low", "Begin", "4"):
        await tap(page, label)
        yield label
    await type_in(page, "what does this mean")
    yield "refusal"
    await tap(page, "4", "4")
    yield "rest"
    await tap(page, "Remind me by e-mail")
    yield "address"
    await type_in(page, ADDRESS)
    yield "code"
    await tap(page, "Later", "My personal link")
    yield "link"
    await page.goto(site.url)
    await tap(page, "Continue", *["4"] * 3, "Continue")
    while not await page.get_by_role("button", name="Chart").count():
        await tap(
            page, "4" if await page.get_by_role("button", name="Skip").count() else "Continue"
        )
    yield "summary"
    for label in ("Chart", "PDF"):
        await tap(page, label)
        yield label
    for path in ("menu", "help", "sign-out", "earlier", "nothing"):
        await page.goto(f"{site.url}/{path}")
        yield path
    for name in ("/carer", "/crash", "/leave", "/settings"):
        await page.goto(f"{site.url}/menu")
        await tap(page, name)
        yield name
    await tap(page, "Reminder time: 14:00")
    yield "time"
    await page.context.clear_cookies(name=re.compile("session"))
    await page.goto(f"{site.url}/in/wrong")
    yield "dead link"


@pytest.mark.parametrize(("colours", "text_size"), [("dark", 100), ("light", 200)])
async def test_every_kind_of_page_fits_320_pixels_and_passes_axe(site, colours, text_size):
    faults = {}
    async with open_page({"width": 320, "height": 640}) as page:
        if colours == "light":
            await page.goto(f"{site.url}/menu")
            await tap(page, "Light colours")
        async for name in each_kind_of_page(site, page):
            await page.evaluate(f"document.documentElement.style.fontSize = '{text_size}%'")
            is_wide = await page.evaluate("document.documentElement.scrollWidth > 320")
            found = await serious_violations(page) + await page.evaluate(_TOO_SMALL)
            faults[name] = found + ["too wide"] * is_wide
    assert len(faults) > 20
    assert {name: found for name, found in faults.items() if found} == {}
    skip_without_axe()


async def test_arabic_runs_from_right_to_left_and_a_long_answer_has_room(stopped):
    (stopped.folder / "instruments").mkdir()
    diary = DIARY.replace('"How was the day?"', '{ ar = "FUNCAP كيف كان يومك؟" }')
    diary = diary.replace('"How was the night?"', '{ ar = "كيف كانت ليلتك؟" }')
    (stopped.folder / "instruments/diary.toml").write_text(diary, encoding="utf-8")
    (catalogue := catalogue_path(stopped.folder / "locales", "ar")).parent.mkdir(parents=True)
    catalogue.write_text('msgid "Menu"\nmsgstr "القائمة"\n', "utf-8")
    stopped.write_study(NO_SLIP_GUARD.replace("funcap27", "diary"), 'languages = ["ar"]')
    await stopped.start()
    async with open_page(SMALL_PHONE) as page:
        await page.goto(stopped.url)
        await tap(page, "I agree", "Good enough")
        assert await page.get_attribute("html", "dir") == "rtl"
        assert await page.locator("p.bold").evaluate("each => each.matches(':dir(rtl)')")
        await type_in(page, "جيد\nجدا")
    assert stopped.rows("SELECT value ->> '$' FROM answers") == [("جيد\nجدا",)]
