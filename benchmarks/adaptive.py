"""A tap on an adaptive bank of 200 invented items, beside one on FUNCAP27."""

import argparse
import asyncio
import random
import statistics
import tempfile
from contextlib import AsyncExitStack
from pathlib import Path

from benchmarks.load import STUDY, at_first_question, next_card, pacebot_in, serving, verdict
from bot.simulator.person import Person

ITEMS, LENGTH = 200, 12
# It never stops early, as the last items of a run cost most.
FORM = f"""version = "1"
irt = {{ parameters = "bank.csv" }}
adaptive = {{ max_items = {LENGTH + 1}, stop_at_se = 0 }}
scales.five.options = [{", ".join(f"{{ code = {code} }}" for code in range(5))}]
"""


def write_bank(folder: Path, chance: random.Random) -> None:
    items, rows = [], ["item,a,b1,b2,b3,b4"]
    for number in range(ITEMS):
        items.append(f'[[items]]\nid = "i{number}"\ntext = "Invented {number}"\nscale = "five"')
        slope, middle = chance.uniform(1.2, 4), chance.uniform(-3, 2)
        rows.append(f"i{number},{slope}," + ",".join(str(middle + at / 2) for at in range(4)))
    (folder / "instruments").mkdir()
    (folder / "instruments" / "bank.toml").write_text(FORM + "\n".join(items))
    (folder / "instruments" / "bank.csv").write_text("\n".join(rows))
    (folder / "study.toml").write_text(STUDY.replace("funcap27", "bank"))


async def answer(person: Person, chance: random.Random) -> float:
    label = str(chance.randrange(5))
    return await next_card(person, lambda: person.tap(label))


async def compare(people: int) -> None:
    """One person at a time taps on each bot in turn, so that both meet the same machine."""
    chance, bots = random.Random(0), {}
    async with AsyncExitStack() as stack:
        for name in ("funcap27", "bank"):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pacebot-irt-")))
            arguments = pacebot_in(folder)
            if name == "bank":
                write_bank(folder, chance)
            bots[name] = await stack.enter_async_context(serving(arguments))
        times: dict[str, list[float]] = {name: [] for name in bots}
        cpu_ms = dict.fromkeys(bots, 0.0)
        for chat in range(1, people + 1):
            for name, (simulator, process) in bots.items():
                person = await at_first_question(simulator.person(chat))
                before = sum(process.cpu_times()[:2])
                times[name] += [1000 * await answer(person, chance) for _ in range(LENGTH)]
                cpu_ms[name] += 1000 * (sum(process.cpu_times()[:2]) - before) / LENGTH / people
    medians = {name: statistics.median(each) for name, each in times.items()}
    for name, each in times.items():
        p99 = statistics.quantiles(each, n=100, method="inclusive")[98]
        print(f"{name:10}p50 {medians[name]:.1f} ms, p99 {p99:.1f} ms, CPU {cpu_ms[name]:.2f} ms")
    for what, figures in (("time", medians), ("CPU", cpu_ms)):
        print(f"{figures['bank'] / figures['funcap27']:.2f} times the {what} of a FUNCAP27 tap")
    verdict(medians["bank"] < 10, f"under 10 ms on {ITEMS} items: {medians['bank']:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100)
    asyncio.run(compare(parser.parse_args().people))
