import asyncio
import subprocess

import aiohttp
import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.dashboard.app import RULES
from bot.storage.database.key import find_key, has_key
from bot.study.loader import load_study
from tests.browser import skip_without_axe
from tests.settings.conftest import PAST_THE_SLIP_GUARD
from tests.support.live import PATIENCE, shows
from tests.support.mail_server import PASSWORD


async def finish_on_telegram(person, link):
    person.send(f"/start {link.rpartition('=')[2]}")
    for label in ("I agree", "Good", "Begin"):
        await person.until(
            lambda label=label: person.card and any(label in each for each in person.card.labels),
            PATIENCE,
        )
        await asyncio.sleep(PAST_THE_SLIP_GUARD)
        person.tap(label)
    for number in range(1, 28):
        await person.until(lambda number=number: shows(person, f"{number} of 27"), PATIENCE)
        await asyncio.sleep(PAST_THE_SLIP_GUARD)
        person.tap("2")
    await person.until(lambda: any("▱ 2.0" in each.text for each in person.messages), PATIENCE)


async def finish_in_a_browser(patient, link):
    await patient.page.goto(link)
    for label in ("I agree", "Good", "Begin", *["4"] * 27):
        await asyncio.sleep(PAST_THE_SLIP_GUARD)
        await patient.page.get_by_role("button", name=label).first.click()
    await patient.page.get_by_text("4.0").first.wait_for()


async def test_from_the_link_to_a_first_summary_by_each_channel(server, nurse):
    await nurse.page.goto(server.link)
    await nurse.look("purpose")
    await nurse.press("A clinic")
    await nurse.look("about")
    await nurse.fill(title="Invented clinic", personal__run_by="The invented clinic")
    await nurse.fill(contact="clinic@example.org", safety__help="Invented helpline: 000")
    await nurse.fill(timezone="Europe/Oslo")
    await nurse.press("Next")
    assert "27 questions. For the most ill, that is 9 sittings of up to 3." in await nurse.text()
    await nurse.look("questionnaires")
    await nurse.press("Next")
    await nurse.fill_in_mail()
    await nurse.fill(token=f"Done! Use this token: {server.sim.token} Keep it secure.")
    await nurse.look("channels")
    await nurse.press("Test and go on")
    assert "Telegram works" in await nurse.text()
    assert server.mail.recipients == ["clinic@example.org"]
    await nurse.look("key")
    assert not server.folder.exists()
    assert not has_key(server.folder)
    await nurse.save_the_key()
    await nurse.press("Finish the set-up")
    await nurse.look("start")
    assert find_key(server.folder).digits == nurse.key

    await nurse.press("Try the chat")
    assert "It is run by The invented clinic" in await nurse.text()
    for label in ("I agree", "Good", "Begin", "3"):
        await nurse.press(label)
    assert "2 of 27" in await nurse.text()
    await nurse.look("try")
    assert server.rows("SELECT * FROM participants") == []

    by_telegram, by_web = await nurse.invite("Invite to Telegram"), await nurse.invite()
    await nurse.look("link")
    await asyncio.gather(
        finish_on_telegram(server.sim.person(1001), by_telegram),
        finish_in_a_browser(await nurse.elsewhere(), by_web),
    )
    await nurse.press("Participants")
    totals = await nurse.page.locator("tbody td.number").all_inner_texts()
    assert sorted(totals) == ["2.0", "4.0"]
    for secret in (server.sim.token, PASSWORD, nurse.key, nurse.secret):
        assert secret not in server.log
    skip_without_axe()


async def test_the_qr_code_holds_the_link(server, nurse, tmp_path):
    link = await (await nurse.set_up()).invite()
    await nurse.page.locator(".qr img").screenshot(path=tmp_path / "code.png")
    try:
        read = subprocess.run(
            ["zbarimg", "-q", "--raw", tmp_path / "code.png"], capture_output=True
        )
    except FileNotFoundError:
        pytest.skip("zbarimg is not installed")
    assert read.stdout.decode().strip() == link


