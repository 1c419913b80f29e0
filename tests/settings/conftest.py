"""The real `pacebot serve`, with a simulator and a mail server, and a nurse at a browser."""

import asyncio
import os
import re
from contextlib import AsyncExitStack, closing
from pathlib import Path

import pytest
from playwright.async_api import expect

from bot.simulator.server import Simulator
from bot.storage.database import audit
from bot.storage.database.key import find_key, read_key
from bot.storage.database.opening import open_database
from tests.browser import look_at, open_page
from tests.support.forked import Forked
from tests.support.live import eventually, free_port
from tests.support.mail_server import PASSWORD, MailServer
from tests.web.browsing import Browser

PAST_THE_SLIP_GUARD = 0.55


class Server:
    def __init__(self, scratch, stack, sim, mail):
        self.folder, self._log, self._stack = scratch / "study", scratch / "log", stack
        self.sim, self.mail, self.process = sim, mail, None
        self.port, self.web_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    async def start(self):
        self._log.write_text("")
        words = "--listen", f"127.0.0.1:{self.port}", "--web-listen", f"127.0.0.1:{self.web_port}"
        environment = {"TELEGRAM_API_URL": self.sim.url, "PACEBOT_LOG_LEVEL": "debug"}
        self.process = Forked(
            ("-m", "bot", "serve", "--study", self.folder, *words),
            os.environ | environment,
            self._log,
        )
        found = await eventually(lambda: re.search(r"(?m)^(?:Set-up|Dashboard): (\S+)", self.log))
        self.link = found[1]

    async def stop(self):
        self.process.kill()
        await self.process.wait()

    @property
    def log(self):
        return self._log.read_text("utf-8")

    @property
    def text(self):
        return (self.folder / "study.toml").read_text("utf-8")

    def rewrite(self, old, new):
        assert old in self.text
        (self.folder / "study.toml").write_text(self.text.replace(old, new), "utf-8")

    def rows(self, query):
        with closing(open_database(self.folder, find_key(self.folder))) as db:
            return db.execute(query).fetchall()

    def logged(self, action):
        with closing(open_database(self.folder, find_key(self.folder))) as db:
            return [each for each in audit.entries(db) if each.action == action]

    async def patient(self, link):
        """Join on the web page, and go as far as the first question."""
        browser = Browser(f"http://127.0.0.1:{self.web_port}")
        self._stack.push_async_callback(browser.http.close)
        await browser.open(link)
        for label in ("I agree", "Good", "Begin"):
            await browser.tap(label)
            await asyncio.sleep(PAST_THE_SLIP_GUARD)
        return browser


class Nurse:
    def __init__(self, server, page):
        self.server, self.page, self.seen = server, page, []
        self.secret = self.key = None

    async def press(self, name):
        page = self.page
        target = page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name))
        async with page.expect_navigation():
            await target.first.click()
        self.seen.append(await page.content())

    async def open(self, path):
        await self.page.goto(self.server.url + path)
        self.seen.append(await self.page.content())

    async def fill(self, **values):
        for name, value in values.items():
            field = self.field(name.replace("__", "."))
            if isinstance(value, bool):
                await field.set_checked(value)
            elif await field.evaluate("each => each.tagName") == "SELECT":
                await field.select_option(value)
            else:
                await field.fill(value)

    def field(self, name):
        return self.page.locator(f'[name="{name}"]')

    async def problem_beside(self, name):
        """Read the mistake that the field itself points to."""
        described_by = await self.field(name).get_attribute("aria-describedby")
        assert described_by, await self.text()
        return await self.page.locator(f'[id="{described_by}"]').inner_text()

    async def text(self):
        return " ".join((await self.page.locator("main").inner_text()).split())

    async def unfold(self):
        await self.page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")

    async def look(self, name):
        await look_at(self.page, name)

    async def fill_in_mail(self, password=PASSWORD):
        await self.unfold()
        port, sender = str(self.server.mail.port), "clinic@example.org"
        await self.fill(web__mail_from=sender, host="127.0.0.1", port=port, user="study")
        await self.fill(password=password)

    async def up_to_the_channels(self, purpose="A clinic"):
        await self.page.goto(self.server.link)
        await self.press(purpose)
        if await self.field("personal.run_by").count():
            await self.fill(personal__run_by="The invented clinic")
        await self.fill(title="Invented clinic", timezone="Europe/Oslo")
        await self.press("Next")
        await self.press("Next")

    async def save_the_key(self):
        async with self.page.expect_download() as download:
            await self.page.get_by_role("link", name="Save the file").click()
        file = Path(await (await download.value).path())
        saved = file.read_text("utf-8")
        self.secret, self.key = re.findall(r"(?m)^[0-9a-f]{48,}$", saved)
        assert read_key(file).digits == self.key  # It serves as the key file on a new computer.
        await self.fill(proof=self.key[-6:], name="Invented nurse")

    async def set_up(self, purpose="A clinic", *, with_secrets=False):
        await self.up_to_the_channels(purpose)
        if with_secrets:
            await self.fill_in_mail()
            await self.fill(token=self.server.sim.token)
        await self.press("Test and go on")
        await self.save_the_key()
        await self.press("Finish the set-up")
        await expect(self.page.get_by_text("pacebot is set up.")).to_be_visible()
        return self

    async def invite(self, label="Invite to the web page"):
        await self.open("/settings/start")
        await self.press(label)
        return await self.page.locator("code.link").inner_text()

    async def change(self, section, **values):
        """Go as far as the preview."""
        await self.open(f"/settings/{section}")
        await self.unfold()
        await self.fill(**values)
        await self.press("Review the change")

    async def elsewhere(self, secret=None):
        """Open a browser that shares no cookie with this one."""
        other = Nurse(self.server, await self.page.context.browser.new_page())
        if secret:
            await other.open("/login")
            await other.fill(secret=secret)
            await other.press("Log in")
        return other

    async def add_colleague(self, name, role):
        await self.open("/settings/staff")
        await self.fill(name=name)
        await self.page.get_by_role("radio", name=re.compile(f"^{role}")).check()
        await self.press("Add")
        return await self.page.locator("code.link").inner_text()


@pytest.fixture
async def server(tmp_path):
    async with AsyncExitStack() as stack:
        sim, mail = await stack.enter_async_context(Simulator()), await MailServer().start()
        stack.callback(mail.stop)
        running = Server(tmp_path, stack, sim, mail)
        await running.start()
        stack.push_async_callback(running.stop)
        yield running
        assert "Traceback" not in running.log


@pytest.fixture
async def nurse(server):
    async with open_page() as page:
        yield Nurse(server, page)
