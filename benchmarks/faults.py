"""The long fault run: kill -9 at random moments under load, while Telegram's calls fail too."""

import argparse
import asyncio
import sys
import tempfile
from pathlib import Path

from bot.simulator.faults import Faults
from tests.support.killing import answer_under_kills
from tests.support.live import BotProcess

SHARE = 0.005  # Of the calls to each method, for each kind of fault.


def unleash(faults: Faults) -> list[object]:
    started = []
    for method in ("getUpdates", "editMessageText", "answerCallbackQuery", "sendMessage"):
        when = {"method": method, "probability": SHARE}
        started += [
            faults.rate_limit(1, **when),
            faults.server_error(500, **when),
            faults.non_json(502, **when),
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


async def main(people: int, kills: int, seed: int) -> bool:
    with tempfile.TemporaryDirectory(prefix="pacebot-faults-") as scratch:
        stage = BotProcess(Path(scratch))
        stage.sim.log_calls = False
        faults = unleash(stage.sim.faults)
        async with stage.sim:
            try:
                tally = await answer_under_kills(stage, people, kills, seed)
            finally:
                await stage.stop()
        set_aside = stage.log.count("set aside")
    print(
        f"{kills} kills and {sum(each.struck for each in faults):,} failed calls, {people} people"
    )
    print(", ".join(f"{number:,} {kind}" for kind, number in tally.meant.most_common()))
    print(f"{tally.lost} lost, {tally.doubled} doubled, {tally.wrong_scores} wrong totals")
    print(f"{tally.repeats} staff commands were killed too, and given again")
    print(f"{len(tally.stranded)} people left without a card, {set_aside} updates set aside")
    print(f"{tally.asked_again} typed answers were refused with a notice, and asked again")
    print(f"{tally.stale_copies} taps on a stale copy of a card, to get to the current one")
    for ending in tally.stranded:
        print(repr(ending))
    return not (tally.lost or tally.doubled or tally.wrong_scores or tally.stranded or set_aside)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    sys.exit(not asyncio.run(main(options.people, options.kills, options.seed)))