async def test_the_link_works_once_and_nothing_else_makes_a_study(server, nurse):
    everything = {"purpose": "clinic", "name": "Intruder", "proof": "", "web": "on"}
    async with aiohttp.ClientSession() as stranger:

        async def status(method, url):
            async with stranger.request(method, url, data=everything, allow_redirects=False) as got:
                return got.status

        others = [*(each.path for each in RULES), "/setup", "/setup/", "/setup/guess?step=key"]
        for url in (*(server.url + path for path in others), server.link[:-1], f"{server.link}/"):
            assert (await status("GET", url), await status("POST", url)) == (404, 404), url
        assert await status("GET", server.link) == 200  # As a preview in a mail program would.
        assert await status("POST", f"{server.link}?step=key") == 403
        assert not server.folder.exists()

        second = await nurse.elsewhere()
        await second.page.goto(server.link)
        await nurse.up_to_the_channels()
        await second.press("A trial")
        assert "in use in another browser" in await second.text()
        await nurse.page.goto(f"{server.link}?step=key")
        assert "How people take part" in await nurse.text()
        await nurse.press("Test and go on")
        await nurse.save_the_key()
        await nurse.press("Finish the set-up")
        assert (await status("GET", server.link), await status("POST", server.link)) == (410, 410)
    await nurse.page.goto(server.link)
    assert "its link works no more" in await nurse.text()
    assert server.rows("SELECT name, is_admin FROM staff") == [("Invented nurse", 1)]

    used = server.link
    await server.stop()
    await server.start()
    assert server.link == f"{server.url}/"
    assert "Set-up" not in server.log
    await second.page.goto(used)
    assert "Log in" in await second.text()
    assert "Overview" in await (await nurse.elsewhere(nurse.secret)).page.title()


async def test_mistakes_in_the_set_up_lose_nothing_that_was_typed(server, nurse):
    await nurse.page.goto(server.link)
    await nurse.press("Myself")
    await nurse.fill(title='<b>"Mine"</b> \\ øæå')
    await nurse.press("Next")
    assert await nurse.problem_beside("personal.run_by") == "Fill this in."
    assert await nurse.problem_beside("timezone") == "Choose one."
    await nurse.look("about-mistakes")
    await nurse.fill(personal__run_by="Me", timezone="Asia/Tokyo")
    await nurse.press("Next")
    await nurse.page.goto(f"{server.link}?step=purpose")
    await nurse.press("A clinic")
    await nurse.press("Next")
    await nurse.unfold()
    await nurse.fill(every__funcap27="")
    await nurse.press("Next")
    assert "at least one" in await nurse.problem_beside("every.funcap27")
    await nurse.fill(every__funcap55="3 months", decline__funcap55="0,4")
    await nurse.press("Next")

    await nurse.fill_in_mail(password="wrong")
    await nurse.fill(token=server.sim.token)
    await nurse.press("Test and go on")
    assert "refused the login" in await nurse.problem_beside("password")
    await nurse.fill(password=PASSWORD)
    await nurse.press("Test and go on")
    await nurse.save_the_key()
    await nurse.fill(proof="123456")
    await nurse.press("Finish the set-up")
    assert "not how the key ends" in await nurse.problem_beside("proof")
    assert not server.folder.exists()
    await nurse.fill(proof=nurse.key.upper())
    await nurse.press("Finish the set-up")

    file = load_study(server.folder).file
    assert (file.title, file.timezone) == ({"*": '<b>"Mine"</b> \\ øæå'}, "Asia/Tokyo")
    assert file.instrument_ids == ["funcap55"]
    assert [each.when for each in file.alerts] == [
        "previous(funcap55.total) - funcap55.total >= 0.4"
    ]
    assert (await nurse.invite("Invite to Telegram")).startswith("https://t.me/")


async def test_a_trial_is_set_up_with_its_protocol_whole(server, nurse):
    await nurse.set_up("A trial")
    file = load_study(server.folder).file
    assert file.fields["arm"].blinded
    assert [each.anchor for each in file.schedule] == ["joining", "dosed", "joining"]
    await nurse.open("/settings/questionnaires")
    assert "Asked: baseline; week4, week13, week26." in await nurse.text()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--url", "http://example.org"], "--url: use https"),
        (["--web-url", "example"], "is not a web address"),
        ([], "there is data here, but no study.toml"),
    ],
)
def test_serve_refuses_what_cannot_work(tmp_path, words, said):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/pacebot.db").write_text("invented")
    result = CliRunner().invoke(main, ["serve", "--study", str(tmp_path), *words])
    assert (result.exit_code, said in result.stderr) == (1, True)
