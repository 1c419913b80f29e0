"""Time a large invented cohort: status, pages, API, and taps during an export.

python -m benchmarks.cohort [--participants N] [--waves N] [--mixed]
"""

import argparse
import asyncio
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Iterator
from contextlib import asynccontextmanager, closing, contextmanager, suppress
from datetime import timedelta
from itertools import count
from pathlib import Path
from typing import NamedTuple

import aiohttp
import psutil

from benchmarks.load import KEY, STUDY, at_first_question, next_card
from benchmarks.release import CHECKOUT
from bot.clock import system_clock
from bot.invented.cohort import Recipe, fill
from bot.invented.household import code_of
from bot.invented.ways_of_life import STEADY, WAYS_OF_LIFE
from bot.simulator.server import Simulator
from bot.storage.database.opening import open_database
from bot.storage.staff import members
from bot.study.loader import load_study

PATHS = (
    "/", "/participants", "/participants?page=99999", "/participants?search=99&order=id",
    "/participants?wave=2&outcome=complete", "/participants?outcome=missed",
    f"/participants/{code_of(0)}", "/today", "/today?show=all", "/flow",
    "/burden", "/invitations", "/downloads",
    "/api/participants", "/api/waves", "/api/answers", "/api/scores",
    "/api/participants?limit=99999", "/api/waves?limit=99999", "/api/answers?limit=99999",
    "/api/scores?limit=99999", "/api/visits?limit=99999", "/api/analysis?limit=99999",
    "/participants?visit=month_2&outcome=after_withdrawal",
)  # fmt: skip
REPEATS = 3
INVENTED = 100  # The other participants are copies of these.
TAPPERS, SECONDS_BETWEEN_TAPS, QUIET_SECONDS = 5, 0.25, 15


def pacebot(folder: Path, *words: str) -> list[str]:
    return [sys.executable, "-m", "bot", *words, "--study", str(folder)]


@asynccontextmanager
async def running(command: list[str], **settings: str) -> AsyncIterator[asyncio.StreamReader]:
    process = await asyncio.create_subprocess_exec(
        *command, stdout=subprocess.PIPE, env=os.environ | settings
    )
    try:
        yield process.stdout
    finally:
        process.terminate()
        await process.wait()


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    peak_megabytes: float


def measure(command: list[str], code: Path = CHECKOUT) -> Cost:
    start, peak, busy = time.perf_counter(), 0, 0.0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, cwd=code)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak, busy = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(0.01)
    if process.returncode:
        sys.exit(f"This failed: {' '.join(command)}")
    return Cost(time.perf_counter() - start, busy, peak / 1e6)


@contextmanager
def invented_study(participants: int, waves: int, *, is_mixed: bool = False) -> Iterator[Path]:
    """Give a filled study's folder, and set up the environment for commands to open it."""
    # Three weeks after the last wave opened for the first to join, and before the next one does.
    now, ways = system_clock(), WAYS_OF_LIFE if is_mixed else (STEADY,)
    start = now - timedelta(days=30.44 * (waves - 1) + 21)
    recipe = Recipe(min(INVENTED, participants), start, now, ways=ways)
    times = participants // recipe.people
    os.environ |= {"PACEBOT_KEY": KEY.digits, "PACEBOT_LOG_LEVEL": "warning"}
    with tempfile.TemporaryDirectory(prefix="pacebot-cohort-") as scratch:
        folder = Path(scratch)
        (folder / "study.toml").write_text(STUDY)
        with closing(open_database(folder, KEY)) as db:
            fill(db, load_study(folder), recipe, times=times)
            (answers,) = db.execute("SELECT count(*) FROM answers").fetchone()
        took = (system_clock() - now).total_seconds()
        print(f"{recipe.people * times:,} participants and {answers:,} answers, in {took:.0f} s")
        yield folder


async def time_pages(folder: Path, secret: str) -> None:
    async with running(pacebot(folder, "dashboard", "--listen", "127.0.0.1:0")) as output:
        url = (await output.readline()).decode().split()[-1]
        async with aiohttp.ClientSession(
            url,
            cookie_jar=aiohttp.CookieJar(unsafe=True),
            headers={"Authorization": f"Bearer {secret}"},
            raise_for_status=True,
        ) as session:
            form = await (await session.get("/login")).text()
            token = re.search(r'"form_token" value="(\w+)"', form)[1]
            fields = {"form_token": token, "secret": secret}
            await session.post("/login", data=fields, allow_redirects=False)
            print(f"\n{'Seconds':44} first  later")
            for path in PATHS:
                times = []
                for _ in range(REPEATS):
                    start = time.perf_counter()
                    async with session.get(path, allow_redirects=False) as reply:
                        await reply.read()
                        assert reply.status == 200, path
                    times.append(time.perf_counter() - start)
                print(f"{path:44} {times[0]:5.2f}  {statistics.mean(times[1:]):5.2f}")


async def keep_tapping(simulator: Simulator, chat_ids: Iterator[int], times: list[float]) -> None:
    """Join as one newcomer after another, and time each answer until the next question shows."""
    while True:
        person = await at_first_question(simulator.person(next(chat_ids), "en"))
        for _ in range(26):
            times.append(await next_card(person, lambda person=person: person.tap("3")))
            await asyncio.sleep(SECONDS_BETWEEN_TAPS)


async def time_taps(folder: Path, export: list[str]) -> None:
    simulator, chat_ids = Simulator(log_calls=False), count(1)

    async def taps_during(label: str, work: Awaitable[object]) -> None:
        times: list[float] = []
        start = time.perf_counter()
        async with asyncio.TaskGroup() as group:
            people = [
                group.create_task(keep_tapping(simulator, chat_ids, times)) for _ in range(TAPPERS)
            ]
            await work
            for each in people:
                each.cancel()
        cuts = [1000 * each for each in statistics.quantiles(times, n=100, method="inclusive")]
        print(
            f"{label}: {len(times):,} in {time.perf_counter() - start:.0f} s; median "
            f"{cuts[49]:.1f} ms, p99 {cuts[98]:.1f} ms, slowest {1000 * max(times):.1f} ms"
        )

    await simulator.start()
    access = {"TELEGRAM_BOT_TOKEN": simulator.token, "TELEGRAM_API_URL": simulator.url}
    try:
        async with running(pacebot(folder, "run"), **access):
            first = simulator.person(next(chat_ids), "en")
            await next_card(first, lambda: first.send("/start"))
            await taps_during("\nTaps alone", asyncio.sleep(QUIET_SECONDS))
            await taps_during("Taps during the export", asyncio.to_thread(measure, export))
    finally:
        await simulator.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--participants", type=int, default=10_000)
    parser.add_argument("--waves", type=int, default=12)
    parser.add_argument("--mixed", action="store_true", help="With gaps, skips and corrections.")
    options = parser.parse_args()
    with invented_study(options.participants, options.waves, is_mixed=options.mixed) as folder:
        with closing(open_database(folder, KEY)) as db:
            secret = members.add(db, "benchmark", "manager", "benchmark", system_clock())
        times = [measure(pacebot(folder, "status")).seconds for _ in range(REPEATS)]
        print(f"pacebot status: {', '.join(f'{each:.2f} s' for each in times)}")
        asyncio.run(time_pages(folder, secret))
        asyncio.run(time_taps(folder, pacebot(folder, "export", "--out", str(folder / "export"))))


if __name__ == "__main__":
    main()
