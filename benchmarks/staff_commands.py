"""What staff commands cost at ten times the rows, and how long a tap waits while they run."""

import argparse
import asyncio
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Awaitable, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from benchmarks.load import (
    KEY,
    STUDY,
    at_first_question,
    keep_tapping,
    pacebot_in,
    serving,
    verdict,
)
from benchmarks.release import CHECKOUT
from bot.clock import system_clock
from bot.invented.cohort import Recipe, fill
from bot.invented.ways_of_life import STEADY
from bot.simulator.person import Person
from bot.storage.database.opening import open_database
from bot.study.loader import load_study

DIARY_DAYS = 110
# FUNCAP27 is for those who tap. The diary waits for a date, so they are never asked it.
WITH_A_DIARY = f"""fields = {{ site = {{}}, dosed = {{ type = "date" }} }}
{STUDY}
[[schedule]]
instrument = "promis_pf4a"
from = "dosed"
every = "1 day"
times = {10 * DIARY_DAYS}
"""
INVENTED = 100
TAPPERS, THINK_SECONDS, QUIET_SECONDS = 5, 0.1, 5
LONGEST_WAIT_SECONDS = 1.5


@dataclass(frozen=True)
class Run:
    rows: int
    cpu_seconds: float  # With the command's start, which varies too much to be subtracted.
    longest_wait: float
    quiet_wait: float  # The longest while no command ran.


async def pacebot(folder: Path, *words: str) -> float:
    """Run a command to its end, and give its seconds of CPU."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "bot", *words, "--study", folder),
        env=os.environ | {"PACEBOT_KEY": KEY.digits},
        cwd=CHECKOUT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    _, said = await process.communicate()
    if process.returncode:
        raise SystemExit(f"pacebot {words[0]} failed: {said.decode()[-1000:]}")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def invent(folder: Path, people: int) -> list[str]:
    """Fill a study with people who have just joined, and give their ids."""
    now, idle = system_clock(), replace(STEADY, days_between_sittings=())
    recipe = Recipe(INVENTED, now - timedelta(hours=1), now, timedelta(minutes=20), ways=(idle,))
    with closing(open_database(folder, KEY)) as db:
        fill(db, load_study(folder), recipe, times=people // INVENTED)
        return [code for (code,) in db.execute("SELECT code FROM participants")]


def table(path: Path, heading: str, rows: Iterable[str]) -> str:
    path.write_text("\n".join([heading, *rows]), encoding="utf-8")
    return str(path)


async def longest_wait(people: list[Person], during: Awaitable[float]) -> tuple[float, float]:
    """Let people tap while something runs. Give its result, and the longest wait for a card."""
    waits: list[float] = []
    async with asyncio.TaskGroup() as group:
        tappers = [group.create_task(keep_tapping(each, waits, THINK_SECONDS)) for each in people]
        result = await during
        await asyncio.sleep(LONGEST_WAIT_SECONDS)  # A tap that is still waiting counts too.
        for tapper in tappers:
            tapper.cancel()
    await asyncio.sleep(1)  # The last taps' cards arrive.
    return result, max(waits)


async def measure(folder: Path, rows: int, days: int) -> dict[str, Run]:
    folder.mkdir()
    arguments, today = pacebot_in(folder, WITH_A_DIARY), system_clock().date()
    first, *others = invent(folder, rows)
    dosed, soon = today - timedelta(days + 2), today + timedelta(30)
    items = [each.id for each in load_study(folder).instruments["promis_pf4a"].questions]
    diary = table(
        folder / "diary.csv",
        ",".join(["participant", "visit", "date", *items]),
        (f"{first},dosed_day_{day},{dosed + timedelta(day)},3,3,3,3" for day in range(days)),
    )
    fields = table(
        folder / "fields.csv", "id,site,dosed", (f"{each},Hill,{soon}" for each in others)
    )
    new = table(folder / "new.csv", "id,site", (f"N{number},Hill" for number in range(rows)))
    commands = {
        "set --from": (rows, "set", "--from", fields),
        "invite --from": (rows, "invite", "--from", new),
        "invite --from, again": (rows, "invite", "--from", new),
        "set --from, invited": (rows, "set", "--from", new),
        "message --all": (rows, "message", "--all", "--text", "An invented message."),
        "enter": (days, "enter", "promis_pf4a", diary, "--source", "paper", "--reason", "Invented"),
    }
    runs = {}
    async with serving(arguments) as (simulator, _bot):
        people = [await at_first_question(simulator.person(chat + 1)) for chat in range(TAPPERS)]
        await pacebot(folder, "set", first, f"dosed={dosed}")
        _, quiet = await longest_wait(people, asyncio.sleep(QUIET_SECONDS, 0.0))
        for name, (size, *words) in commands.items():
            cpu, wait = await longest_wait(people, pacebot(folder, *words))
            runs[name] = Run(size, cpu, wait, quiet)
    return runs


def report(few: dict[str, Run], many: dict[str, Run]) -> None:
    print(f"{'':22}{'Rows':>8}{'CPU s':>8}{'Longest tap s':>15}{'With no command':>17}")
    for name in few:
        for run in (few[name], many[name]):
            print(
                f"{name:22}{run.rows:8,}{run.cpu_seconds:8.2f}{run.longest_wait:15.2f}"
                f"{run.quiet_wait:17.2f}"
            )
    for name, run in many.items():
        ratio = run.cpu_seconds / few[name].cpu_seconds
        verdict(ratio <= 10, f"{name}: ten times the rows cost {ratio:.1f} times the CPU")
        wait = max(run.longest_wait, few[name].longest_wait)
        verdict(
            wait <= LONGEST_WAIT_SECONDS,
            f"{name}: the longest tap took {wait:.2f} s, {wait / run.quiet_wait:.0f} times the "
            "longest with no command",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--rows", type=int, default=2000, help="The smaller size: a multiple of 100."
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pacebot-staff-") as scratch:
        report(
            *(
                asyncio.run(
                    measure(Path(scratch, str(times)), times * options.rows, times * DIARY_DAYS)
                )
                for times in (1, 10)
            )
        )
