"""Taps on pacebot's web page, beside a page that only stores one encrypted, synced row."""

import argparse
import asyncio
import random
import re
import tempfile
import time
from contextlib import AsyncExitStack, suppress
from itertools import product
from pathlib import Path

import aiohttp

from benchmarks.load import STUDY, Figures, figures_of, pacebot_in, serving, speed_ratio, verdict
from benchmarks.taps import cards_in
from tests.support.live import free_port

SHARE_OF_THE_RIVAL = 0.5
_HIDDEN = re.compile(r'type="hidden" name="(\w+)" value="([^"]*)"')
_BUTTONS = re.compile(r'<button name="tap" value="([^"]*)"[^>]*>([^<]*)')


class Reader:
    """A browser that does little work of its own, so that the server sets the pace."""

    def __init__(self, url: str, number: int) -> None:
        # Each has its own loopback address, as one address may only join 30 times an hour.
        own = aiohttp.TCPConnector(local_addr=(f"127.0.{1 + number // 250}.{1 + number % 250}", 0))
        self.http = aiohttp.ClientSession(
            url, connector=own, cookie_jar=aiohttp.CookieJar(unsafe=True), raise_for_status=True
        )
        self._chance, self._page = random.Random(number), ""

    async def go_to_first_question(self) -> None:
        while not self._page:
            with suppress(aiohttp.ClientConnectorError):
                self._page = await (await self.http.get("/")).text()
            await asyncio.sleep(0.1)
        for label in ("I agree", "Good", "Begin"):
            if f">{label}" in self._page:
                await self._tap(label)

    async def keep_tapping(self, times: list[float]) -> None:
        """Answer up to the last item, then go on correcting the one before it."""
        while True:
            start = time.perf_counter()
            await self._tap("Back" if "27 of 27" in self._page else str(self._chance.randrange(7)))
            times.append(time.perf_counter() - start)

    async def _tap(self, label: str) -> None:
        before = self._page
        data = next(data for data, its in _BUTTONS.findall(before) if label in its)
        reply = await self.http.post("/", data=dict(_HIDDEN.findall(before), tap=data))
        self._page = await reply.text()
        assert self._page != before


async def run(name: str, people: int, seconds: float) -> Figures:
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pacebot-web-")))
        commands = {
            "pacebot": pacebot_in(folder, f'{STUDY}[web]\nurl = "{url}"\n'),
            "page": ["-m", "benchmarks.rivals.page", cards_in(folder), str(port)],
        }
        _simulator, server = await stack.enter_async_context(serving(commands[name]))
        readers = [Reader(url, number) for number in range(people)]
        for each in readers:
            await stack.enter_async_context(each.http)
        await asyncio.gather(*(each.go_to_first_question() for each in readers))
        tappers = [each.keep_tapping for each in readers]
        return await figures_of(server, tappers, asyncio.sleep(seconds))


async def compare(people: int, seconds: float, rounds: int) -> None:
    found: dict[str, list[Figures]] = {"pacebot": [], "page": []}
    print(f"{'':12}{Figures.HEADING}")
    for _round, name in product(range(rounds), found):
        found[name].append(await run(name, people, seconds))
        print(f"{name:12}{found[name][-1]}", flush=True)
    ratio = speed_ratio(found["pacebot"], found["page"])
    verdict(ratio >= SHARE_OF_THE_RIVAL, f"pacebot serves {ratio:.2f} times the page's taps")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=8)
    parser.add_argument("--rounds", type=int, default=3)
    asyncio.run(compare(**vars(parser.parse_args())))
