"""pacebot beside its first release and a stock python-telegram-bot bot."""

import argparse
import asyncio
import json
import tempfile
from dataclasses import replace
from html import escape
from itertools import product
from pathlib import Path
from statistics import median

import psutil

from benchmarks.load import (
    STUDY,
    TRIAL,
    Figures,
    at_first_question,
    measure,
    megabytes,
    next_card,
    pacebot_in,
    serving,
    verdict,
)
from benchmarks.release import CHECKOUT, released_code
from bot.instruments.library import Library
from bot.simulator.person import Person

OURS = ("pacebot", "trial", "release")
BOTS = (*OURS, "stock")
TIMES_THE_STOCK_BOT = 2.5
LATENCIES_MS = (0, 50)


def card_texts() -> list[str]:
    items = Library().get("funcap27").items
    return [
        f"{item.section['en']} · {number} of 27\n{item.stem['en']}\n\n"
        f"<b>{escape(item.text['en'])}</b>\n\n"
        + "\n".join(f"{option.code}  {option.label['en']}" for option in item.options)
        for number, item in enumerate(items, 1)
    ]


async def use_the_heavy_parts(person: Person, bot: psutil.Process) -> float:
    """Have pacebot draw pictures and look up a place. Give its memory as the drawing ends."""
    await at_first_question(person)
    for _ in range(27):
        await next_card(person, lambda: person.tap("3"))
    await person.until(lambda: person.card and "Chart" in person.card.labels)
    for label in ("Chart", "Trend", "PDF"):
        person.tap(label)
    await person.until(lambda: sum(bool(each.file) for each in person.messages) == 3)
    peak = megabytes(bot)
    await next_card(person, lambda: person.send("/settings"))
    await next_card(person, lambda: person.tap("Time zone"))
    await next_card(person, lambda: person.send("Bergen"))
    return peak


async def run(name: str, people: int, latency_ms: int, seconds: float, think: float = 0) -> Figures:
    with tempfile.TemporaryDirectory(prefix="pacebot-taps-") as scratch, released_code() as release:
        cards = Path(scratch, "cards.json")
        cards.write_text(json.dumps(card_texts()), encoding="utf-8")
        rival = ["-m", f"benchmarks.rivals.{name}", str(cards)]
        ours = pacebot_in(cards.parent, TRIAL if name == "trial" else STUDY)
        code = release if name == "release" else CHECKOUT
        async with serving(ours if name in OURS else rival, code) as (sim, bot):
            chats = (sim.person(chat) for chat in range(1, people + 1))
            ready = await asyncio.gather(*map(at_first_question, chats))
            peak = await use_the_heavy_parts(sim.person(people + 1), bot) if name in OURS else 0
            sim.faults.latency = latency_ms / 1000
            figures = await measure(bot, ready, asyncio.sleep(seconds), think)
            return replace(figures, megabytes_drawing=peak)


async def compare(
    people: int, seconds: float, rounds: int, bots: list[str], delays: list[int]
) -> None:
    """The bots take turns, and the middle round counts, as the machine's speed drifts."""
    found: dict[tuple[str, int], list[Figures]] = {}
    print(f"{people} people for {seconds:.0f} s each{'':8}{Figures.HEADING}")
    for latency, _round, name in product(delays, range(rounds), bots):
        figures = await run(name, people, latency, seconds)
        found.setdefault((name, latency), []).append(figures)
        print(f"{name:12}{latency:3} ms a call{'':7}{figures}", flush=True)
    idle = await run("pacebot", 1, 0, seconds, think=0.1)
    print(f"{'pacebot, idle but for one person':32}{idle}")
    if "release" in bots:
        print(f"{'release, idle but for one person':32}{await run('release', 1, 0, seconds, 0.1)}")
    print()
    print(f"While it draws, pacebot and its child take {idle.megabytes_drawing:.0f} MB together")
    for name in ("pacebot", "trial"):
        if sizes := [each.megabytes for delay in delays for each in found.get((name, delay), ())]:
            verdict(max(sizes) < 100, f"{name} under 100 MB: {max(sizes):.0f}")
    for name, rival, latency in product(("pacebot", "trial"), ("release", "stock"), delays):
        if {(name, latency), (rival, latency)} <= found.keys():
            pairs = zip(found[name, latency], found[rival, latency], strict=True)
            ratio = median(ours.taps_per_second / theirs.taps_per_second for ours, theirs in pairs)
            result = f"{name} at {latency} ms: {ratio:.2f} times {rival}"
            if (name, rival) == ("pacebot", "stock"):
                verdict(ratio >= TIMES_THE_STOCK_BOT, result)
            else:
                print(result)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--bots", nargs="+", choices=BOTS, default=BOTS)
    parser.add_argument("--delays", nargs="+", type=int, default=LATENCIES_MS, metavar="MS")
    parser.add_argument("--alone", action="store_true", help="Leave out the rivals.")
    options = parser.parse_args()
    bots = BOTS[:1] if options.alone else options.bots
    asyncio.run(compare(options.people, options.seconds, options.rounds, bots, options.delays))
