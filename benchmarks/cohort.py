"""A large invented study: how long its pages take, and how long taps wait while staff work."""

import argparse
import asyncio
import os
import re
import shutil
import statistics
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, closing, suppress
from datetime import timedelta
from functools import partial
from itertools import count, islice
from pathlib import Path

import aiohttp
import psutil

from benchmarks.commands import cost_of
from benchmarks.load import KEY, STUDY, at_first_question, measure, serving, verdict
from bot.clock import system_clock
from bot.invented.cohort import Recipe, fill
from bot.simulator.server import Simulator
from bot.storage.database.opening import open_database
from bot.storage.staff import members
from bot.study.loader import load_study
from tests.support.live import free_port

WITH_SITES = f'fields = {{ site = {{ options = ["north", "south"] }} }}\n{STUDY}'
PAGES = (
    "/", "/?by=site", "/today", "/today?show=all", "/flow", "/flow?by=site", "/burden",
    "/participants", "/participants?page=99999", "/participants?search=99&order=id",
    "/participants?order=change", "/participants?outcome=missed",
    "/participants?visit=month_2&outcome=after_withdrawal", "/participants/{code}",
    "/invitations", "/downloads",
    *(f"/api/{table}?limit=99999" for table in
      ("participants", "waves", "answers", "scores", "visits", "analysis")),
)  # fmt: skip
INVENTED = 100  # The other participants are copies of these.
MONTHS, REPEATS, FORMS = 12, 3, 2000
TAPPERS, THINK_SECONDS, SECONDS = 5, 0.1, 15
SLOWEST_PAGE_SECONDS, MOST_SLOWDOWN = 1, 3


