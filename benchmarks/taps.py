"""Taps in Telegram: pacebot beside the bots in `rivals`."""

import argparse
import asyncio
import json
import tempfile
from html import escape
from itertools import product
from pathlib import Path

from benchmarks.load import (
    STUDY,
    TRIAL,
    Figures,
    at_first_question,
    measure,
    pacebot_in,
    serving,
    speed_ratio,
    verdict,
)
from bot.instruments.library import Library

OURS = {"pacebot": STUDY, "trial": TRIAL}
TARGETS = {"on_aiogram": 1, "bare": 0.9, "stock": 2.5}  # Times each rival's taps a second.
BOTS = [*OURS, *TARGETS]


def cards_in(folder: Path) -> str:
    """Write FUNCAP27's cards for a rival to show, and give the file's path."""
    texts = [
        f"{item.section['en']} · {number} of 27\n{item.stem['en']}\n\n"
        f"<b>{escape(item.text['en'])}</b>\n\n"
        + "\n".join(f"{option.code}  {option.label['en']}" for option in item.options)
        for number, item in enumerate(Library().get("funcap27").items, 1)
    ]
    (folder / "cards.json").write_text(json.dumps(texts), encoding="utf-8")
    return str(folder / "cards.json")


async def run(name: str, people: int, seconds: float, delay_ms: int, think: float = 0) -> Figures:
    with tempfile.TemporaryDirectory(prefix="pacebot-taps-") as scratch:
        folder = Path(scratch)
        if name in OURS:
            command = pacebot_in(folder, OURS[name])
        else:
            command = ["-m", f"benchmarks.rivals.{name}", cards_in(folder)]
        async with serving(command) as (sim, bot):
            chats = (sim.person(chat) for chat in range(1, people + 1))
            ready = await asyncio.gather(*map(at_first_question, chats))
            sim.faults.latency = delay_ms / 1000
            return await measure(bot, ready, asyncio.sleep(seconds), think)


async def compare(people: int, seconds: float, rounds: int, bots: list[str], delay: int) -> None:
    found: dict[str, list[Figures]] = {name: [] for name in bots}
    print(f"{'':24}{Figures.HEADING}")
    for _round, name in product(range(rounds), bots):
        found[name].append(await run(name, people, seconds, delay))
        print(f"{name:24}{found[name][-1]}", flush=True)
    print(f"{'pacebot, one person':24}{await run('pacebot', 1, seconds, delay, think=0.1)}")
    for name, (rival, target) in product(OURS, TARGETS.items()):
        if name in found and rival in found:
            ratio = speed_ratio(found[name], found[rival])
            verdict(ratio >= target, f"{name}: {ratio:.2f} times {rival}, with {target} as target")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=8)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--bots", nargs="+", choices=BOTS, default=BOTS)
    parser.add_argument("--delay", type=int, default=0, help="Milliseconds for each call.")
    asyncio.run(compare(**vars(parser.parse_args())))
