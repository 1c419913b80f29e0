"""People tapping on the simulator, and what that costs the bot's process."""

import asyncio
import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path

import psutil

from bot.simulator.person import Person
from bot.simulator.server import Simulator
from bot.storage.database.key import Key

CHECKOUT = Path(__file__).parent.parent
KEY = Key("be" * 32, "the benchmark")  # It guards only invented people.
# No slip guard, because these people tap as soon as the card is there.
STUDY = """title = "Invented study"
pacing = { slip_guard_ms = 0 }
backups = { keep = 0 }
[[schedule]]
instrument = "funcap27"
"""
TRIAL = """title = "Invented trial"
pacing = { slip_guard_ms = 0 }
backups = { keep = 0 }
safety = { alert_staff = true }
fields = { arm = { options = ["drug", "placebo"], blinded = true }, dosed = { type = "date" } }
alerts = [
    { id = "first", when = "funcap27.a1 = 0" },
    { id = "either", when = "funcap27.b4 = 0 or funcap27.h26 = 0" },
    { id = "low", when = "funcap27.total < 1" },
]
[[schedule]]
instrument = "funcap27"
at = { baseline = "0 days" }
closes_after = "14 days"
[[schedule]]
instrument = "funcap27"
from = "dosed"
at = { week4 = "4 weeks", week13 = "13 weeks" }
only_if = "funcap27.total < 5"
"""
_PATIENCE = 120


@dataclass(frozen=True)
class Figures:
    taps_per_second: float
    p50_ms: float
    p99_ms: float
    cpu_ms_per_tap: float
    megabytes: float

    HEADING = f"{'Taps/s':>8}{'p50 ms':>10}{'p99 ms':>10}{'CPU ms/tap':>12}{'MB':>6}"

    def __str__(self) -> str:
        return (
            f"{self.taps_per_second:8.0f}{self.p50_ms:10.1f}{self.p99_ms:10.1f}"
            f"{self.cpu_ms_per_tap:12.2f}{self.megabytes:6.0f}"
        )


def pacebot_in(folder: Path, study: str = STUDY) -> list[str]:
    (folder / "study.toml").write_text(study)
    return ["-m", "bot", "run", "--study", str(folder)]


@asynccontextmanager
async def serving(arguments: list[str]) -> AsyncIterator[tuple[Simulator, psutil.Process]]:
    """Start a bot in a process of its own, against a fresh simulator."""
    async with Simulator(log_calls=False) as simulator:
        simulator.taps.answer_within = timedelta(hours=1)  # Or a slow rival would fail, not lag.
        settings = {
            "TELEGRAM_BOT_TOKEN": simulator.token,
            "TELEGRAM_API_URL": simulator.url,
            "PACEBOT_KEY": KEY.digits,
            "PACEBOT_LOG_LEVEL": "error",
            "PYTHONWARNINGS": "ignore",
            "PYTHONDONTWRITEBYTECODE": "",
        }
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            *arguments,
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            cwd=CHECKOUT,
        )
        try:
            yield simulator, psutil.Process(process.pid)
        finally:
            process.kill()
            await process.wait()


async def next_card(person: Person, act: Callable[[], object]) -> float:
    """Do something, and give the seconds until the card has changed."""
    before, start = person.card and person.card.text, time.perf_counter()
    act()
    await person.until(lambda: person.card and person.card.text != before, _PATIENCE)
    return time.perf_counter() - start


async def at_first_question(person: Person) -> Person:
    await next_card(person, lambda: person.send("/start"))
    for label in ("I agree", "Good", "Begin"):
        if any(each.startswith(label) for each in person.card.labels):
            await next_card(person, lambda label=label: person.tap(label))
    return person


async def keep_tapping(person: Person, times: list[float], think: float) -> None:
    """Answer up to the last item, then go on correcting the one before it."""
    chance = random.Random(person.chat_id)
    while True:
        if think:
            await asyncio.sleep(chance.uniform(0, 2 * think))
        label = "Back" if "27 of 27" in person.card.text else str(chance.randrange(7))
        label = next(each for each in person.card.labels if each.endswith(label))
        times.append(await next_card(person, lambda label=label: person.tap(label)))


async def measure(
    bot: psutil.Process, people: list[Person], during: Awaitable[object], think: float = 0
) -> Figures:
    """Let people tap, `think` seconds apart on average, for as long as `during` takes."""
    tappers = [partial(keep_tapping, each, think=think) for each in people]
    return await figures_of(bot, tappers, during)


async def figures_of(
    bot: psutil.Process,
    tappers: list[Callable[[list[float]], Awaitable[None]]],
    during: Awaitable[object],
) -> Figures:
    """Each tapper adds the seconds of its taps to the list that it is given."""
    times: list[float] = []
    cpu_before, start = sum(bot.cpu_times()[:2]), time.perf_counter()
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(each(times)) for each in tappers]
        await during
        seconds, cpu = time.perf_counter() - start, sum(bot.cpu_times()[:2]) - cpu_before
        for task in tasks:
            task.cancel()
    cuts = statistics.quantiles(times, n=100, method="inclusive")
    return Figures(
        len(times) / seconds,
        1000 * cuts[49],
        1000 * cuts[98],
        1000 * cpu / len(times),
        megabytes(bot),
    )


def speed_ratio(ours: list[Figures], theirs: list[Figures]) -> float:
    """Compare round by round, and give the middle ratio, as the machine's speed drifts."""
    pairs = zip(ours, theirs, strict=True)
    return statistics.median(our.taps_per_second / their.taps_per_second for our, their in pairs)


def megabytes(bot: psutil.Process) -> float:
    """Give the resident memory of a process and all that it has started."""
    total = 0
    for each in (bot, *bot.children()):
        with suppress(psutil.NoSuchProcess):
            total += each.memory_info().rss
    return total / 1e6


def verdict(is_met: bool, claim: str) -> None:
    print(f"{'met   ' if is_met else 'MISSED'}  {claim}")