def invent_study(folder: Path, participants: int) -> None:
    """Fill a study with people of every way of life, some of whom have left."""
    now = system_clock()
    # Three weeks after the last visit opened for the first to join, and before the next one does.
    start = now - timedelta(days=30.44 * (MONTHS - 1) + 21)
    recipe = Recipe(min(INVENTED, participants), start, now)
    (folder / "study.toml").write_text(WITH_SITES)
    with closing(open_database(folder, KEY)) as db:
        fill(db, load_study(folder), recipe, times=participants // recipe.people, frozen=True)
        (answers,) = db.execute("SELECT count(*) FROM answers").fetchone()
    print(f"{participants:,} participants and {answers:,} answers")


def paper_forms(folder: Path) -> Path:
    """Write a table of forms from before joining, each for another participant."""
    items = [each.id for each in load_study(folder).instruments["funcap27"].questions]
    with closing(open_database(folder, KEY)) as db:
        query = "SELECT code FROM participants WHERE status = 'active' LIMIT ?"
        codes = [code for (code,) in db.execute(query, (FORMS,))]
    rows = [["participant", "date", *items], *([code, "2020-01-01", *"3" * 27] for code in codes)]
    (folder / "forms.csv").write_text("\n".join(map(",".join, rows)))
    return folder / "forms.csv"


@asynccontextmanager
async def logged_in(url: str, secret: str) -> AsyncIterator[aiohttp.ClientSession]:
    async with aiohttp.ClientSession(
        url,
        cookie_jar=aiohttp.CookieJar(unsafe=True),
        headers={"Authorization": f"Bearer {secret}"},
        raise_for_status=True,
    ) as session:
        form = ""
        while not form:
            with suppress(aiohttp.ClientConnectorError):
                form = await (await session.get("/login")).text()
            await asyncio.sleep(0.1)
        token = re.search(r'"form_token" value="(\w+)"', form)[1]
        await session.post("/login", data={"form_token": token, "secret": secret})
        yield session


async def seconds_for(session: aiohttp.ClientSession, path: str) -> float:
    start = time.perf_counter()
    async with session.get(path, allow_redirects=False) as reply:
        await reply.read()
        assert reply.status == 200, path
    return time.perf_counter() - start


async def slowest_page(
    sessions: dict[str, aiohttp.ClientSession], code: str
) -> Callable[[], Awaitable[float]]:
    """Time every page for each member of staff, and give a request for the slowest."""
    print(f"\n{'Seconds':56}" + "".join(f"{name:>10}" for name in sessions))
    found = []
    for path in (each.format(code=code) for each in PAGES):
        for session in sessions.values():
            request = partial(seconds_for, session, path)
            found.append((statistics.median([await request() for _ in range(REPEATS)]), request))
        print(f"{path:56}" + "".join(f"{took:10.2f}" for took, _ in found[-len(sessions) :]))
    took, request = max(found, key=lambda each: each[0])
    verdict(took < SLOWEST_PAGE_SECONDS, f"the slowest page, {request.args[1]}: {took:.2f} s\n")
    return request


async def again_and_again(request: Callable[[], Awaitable[float]]) -> None:
    until = time.perf_counter() + SECONDS
    while time.perf_counter() < until:
        await request()


@asynccontextmanager
async def running(
    folder: Path, address: str, *, is_apart: bool
) -> AsyncIterator[tuple[Simulator, psutil.Process]]:
    def started(*words: str) -> AbstractAsyncContextManager[tuple[Simulator, psutil.Process]]:
        return serving(["-m", "bot", *words, "--study", str(folder)])

    if is_apart:
        async with started("dashboard", "--listen", address), started("run") as bot:
            yield bot
    else:
        async with started("serve", "--listen", address) as bot:
            yield bot


async def main(folder: Path, *, is_apart: bool) -> None:
    address, forms, now = f"127.0.0.1:{free_port()}", paper_forms(folder), system_clock()
    with closing(open_database(folder, KEY)) as db:
        everyone = members.add(db, "everyone", "manager", "benchmark", now, is_admin=True)
        north = members.add(db, "north", "manager", "benchmark", now, site="north")
        (code,) = db.execute(
            "SELECT code FROM participants WHERE fields ->> 'site' = 'north'"
        ).fetchone()
    command = partial(asyncio.to_thread, cost_of, folder)
    async with (
        running(folder, address, is_apart=is_apart) as (sim, bot),
        logged_in(f"http://{address}", everyone) as for_everyone,
        logged_in(f"http://{address}", north) as for_one_site,
    ):
        print(f"pacebot status: {(await command('status')).seconds:.2f} s")
        slowest = await slowest_page({"all sites": for_everyone, "one site": for_one_site}, code)
        newcomers: Iterator[int] = count(1)

        async def p99_during(work: Awaitable[object]) -> float:
            people = [await at_first_question(sim.person(n)) for n in islice(newcomers, TAPPERS)]
            return (await measure(bot, people, work, THINK_SECONDS)).p99_ms

        reason = ("--reason", "Invented")
        for name, work in {
            "the slowest page": partial(again_and_again, slowest),
            "the largest API page": partial(
                again_and_again, partial(seconds_for, for_everyone, "/api/answers?limit=99999")
            ),
            "an export": partial(command, "export", "--out", folder / "export"),
            "a large enter": partial(command, "enter", "funcap27", forms, "--earlier", *reason),
            "message --all": partial(command, "message", "--all", "--text", "Invented."),
        }.items():
            quiet, start = await p99_during(asyncio.sleep(SECONDS)), time.perf_counter()
            busy = await p99_during(work())
            verdict(
                busy <= MOST_SLOWDOWN * quiet,
                f"during {name} ({time.perf_counter() - start:.0f} s), the p99 of taps is "
                f"{busy:.0f} ms: {busy / quiet:.1f} times the {quiet:.0f} ms just before",
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--participants", type=int, default=10_000)
    parser.add_argument("--keep", type=Path, help="Keep the invented study here, or use it again.")
    parser.add_argument("--apart", action="store_true", help="`run` and `dashboard`, not `serve`.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pacebot-cohort-") as scratch:
        if options.keep and options.keep.exists():
            shutil.copytree(options.keep, scratch, dirs_exist_ok=True)
        else:
            invent_study(Path(scratch), options.participants)
            if options.keep:
                shutil.copytree(scratch, options.keep)
        os.sync()  # Otherwise the copy is still being written while taps are timed.
        asyncio.run(main(Path(scratch), is_apart=options.apart))
