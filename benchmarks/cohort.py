"""Time the researcher's side on a large invented cohort: export, status, pages, API and taps.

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
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, closing, suppress
from datetime import timedelta
from itertools import count
from pathlib import Path

import aiohttp
import psutil

from bot.clock import system_clock
from bot.invented.cohort import Recipe, fill
from bot.invented.household import code_of
from bot.invented.ways_of_life import STEADY, WAYS_OF_LIFE
from bot.simulator.person import Person
from bot.simulator.server import Simulator
from bot.storage.database.key import Key
from bot.storage.database.opening import open_database
from bot.storage.research import staff
from bot.study.loader import load_study

STUDY = """title = "Invented study"
pacing = { slip_guard_ms = 0 }
backups = { keep = 0 }
[[schedule]]
instrument = "funcap27"
"""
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


def measure(command: list[str]) -> tuple[float, float, float]:
    """Run a command, and give its seconds, its processor seconds and its peak memory in MB."""
    start, peak, busy = time.perf_counter(), 0, 0.0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak, busy = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(0.01)
    if process.returncode:
        sys.exit(f"This failed: {' '.join(command)}")
    return time.perf_counter() - start, busy, peak / 1e6


def prepare(folder: Path, key: Key, recipe: Recipe, times: int) -> tuple[str, float]:
    """Fill the study. Give a manager's secret, and the seconds of a plain scan of the answers."""
    (folder / "study.toml").write_text(STUDY)
    with closing(open_database(folder, key)) as db:
        start = time.perf_counter()
        fill(db, load_study(folder), recipe, times=times)
        filled = time.perf_counter()
        answers = sum(1 for _ in db.execute("SELECT * FROM answers"))
        scan = time.perf_counter() - filled
        print(f"{recipe.people * times:,} participants, {answers:,} answers")
        print(f"Invented in {filled - start:.0f} s. A plain scan of the answers: {scan:.1f} s")
        return staff.add(db, "benchmark", "manager", "benchmark", system_clock()), scan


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


async def next_card(person: Person, act: Callable[[], object]) -> float:
    before, start = person.card and person.card.text, time.perf_counter()
    act()
    await person.until(lambda: person.card and person.card.text != before, timeout=60)
    return time.perf_counter() - start


async def keep_tapping(simulator: Simulator, chat_ids: Iterator[int], times: list[float]) -> None:
    """Join as one newcomer after another, and time each answer until the next question shows."""
    while True:
        person = simulator.person(next(chat_ids), "en")
        await next_card(person, lambda person=person: person.send("/start"))
        for label in ("I agree", "Good", "Begin", *"3" * 26):
            took = await next_card(person, lambda person=person, label=label: person.tap(label))
            times += [took] if label == "3" else []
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
    # Three weeks after the last wave opened for the first to join, and before the next one does.
    now, ways = system_clock(), WAYS_OF_LIFE if options.mixed else (STEADY,)
    start = now - timedelta(days=30.44 * (options.waves - 1) + 21)
    recipe = Recipe(min(INVENTED, options.participants), start, now, ways=ways)
    key = Key.random("the benchmark")
    os.environ |= {"PACEBOT_KEY": key.digits, "PACEBOT_LOG_LEVEL": "warning"}
    with tempfile.TemporaryDirectory(prefix="pacebot-cohort-") as scratch:
        folder = Path(scratch)
        secret, scan = prepare(folder, key, recipe, options.participants // recipe.people)
        export = pacebot(folder, "export", "--out", str(folder / "export"))
        seconds, busy, peak = measure(export)
        print(
            f"CSV export: {seconds:.1f} s ({busy:.1f} s of processor time, "
            f"{seconds / scan:.1f} times the scan), {peak:.0f} MB"
        )
        times = [measure(pacebot(folder, "status"))[0] for _ in range(REPEATS)]
        print(f"pacebot status: {', '.join(f'{each:.2f} s' for each in times)}")
        asyncio.run(time_pages(folder, secret))
        asyncio.run(time_taps(folder, export))


if __name__ == "__main__":
    main()
