import re
from contextlib import AsyncExitStack
from dataclasses import dataclass
from html.parser import HTMLParser
from itertools import count

import pytest
from aiohttp import ClientSession, CookieJar
from click.testing import CliRunner

from bot.cli.main import main
from bot.dashboard.app import serving
from bot.dashboard.served_study import ServedStudy
from bot.storage.database import audit, meta
from bot.storage.database.meta import is_invented
from bot.storage.staff import members
from tests.support.world import KEY


class _Reader(HTMLParser):
    """Finds the words that a page shows, and the cells of each table by its label."""

    def __init__(self, html):
        super().__init__()
        self.words, self.tables, self.tags = [], {}, set()
        self._rows = self._cell = None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        if dict(attrs).get("role") == "region":
            self._rows = self.tables[dict(attrs)["aria-label"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th"):
            self._cell = len(self.words)

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self._rows[-1].append(" ".join(self.words[self._cell :]))

    def handle_data(self, data):
        if self.lasttag != "style":
            self.words += data.split()


@dataclass
class Reply:
    status: int
    headers: dict
    body: bytes

    @property
    def html(self):
        return self.body.decode()

    @property
    def text(self):
        return " ".join(_Reader(self.html).words)

    @property
    def tags(self):
        return _Reader(self.html).tags

    def table(self, label):
        """The rows under the heading."""
        return _Reader(self.html).tables[label][1:]


class Visitor:
    def __init__(self, session, secret):
        self.session, self.secret = session, secret

    async def request(self, method, path, **options):
        async with self.session.request(method, path, allow_redirects=False, **options) as reply:
            return Reply(reply.status, reply.headers, await reply.read())

    async def get(self, path, **options):
        return await self.request("GET", path, **options)

    async def token(self, page="/"):
        return re.search(r'name="form_token" value="(\w+)"', (await self.get(page)).html)[1]

    async def post(self, path, headers=None, **fields):
        token = await self.token("/login" if path == "/login" else "/")
        data = {"form_token": token, **fields}
        return await self.request("POST", path, data=data, headers=headers)

    async def log_in(self, **options):
        return await self.post("/login", **{"secret": self.secret, **options})

    async def api(self, path, secret=None):
        return await self.get(path, headers={"Authorization": f"Bearer {secret or self.secret}"})


@dataclass
class Dashboard:
    world: object
    served: ServedStudy
    url: str
    stack: AsyncExitStack
    _numbers = count(1)

    def add_staff(self, role, name=None, site=None):
        name = name or f"{role} {next(self._numbers)}"
        details = role.replace("admin", "manager"), audit.COMMAND_LINE, self.world.now, site
        return members.add(self.world.db, name, *details, is_admin=role == "admin")

    async def stranger(self, secret=""):
        session = ClientSession(self.url, cookie_jar=CookieJar(unsafe=True))
        return Visitor(await self.stack.enter_async_context(session), secret)

    async def member(self, role="manager", name=None, site=None):
        visitor = await self.stranger(self.add_staff(role, name, site))
        assert (await visitor.log_in()).status == 303
        return visitor


@pytest.fixture
async def serve():
    """Serve a world's dashboard on loopback, by the world's clock."""
    async with AsyncExitStack() as stack:

        async def start(world, **options):
            def clock():
                return world.now

            meta.set_bot_username(world.db, "invented_bot")
            options |= {"is_invented": is_invented(world.db), "clock": clock, "access_clock": clock}
            served = ServedStudy(world.folder, KEY, world.study.file, **options)
            url = await stack.enter_async_context(serving(served, "127.0.0.1", 0))
            return Dashboard(world, served, url, stack)

        yield start


@pytest.fixture
def pacebot(monkeypatch):
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits)
    return lambda world, *words: CliRunner().invoke(main, [*words, "--study", str(world.folder)])
