"""What a tap and an idle sweep cost as a study grows, and what a broadcast does to taps."""

import argparse
import asyncio
import statistics
import tempfile
import time
from contextlib import AsyncExitStack, closing
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.load import KEY, Figures, at_first_question, measure, pacebot_in, serving, verdict
from bot.channels.telegram.delivery import REMINDERS_PER_SECOND
from bot.clock import system_clock
from bot.invented.cohort import Recipe, fill
from bot.invented.household import invented_chat_id
from bot.invented.ways_of_life import STEADY
from bot.runtime.turns import Turns
from bot.storage.database.opening import open_database
from bot.storage.database.times import to_ms
from bot.storage.turns import definitions
from bot.study.loader import load_study

TAPPERS = 200
INVENTED = 100
THINK_SECONDS = 2  # 100 taps a second in all.
ROUNDS, ROUND_SECONDS = 4, 8


def invent(folder: Path, people: int, remind_at: datetime | None = None) -> list[str]:
    """Fill a study with copies of people who joined an hour ago, and have answered nothing."""
    folder.mkdir()
    arguments, now = pacebot_in(folder), system_clock()
    idle = replace(STEADY, days_between_sittings=())
    recipe = Recipe(INVENTED, now - timedelta(hours=1), now, timedelta(minutes=20), ways=(idle,))
    with closing(open_database(folder, KEY)) as db:
        fill(db, load_study(folder), recipe, times=people // INVENTED)
        if remind_at:
            db.execute("UPDATE roles SET remind_at = ?", (to_ms(remind_at),))
            db.execute("UPDATE participants SET due_at = ?", (to_ms(remind_at),))
    return arguments


def idle_sweep_microseconds(folders: list[Path]) -> list[float]:
    times: list[list[float]] = [[] for _ in folders]
    for _round in range(20):
        for folder, taken in zip(folders, times, strict=True):
            with closing(open_database(folder, KEY)) as db:
                turns = Turns(definitions.as_adopted(db, load_study(folder)))
                now, start = system_clock(), time.perf_counter()
                assert not any(turns.sweep(db, now, 5).swept for _ in range(2000))
                taken.append((time.perf_counter() - start) / 2000 * 1e6)
    return [statistics.median(taken) for taken in times]


async def growth(scratch: Path, sizes: list[int]) -> None:
    folders = [scratch / str(size) for size in sizes]
    commands = [invent(folder, size) for folder, size in zip(folders, sizes, strict=True)]
    sweeps = idle_sweep_microseconds(folders)
    costs: list[list[Figures]] = [[] for _ in sizes]
    async with AsyncExitStack() as stack:
        bots = [await stack.enter_async_context(serving(command)) for command in commands]
        for number in range(ROUNDS):  # In turns, so that a slow minute hits both sizes.
            for (sim, bot), found in zip(bots, costs, strict=True):
                chats = (invented_chat_id(number * TAPPERS + index) for index in range(TAPPERS))
                people = await asyncio.gather(
                    *(at_first_question(sim.person(each)) for each in chats)
                )
                found.append(await measure(bot, people, asyncio.sleep(ROUND_SECONDS)))
                await asyncio.sleep(1)
    taps = [statistics.median(each.cpu_ms_per_tap for each in found) for found in costs]
    for size, tap, sweep in zip(sizes, taps, sweeps, strict=True):
        print(f"{size:>7,} participants: {tap:.2f} ms of CPU a tap, {sweep:.1f} µs an idle sweep")
    for what, (small, large) in (("a tap", taps), ("an idle sweep", sweeps)):
        verdict(large < 1.2 * small, f"{what} grows by less than 20%: {large / small - 1:+.0%}")


async def broadcast(scratch: Path, reminders: int, quiet_seconds: int) -> None:
    folder = scratch / "broadcast"
    due = system_clock() + timedelta(seconds=quiet_seconds + 30)
    command = invent(folder, reminders, remind_at=due)
    async with serving(command) as (sim, bot):
        sleepers = [sim.person(invented_chat_id(index)) for index in range(reminders)]
        for each in sleepers:
            sim.let_bot_write_to(each.chat_id)
        people = await asyncio.gather(
            *(at_first_question(sim.person(chat + 1)) for chat in range(TAPPERS))
        )
        alone = await measure(
            bot, people, asyncio.sleep((due - system_clock()).total_seconds() - 2), THINK_SECONDS
        )
        await asyncio.sleep(2)

        async def all_reminded() -> None:
            for each in sleepers:
                await each.until(lambda each=each: each.card, timeout=reminders)

        during = await measure(bot, people, all_reminded(), THINK_SECONDS)
    sent = sorted(each.card.sent_at.timestamp() for each in sleepers)
    rate = (reminders - 1) / (sent[-1] - sent[0])
    print(f"\n{'':24}{Figures.HEADING}")
    print(f"{'Taps alone':24}{alone}\n{'Taps in the broadcast':24}{during}")
    verdict(
        0.95 * REMINDERS_PER_SECOND <= rate <= 30,
        f"{reminders:,} reminders at the limit: {rate:.1f} a second",
    )
    verdict(all(len(each.messages) == 1 for each in sleepers), "one reminder each")
    ratio = during.p99_ms / alone.p99_ms
    verdict(ratio <= 2, f"the p99 of taps is no more than doubled: {ratio:.2f} times")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs=2, default=[10_000, 100_000])
    parser.add_argument("--reminders", type=int, default=10_000)
    parser.add_argument("--only", choices=["growth", "broadcast"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pacebot-growth-") as folder:
        if options.only != "broadcast":
            asyncio.run(growth(Path(folder), options.sizes))
        if options.only != "growth":
            asyncio.run(
                broadcast(Path(folder), options.reminders, quiet_seconds=options.reminders // 150)
            )
