"""Nobody sees or changes what is not theirs, on any route."""

import re
from types import SimpleNamespace

import pytest

from bot.channels.web.app import BODY_LIMIT, ROUTES
from bot.storage.database.folder import database_path
from tests.support.live import NO_SLIP_GUARD
from tests.support.mail_server import link_in
from tests.support.pages import decrypted_pages
from tests.support.world import KEY
from tests.web.conftest import ADDRESS, web_link_on

# On the owner's pages, and on nobody else's.
THEIRS = re.compile(rb"3\.0|PNG|BEGIN:VCALENDAR|invented\.reader")
_TABLES = ("answers", "roles", "accounts", "web_keys", "web_messages", "invitations", "consents")


def stored(site, account=None):
    if account is None:
        return {table: site.rows(f"SELECT * FROM {table}") for table in _TABLES}
    return {
        table: [row for row in rows if {*row} & {*account}] for table, rows in stored(site).items()
    }


@pytest.fixture
async def owner(site):
    """Has a chart on their page, and one link of each kind. A carer of theirs was removed."""
    browser = await site.resting_with_mail(link=site.invite("P1"))
    await site.wait(days=1)
    carer = await site.browser().join(web_link_on(await browser.choose("/carer")), energy=None)
    await browser.choose("/carer")
    await browser.tap("Let them see my scores", "Done", "Good")
    question = browser.page
    await browser.tap(*["3"] * 24)
    await carer.choose("/results")
    assert THEIRS.search((await carer.tap("Chart")).body)
    await browser.choose("/carer")
    await browser.tap("Remove my carer", "Yes, end it")
    await browser.choose("/results")
    summary = await browser.tap("Chart")
    mail = site.mail.reminders[0]
    paths = {
        "/join/{secret}": site.invite("P1", again=True),
        "/in/{secret}": link_in(mail),
        "/stop/{secret}": link_in(mail, "stop"),
        "/file/{number:[0-9]{1,15}}": summary.pictures[0],
    }
    taps = [fields for page in (question, summary) for _label, _path, fields in page.buttons]
    ids = site.rows("SELECT participant_id, account_id FROM roles")[0]
    return SimpleNamespace(browser=browser, carer=carer, paths=paths, taps=taps, ids=ids)


def forms_for(route, owner):
    every = {"where": "everywhere", "make": "1", "go": "1", "text": "nobody@example.org"}
    return [*owner.taps, {"command": "results"}] if route.path == "/" else [every]


async def test_the_owner_reaches_every_page_and_no_get_changes_anything(site, owner):
    before, seen = stored(site), set()
    for route in (each for each in ROUTES if each.method == "GET"):
        for method in ("HEAD", "GET"):
            page = await owner.browser.fetch(method, owner.paths.get(route.path, route.path))
            assert page.status == 200, route.path
        assert (page.headers["Cache-Control"] == "no-store") != route.path.endswith(".css")
        assert page.headers["Referrer-Policy"] == "no-referrer"
        assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")
        seen |= {*THEIRS.findall(page.body)}
    assert seen >= {b"3.0", b"PNG", b"BEGIN:VCALENDAR"}
    assert stored(site) == before


@pytest.mark.parametrize("who", ["another", "removed carer", "erased"])
async def test_others_see_and_change_nothing_of_the_owners(site, owner, who):
    browser = owner.carer
    if who != "removed carer":
        browser = await site.browser().join(energy=None)
        await browser.choose("/leave")
    token = browser.page.box[1]["token"]
    if who == "erased":
        cookies = {each.key: each.value for each in browser.http.cookie_jar}
        assert "Deleted." in (await browser.tap("Delete everything", "Yes, delete")).text
        browser.http.cookie_jar.update_cookies(cookies)  # A copy of their cookie is no use.
    before = stored(site, owner.ids)
    for route in ROUTES:
        # A link's secret is itself a key, so these people have only a guess at one.
        path = owner.paths.get(route.path, route.path)
        path = route.path.replace("{secret}", "0" * 32) if "{secret}" in route.path else path
        if route.method == "GET":
            pages = [await browser.fetch("GET", path)]
        else:
            forms = (each | {"token": token} for each in forms_for(route, owner))
            pages = [await browser.post(path, each) for each in forms]
        for page in pages:
            assert page.status < 500
            is_their_own_calendar = (who, path) == ("another", "/dates.ics")
            assert is_their_own_calendar or not THEIRS.search(page.body), route
    assert stored(site, owner.ids) == before


