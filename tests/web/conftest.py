import asyncio
import re
from contextlib import AsyncExitStack, closing
from datetime import timedelta

import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.environment import BotAccess, mail_server
from bot.operations.turns import take_staff_action
from bot.serving.on_the_web import WebService, listener_for, mailer_for
from bot.serving.running import running_bot
from bot.storage.database import audit
from bot.storage.database.opening import open_database
from bot.storage.turns import invitations
from bot.storage.turns.states import enrolled_id, next_due_at
from bot.study.loader import load_study
from tests.support.live import NO_SLIP_GUARD, PATIENCE, QUICK, BotProcess, LiveBot, free_port
from tests.support.mail_server import MailServer, code_in
from tests.support.world import KEY
from tests.web.browsing import Browser

ADDRESS = "invented.reader@example.org"


class OnTheWeb:
    """Adds a web page, a mail server and browsers to a stage."""

    async def set_up(self, stack, mail_type=MailServer):
        self.url, self._browsers = f"http://127.0.0.1:{free_port()}", stack
        self.mail = await mail_type().start()
        stack.callback(self.mail.stop)
        await stack.enter_async_context(self.sim)
        stack.push_async_callback(self.stop)
        self.write_study()
        (self.folder / ".env").write_text(f"SMTP_URL={self.mail.url}\n")
        return self

    def write_study(self, text=NO_SLIP_GUARD, settings=""):
        web = f'\n[web]\nurl = "{self.url}"\nmail_from = "study@example.org"\n'
        (self.folder / "study.toml").write_text(f"{settings}\n{text}{web}", encoding="utf-8")

    def browser(self, **headers):
        browser = Browser(self.url, **headers)
        self._browsers.push_async_callback(browser.http.close)
        return browser

    async def give_address(self, browser, address=ADDRESS):
        before = len(self.mail.raw)
        await browser.choose("/settings")
        await browser.tap("Remind me by e-mail")
        await browser.type(address)
        await browser.type(code_in(await self.mail.until_mail(before + 1)))
        assert "Reminders now come by e-mail" in browser.text

    async def resting_with_mail(self, address=ADDRESS, link="/"):
        browser = await self.browser().join(link, "Very low")
        await browser.tap("3", "3", "3")
        await self.give_address(browser, address)
        return browser


class LiveSite(OnTheWeb, LiveBot):
    async def start(self, with_telegram=False, **options):
        await self.stop()
        study, self._stack = load_study(self.folder), AsyncExitStack()
        access, web = BotAccess(self.sim.token, self.sim.url) if with_telegram else None, None
        if settings := study.file.web:
            address = "127.0.0.1", int(self.url.rpartition(":")[2])
            listener = self._stack.enter_context(listener_for(settings, address))
            web = WebService(settings, listener, mailer_for(settings, mail_server(self.folder)))
        self.bot = await self._stack.enter_async_context(
            running_bot(study, KEY, access, web=web, clock=self.clock, tuning=QUICK, **options)
        )
        return self

    async def wait(self, until_idle=True, **length):
        """Let time pass, with a sweep at each moment that something falls due."""
        target = self.clock() + timedelta(**length)
        while (due := await self.bot.db.run(next_due_at)) and due <= target:
            self.clock.offset += max(due - self.clock(), timedelta())
            await self.bot.jobs.sweep()
            if until_idle:
                await asyncio.wait_for(self.bot.queue.until_idle(), PATIENCE)
        self.clock.offset += max(target - self.clock(), timedelta())
        await self.bot.jobs.beat()

    def invite(self, code, kind="self", again=False):
        with closing(open_database(self.folder, KEY)) as db:
            who = audit.COMMAND_LINE, self.clock()
            if again:
                return f"/join/{invitations.invite_again(db, code, kind, *who)}"
            return f"/join/{invitations.invite_new(db, [code], kind, *who)[0][1]}"

    def staff(self, kind, code, *details):
        with closing(open_database(self.folder, KEY)) as db:
            action = kind(enrolled_id(db, code), audit.COMMAND_LINE, *details)
            return take_staff_action(db, self.folder, action, self.clock())


class SiteProcess(OnTheWeb, BotProcess):
    """Runs `pacebot run` with no bot token."""

    @property
    def environment(self):
        return {
            name: value for name, value in super().environment.items() if "TELEGRAM" not in name
        }


def web_link_on(page):
    return re.search(r"http://127\S+", page.text)[0]


@pytest.fixture
async def stopped(tmp_path):
    async with AsyncExitStack() as stack:
        yield await LiveSite(tmp_path / "study").set_up(stack)


@pytest.fixture
async def site(stopped):
    return await stopped.start()


@pytest.fixture
async def command(tmp_path):
    async with AsyncExitStack() as stack:
        yield await SiteProcess(tmp_path / "study").set_up(stack)


@pytest.fixture
def pacebot_here(monkeypatch):
    """Run a command that needs no event loop of its own."""
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits)

    def run(stage, *words, fails=False):
        result = CliRunner().invoke(main, [*map(str, words), "--study", str(stage.folder)])
        assert bool(result.exit_code) == fails, result.output
        return result.output

    return run
