from pathlib import Path

import pytest
from playwright.async_api import expect

from bot.simulator.controls import CHAT_IDS
from bot.simulator.page import add_chat_page
from tests.browser import DESKTOP, PHONE, open_page
from tests.simulator.toy import Toy

SEND = {"do": "send", "phone": "patient", "text": "Hello"}


@pytest.fixture
async def toy():
    toy = Toy()
    add_chat_page(toy.sim, toy, title="A <b>study</b>")
    async with toy.running():
        yield toy


async def start(page, toy):
    await page.goto(toy.sim.url)
    phone = page.get_by_role("region", name="Patient's phone")
    await press(phone, "Start")
    await expect(phone.locator(".card strong")).to_have_text("energy")
    return phone


async def press(within, name):
    await within.get_by_role("button", name=name, exact=True).click()


async def write(phone, text):
    await phone.get_by_role("textbox").fill(text)
    await phone.get_by_role("textbox").press("Enter")


async def test_a_chat_with_taps_commands_and_jumps(toy):
    async with open_page(PHONE) as page:
        phone = await start(page, toy)
        last = phone.locator(".from-bot").last
        await press(page, "More")
        await expect(page.get_by_text("Throwaway data")).to_be_visible()
        await expect(page.get_by_role("link", name="Dashboard")).to_be_visible()

        await phone.get_by_role("link", name="/help").click()
        await expect(page.get_by_text("Throwaway data")).to_be_hidden()
        await expect(last).to_contain_text("Heard /help in en")
        await press(phone, "Good · all 27")
        await expect(phone.get_by_role("status")).to_have_text("Saved")
        await expect(phone.locator(".text").nth(1)).to_have_text("Tapped Good · all 27")
        await expect(phone.locator(".card")).to_be_focused()

        await phone.get_by_label("Phone language").select_option("nb")
        await press(phone, "Menu")
        await phone.get_by_role("button", name="Hjelp").click()
        await expect(last).to_contain_text("Heard /help in nb")

        await press(page, "+1 day")
        await press(page, "+1 month")
        await expect(page.locator("#now")).to_have_text("Sat 1 Mar 2031, 15:00")
        days = ["Friday 31 January 2031", "Saturday 1 February 2031", "Saturday 1 March 2031"]
        await expect(phone.locator(".day")).to_have_text(days)
        await expect(phone.locator(".sound")).to_have_count(2)
        await expect(last).to_be_in_viewport(ratio=1)

        await press(phone, "Clear chat")
        await expect(phone.get_by_role("button", name="Start")).to_be_visible()
        await expect(phone.locator(".message, .day")).to_have_count(0)


async def test_text_stays_text_labels_are_cut_and_files_arrive(toy):
    async with open_page(PHONE) as page:
        phone = await start(page, toy)
        label = "<i>A label far too long to share a row</i>"
        html = "😴 &lt;img src=x&gt; <b>a <i>b</i></b> " + "w" * 200
        await toy.say(CHAT_IDS["patient"], html, [[label, "Short"]])
        card = phone.locator(".card").last
        await expect(card).to_contain_text("😴 <img src=x> a b www")
        await expect(card.locator("strong em")).to_have_text("b")
        await expect(phone.get_by_role("heading")).to_have_text("A <b>study</b>")
        overflows = "node => node.scrollWidth > node.clientWidth"
        assert await card.get_by_role("button", name=label).evaluate(overflows)
        assert not await phone.get_by_role("log").evaluate(overflows)
        assert not await page.locator("html").evaluate(overflows)

        await write(phone, "/files")
        await expect(phone.get_by_role("img")).to_have_js_property("naturalWidth", 640)
        async with page.expect_download() as download:
            await phone.get_by_role("link", name="Download").click()
        assert Path(await (await download.value).path()).read_bytes() == b"%PDF"


async def test_a_start_link_opens_on_the_other_phone(toy):
    async with open_page(DESKTOP) as page:
        patient = await start(page, toy)
        carer = page.get_by_role("region", name="Carer's phone")
        await expect(carer).to_be_hidden()
        await press(page, "Add a carer's phone")
        await write(patient, "/carer")
        await patient.get_by_role("link", name="t.me").click()
        await expect(carer).to_contain_text("Heard /start Ab-1_ in en")
        await expect(patient).to_be_visible()

        await page.set_viewport_size(PHONE)
        await expect(patient).to_be_hidden()
        await press(page, "+1 day")
        await press(page, "More has news")
        await press(page, "Patient has news")
        await expect(patient.get_by_text("A reminder")).to_be_in_viewport()
        await expect(carer).to_be_hidden()

        await toy.sim.stop()
        await expect(page.get_by_role("alert")).to_contain_text("The demo has stopped")


@pytest.mark.parametrize(
    ("request_options", "status"),
    [
        ({"json": SEND}, 204),
        ({"json": SEND, "headers": {"Host": "rebound.invalid"}}, 403),
        ({"json": SEND, "headers": {"Origin": "http://elsewhere.invalid"}}, 403),
        ({"json": SEND, "headers": {"Origin": "null"}}, 403),
        ({"json": SEND, "headers": {"Content-Type": "text/plain"}}, 403),
        ({"data": "{", "headers": {"Content-Type": "application/json"}}, 400),
        ({"json": SEND | {"phone": "nobody"}}, 400),
        ({"json": SEND | {"text": 5}}, 400),
    ],
)
async def test_only_the_page_itself_can_act(toy, http, request_options, status):
    response = await http.post(f"{toy.sim.url}/demo/act", **request_options)
    assert response.status == status
    assert bool(toy.sim.person(CHAT_IDS["patient"]).messages) is (status == 204)


@pytest.mark.parametrize("path", ["/", "/demo/state", "/demo/files/patient/1"])
async def test_nothing_is_shown_under_a_foreign_host_name(toy, http, path):
    response = await http.get(toy.sim.url + path, headers={"Host": "rebound.invalid"})
    assert response.status == 403