async def test_a_scanner_that_has_every_link_learns_and_spends_nothing(site, owner):
    before = stored(site)
    for route in ROUTES:
        path = owner.paths.get(route.path, route.path)
        for method in ("HEAD", "GET"):
            page = await site.browser().fetch(method, path)
            assert page.status < 500
            assert not THEIRS.search(page.body), route
        if route.method == "POST" and route.is_from_a_page:
            for fields in forms_for(route, owner):
                assert (await site.browser().post(path, fields)).status == 403, route
    assert stored(site) == before


@pytest.mark.parametrize(
    "headers", [{}, {"Origin": "https://other.example"}, {"Sec-Fetch-Site": "same-site"}]
)
async def test_a_post_from_another_site_is_refused(site, owner, headers):
    """Another site can use a token of its own. With the owner's, the browser gives it away."""
    its_own = (await site.browser().open()).form("I agree")[1]["token"]
    token, before = owner.taps[0]["token"] if headers else its_own, stored(site)
    for route in (each for each in ROUTES if each.method == "POST" and each.is_from_a_page):
        for fields in forms_for(route, owner):
            path = owner.paths.get(route.path, route.path)
            page = await owner.browser.post(path, fields | {"token": token}, headers=headers)
            assert (page.status, page.headers.get("Set-Cookie")) == (403, None), route
    assert stored(site) == before


async def test_a_link_opens_only_what_it_is_for(site, owner):
    for kind, secret in (
        ("in", "/stop/{secret}"),
        ("in", "/join/{secret}"),
        ("join", "/in/{secret}"),
    ):
        assert (await site.browser().open(f"/{kind}/{owner.paths[secret][-32:]}")).status == 404
    browser, name = site.browser(), next(iter(owner.browser.http.cookie_jar)).key.rpartition("-")[0]
    browser.http.cookie_jar.update_cookies({f"{name}-session": owner.paths["/in/{secret}"][-32:]})
    assert "I agree" in (await browser.open()).labels


async def test_an_invitation_is_spent_by_agreeing_and_then_leads_home_or_to_help(site):
    link, browser = site.invite("P1"), site.browser()
    path, fields = (await browser.open(link)).form("I agree")
    visitor = {each.key: each.value for each in browser.http.cookie_jar}
    await site.browser().post(path, fields, cookies=visitor, allow_redirects=False)  # Reply lost.
    assert "How is your energy" in (await browser.post(path, fields)).text
    assert "How is your energy" in (await browser.open(link)).text
    assert site.rows("SELECT code FROM participants") == [("P1",)]
    page = await site.browser().open(link)
    assert (page.status, "open your personal link" in page.text) == (404, True)


@pytest.mark.parametrize(
    ("choice", "still_in"),
    [
        ("Sign out here", [False, True, True]),
        ("Sign out everywhere else", [True, False, False]),
        ("Sign out everywhere", [False, False, False]),
    ],
)
async def test_signing_out(site, choice, still_in):
    here, there = await site.browser().join(), site.browser()
    await there.open(link := web_link_on(await here.choose("My personal link")))
    await there.tap("Continue")
    cookies = {each.key: each.value for each in here.http.cookie_jar}
    await here.open("/sign-out")
    await here.tap(choice)
    here.http.cookie_jar.update_cookies(cookies)
    found = ["1 of 27" in (await each.open()).text for each in (here, there)]
    assert [*found, (await site.browser().open(link)).status == 200] == still_in


