"""The long fault run: kill -9, failing calls and an outage, amid all kinds of traffic."""

import argparse
import asyncio
import sys
import tempfile
from collections import Counter
from pathlib import Path

from bot.simulator.faults import Faults
from tests.support.fault_run import DAYS_APART, answer_under_faults, both_channels

SHARE = 0.005  # Of the calls to each method, for each kind of fault.


def unleash(faults: Faults) -> list[object]:
    started = []
    faults.latency = 0.05
    for method in ("getUpdates", "editMessageText", "answerCallbackQuery", "sendMessage"):
        when = {"method": method, "probability": SHARE}
        started += [
            faults.rate_limit(1, **when),
            faults.server_error(500, **when),
            faults.non_json(502, **when),
            faults.error(500, "Internal Server Error: restart", after_effect=True, **when),
        ]
        # A send whose reply is lost twice is given up by design, which would count as stranded.
        if method != "sendMessage":
            started += [
                faults.drop(**when),
                faults.drop(after_effect=True, **when),
                faults.hang(1, **when),
                faults.non_json(200, after_effect=True, **when),
            ]
    conflict = "Conflict: terminated by other getUpdates request"
    return [*started, faults.error(409, conflict, method="getUpdates", probability=SHARE)]


def counted(counts: Counter[str]) -> str:
    return ", ".join(f"{number:,} {kind}" for kind, number in counts.most_common())


async def main(people: int, kills: int, outage_seconds: float, seed: int) -> bool:
    with tempfile.TemporaryDirectory(prefix="pacebot-faults-") as scratch:
        async with both_channels(Path(scratch)) as stage:
            stage.sim.log_calls = False
            faults = unleash(stage.sim.faults)
            tally = await answer_under_faults(stage, people, kills, outage_seconds, seed)
    print(f"{kills:,} kills and {sum(each.struck for each in faults):,} failed calls to Telegram")
    print(f"{tally.days} days of answering, {DAYS_APART} days apart on a moved clock")
    print(f"A ten-minute outage of sends, in {outage_seconds:g} seconds of real time")
    for heading, counts in tally.happened.items():
        print(f"{heading}: {counted(counts)}")
    for kind, found in tally.faults.items():
        print(f"{len(found)} {kind}", *found, sep="\n  ")
    return not any(tally.faults.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--people", type=int, default=60, help="On Telegram. A sixth as many join the page daily."
    )
    parser.add_argument("--kills", type=int, default=300)
    parser.add_argument(
        "--outage-seconds", type=float, default=30, help="Below 600, the clock is moved."
    )
    parser.add_argument("--seed", type=int, default=1)
    sys.exit(not asyncio.run(main(**vars(parser.parse_args()))))
