"""A browser without a screen: it keeps cookies, reads pages and sends their forms."""

from html.parser import HTMLParser

import aiohttp
from yarl import URL


class Page(HTMLParser):
    def __init__(self, response, body):
        super().__init__()
        self.status, self.headers, self.url, self.body = (
            response.status, response.headers, response.url, body,
        )  # fmt: skip
        self.buttons, self.links, self.pictures, self.box = [], {}, [], None
        self._texts, self._form, self._open = [], None, None
        if response.content_type == "text/html":
            self.feed(body.decode())

    @property
    def text(self):
        return " ".join("".join(self._texts).split())

    @property
    def labels(self):
        return [label for label, _action, _fields in self.buttons]

    def form(self, label):
        """Give where a button posts, and what. Its label may be cut short."""
        found = [each for each in self.buttons if each[0].removeprefix("✓ ") == label]
        found += [each for each in self.buttons if each[0].startswith(label)]
        found += [each for each in self.buttons if each[0].endswith(f" {label}")]
        assert found, f"no button {label!r} among {self.labels} on: {self.text}"
        return found[0][1:]

    def handle_starttag(self, tag, attributes):
        its = dict(attributes)
        if tag == "form":
            self._form = its["action"], {}
        elif its.get("type") == "hidden":
            self._form[1][its["name"]] = its["value"]
        elif tag in ("input", "textarea"):
            self.box = self._form
        elif tag == "img":
            self.pictures.append(its["src"])
        elif tag in ("button", "a"):
            self._open = its, len(self._texts)

    def handle_endtag(self, tag):
        if tag in ("button", "a"):
            its, start = self._open
            label = "".join(self._texts[start:])
            if tag == "a":
                self.links[label] = its["href"]
            elif "name" in its:
                fields = self._form[1] | {its["name"]: its["value"]}
                self.buttons.append((label, self._form[0], fields))
        if tag != "a":
            self._texts.append(" ")

    def handle_data(self, data):
        self._texts.append(data)


class Browser:
    page = None

    def __init__(self, url, **headers):
        self.url = URL(url)
        self.http = aiohttp.ClientSession(
            cookie_jar=aiohttp.CookieJar(unsafe=True), headers=headers
        )

    @property
    def text(self):
        return self.page.text

    async def fetch(self, method, path, **options):
        async with self.http.request(method, self.url.join(URL(path)), **options) as response:
            return Page(response, await response.read())

    async def open(self, path="/"):
        self.page = await self.fetch("GET", path)
        return self.page

    async def post(self, path, fields, **options):
        self.page = await self.fetch("POST", path, data=fields, **options)
        return self.page

    async def tap(self, *labels, on=None):
        for label in labels:
            await self.post(*(on or self.page).form(label))
        return self.page

    async def type(self, text, on=None):
        path, fields = (on or self.page).box
        return await self.post(path, fields | {"text": text})

    async def choose(self, label):
        await self.open("/menu")
        return await self.tap(label)

    async def join(self, link="/", energy="Good"):
        await self.open(link)
        await self.tap("I agree")
        if "Partner" in self.page.labels:
            await self.tap("Partner")
        if energy:
            await self.tap(energy)
            for label in ("Theirs, entered by me", "Begin"):
                if label in self.page.labels:
                    await self.tap(label)
        return self