async def test_a_restore_brings_back_no_session_link_or_address(site, pacebot_here, monkeypatch):
    monkeypatch.setattr("bot.cli.restore.system_clock", site.clock)
    lost, kept = await site.resting_with_mail(), site.browser()
    await site.wait(days=1)
    links = [link_in(site.mail.reminders[0]), web_link_on(await lost.choose("My personal link"))]
    await kept.open(links[0])
    await kept.tap("Continue")
    pacebot_here(site, "backup", backup := site.folder.parent / "backup.db")
    await kept.open("/sign-out")
    await kept.tap("Sign out everywhere else")
    await kept.choose("/settings")
    await kept.tap("E-mail reminders", "Delete the address")
    await site.stop()
    assert ADDRESS not in pacebot_here(site, "restore", backup, "--force")
    await site.start()
    assert "I agree" in (await lost.open()).labels
    assert [(await site.browser().open(each)).status for each in links] == [404, 404]
    assert site.rows("SELECT email FROM accounts") == [(None,)]
    await kept.open()
    assert "24 left" in (await kept.tap("Continue")).text


async def test_erasure_leaves_no_trace_of_the_address_and_ends_every_link(site):
    browser = await site.resting_with_mail()
    await site.wait(days=1)
    links = [link_in(site.mail.reminders[0]), web_link_on(await browser.choose("My personal link"))]
    await browser.choose("/leave")
    await browser.tap("Delete everything")
    await site.bot.jobs.clear_wal()
    assert ADDRESS.encode() in decrypted_pages(database_path(site.folder), KEY)
    await browser.tap("Yes, delete")
    await site.bot.jobs.clear_wal()
    assert ADDRESS.encode() not in decrypted_pages(database_path(site.folder), KEY)
    assert [(await site.browser().open(each)).status for each in links] == [404, 404]


async def test_bad_and_oversized_requests_are_refused_in_words(site):
    browser = await site.browser().join()
    token = f"token={browser.page.box[1]['token']}"
    form = {"Content-Type": "application/x-www-form-urlencoded"}

    async def in_pieces():
        for _ in range(100):
            yield b"a" * 1000

    for status, body, headers in [
        (413, f"{token}&text={'a' * BODY_LIMIT}", form),
        (413, in_pieces(), form),
        (415, "{}", {"Content-Type": "application/json"}),
        (400, f"{token}&text=%ff", form),
        (400, b"\xff", form),
        (400, token + "&a=1" * 50, form),
        (400, token, form),
        (403, "token=%C3%B8&text=3", form),
    ]:
        page = await browser.post("/", body, headers=headers)
        assert (page.status, "saved" in page.text) == (status, True)
    for junk in ("", "1|a|9|9|9|9|9", "1|ja|en", "1|js|\u202e|9|ø", "1|r|1|pdf|" + "9" * 30):
        assert (
            await browser.post("/", f"{token}&tap={junk}&on=x&seen=-1", headers=form)
        ).status == 200
    assert (await browser.open("/nothing")).status == 404
    assert (await browser.fetch("PUT", "/")).status == 405
    assert site.answers() == []


async def test_joining_and_wrong_links_are_limited(site):
    for _ in range(30):
        await site.browser().join(energy=None)
    assert "try again in 60 minutes" in (await site.browser().join(energy=None)).text
    browser = site.browser(**{"X-Forwarded-For": "192.0.2.1"})  # Believed only behind HTTPS.
    statuses = [(await browser.open(f"/in/{number:032}")).status for number in range(21)]
    assert statuses == [404] * 20 + [429]
    assert "How is your energy" in (await browser.join(site.invite("P1"), energy=None)).text


async def test_behind_https_cookies_are_bound_to_the_host_and_limits_go_by_the_proxy(stopped):
    (stopped.folder / ".env").unlink()
    (stopped.folder / "study.toml").write_text(
        f'{NO_SLIP_GUARD}[web]\nurl = "https://study.example"'
    )
    site = await stopped.start()
    cookie = (await site.browser().open()).headers["Set-Cookie"]
    assert re.fullmatch(
        r"__Host-visitor=\w+; HttpOnly; Max-Age=\d+; Path=/; SameSite=Lax; Secure", cookie
    )

    async def guess(chain):
        return (await site.browser(**{"X-Forwarded-For": chain}).open("/in/x")).status

    assert [await guess(f"192.0.2.{each}, 198.51.100.1") for each in range(21)][-2:] == [404, 429]
    assert await guess("198.51.100.2") == 404
