"""pacebot beside a stock python-telegram-bot bot and an aiogram bot that stores nothing."""

import argparse
import asyncio
import json
import tempfile
from html import escape
from pathlib import Path

from benchmarks.load import (
    Figures,
    at_first_question,
    measure,
    next_card,
    pacebot_in,
    serving,
    verdict,
)
from bot.instruments.library import Library
from bot.simulator.person import Person

BOTS = ("pacebot", "stock", "stateless")
LATENCIES_MS = (0, 50)


def card_texts() -> list[str]:
    items = Library().get("funcap27").items
    return [
        f"{item.section['en']} · {number} of 27\n{item.stem['en']}\n\n"
        f"<b>{escape(item.text['en'])}</b>\n\n"
        + "\n".join(f"{option.code}  {option.label['en']}" for option in item.options)
        for number, item in enumerate(items, 1)
    ]


async def use_the_heavy_parts(person: Person) -> None:
    """Have pacebot draw pictures and look up a place, so that its memory figure includes them."""
    await at_first_question(person)
    for _ in range(27):
        await next_card(person, lambda: person.tap("3"))
    await person.until(lambda: person.card and "Chart" in person.card.labels)
    for label in ("Chart", "Trend", "PDF"):
        person.tap(label)
    await person.until(lambda: sum(bool(each.file) for each in person.messages) == 3)
    await next_card(person, lambda: person.send("/settings"))
    await next_card(person, lambda: person.tap("Time zone"))
    await next_card(person, lambda: person.send("Bergen"))


async def run(name: str, people: int, latency_ms: int, seconds: float, think: float = 0) -> Figures:
    with tempfile.TemporaryDirectory(prefix="pacebot-taps-") as scratch:
        cards = Path(scratch, "cards.json")
        cards.write_text(json.dumps(card_texts()), encoding="utf-8")
        rival = ["-m", f"benchmarks.rivals.{name}", str(cards)]
        async with serving(pacebot_in(cards.parent) if name == "pacebot" else rival) as (sim, bot):
            chats = (sim.person(chat) for chat in range(1, people + 1))
            ready = await asyncio.gather(*map(at_first_question, chats))
            if name == "pacebot":
                await use_the_heavy_parts(sim.person(people + 1))
            sim.faults.latency = latency_ms / 1000
            return await measure(bot, ready, asyncio.sleep(seconds), think)


async def compare(people: int, seconds: float, bots: list[str]) -> None:
    found: dict[tuple[str, int], Figures] = {}
    print(f"{people} people for {seconds:.0f} s each{'':8}{Figures.HEADING}")
    for latency in LATENCIES_MS:
        for name in bots:
            found[name, latency] = figures = await run(name, people, latency, seconds)
            print(f"{name:12}{latency:3} ms a call{'':7}{figures}", flush=True)
    idle = await run("pacebot", 1, 0, seconds, think=0.1)
    print(f"{'pacebot, idle but for one person':32}{idle}\n")
    verdict(
        idle.p50_ms < 10, f"under 10 ms when idle: p50 {idle.p50_ms:.1f}, p99 {idle.p99_ms:.1f}"
    )
    memory = max(found["pacebot", latency].megabytes for latency in LATENCIES_MS)
    verdict(memory < 120, f"under 120 MB: {memory:.0f}")
    for rival, latency, target in (
        ("stock", 0, 2.5),
        ("stock", 50, 25),
        ("stateless", 0, 1),
        ("stateless", 50, 1),
    ):
        if rival in bots:
            ratio = (
                found["pacebot", latency].taps_per_second / found[rival, latency].taps_per_second
            )
            verdict(ratio >= target, f"{target} times {rival} at {latency} ms: {ratio:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--alone", action="store_true", help="Leave out the rivals.")
    options = parser.parse_args()
    asyncio.run(
        compare(options.people, options.seconds, list(BOTS[: 1 if options.alone else None]))
    )
