"""An invented coordinator, whose commands are killed too."""

import asyncio
import random
import re
import time
from collections import Counter

from tests.support.answering import FUNCAP, pause
from tests.support.live import HASTY, PATIENCE

SITES, ARMS = ("north", "south"), ("verum", "sham")
_SHARE_KILLED = 0.4


class Coordinator:
    """Gives a command again when it was killed, as nobody can tell how far it had come."""

    def __init__(self, stage, chance):
        self._stage, self._chance = stage, chance
        self._seconds = 0  # How long the last whole command took.
        self.given, self.failures, self.counts = [], [], Counter()
        self.table = {}  # Each site's rows, as kit and arm.
        self.randomised = {}  # The site, by participant, in the order of the commands.
        self.kits_printed = []  # Participant and kit, from killed commands too.

    async def load_table(self, rows):
        for site in SITES:
            self.table[site] = [(f"{site}{at}", self._chance.choice(ARMS)) for at in range(rows)]
        lines = [f"{site},{kit},{arm}" for site in SITES for kit, arm in self.table[site]]
        path = self._stage.folder / "table.csv"
        path.write_text("\n".join(["site,kit,arm", *lines]), encoding="utf-8")
        code, said = await self._stage.run("allocations", "load", path)
        assert code == 0, said

    async def spend_day(self, evening, people, on_telegram):
        """Go round the kinds of command at least once."""
        while True:
            await self._randomise_next(people)
            settled = [each for each in on_telegram if each.settled()]
            who, text = self._chance.choice(settled or on_telegram), f"invented {len(self.given)}"
            self.given.append(("notes", who.participant, text))
            await self._run("note", who, text)
            if settled:  # After the note, no visit is still to open and rename the attempt.
                await self._correct(who, text)
            if evening.is_set():
                return
            await pause((0, 1), evening)

    async def _correct(self, who, reason):
        attempt, place = key = self._chance.choice(who.settled())
        value = who.choose_anew(key, self._chance)
        self.given.append(("corrections", who.participant, *key, value))
        query = "SELECT visit FROM attempts WHERE participant_id = ? AND number = ?"
        visit = self._stage.rows(query, who.participant, attempt)[0][0] or f"attempt:{attempt}"
        change = f"{FUNCAP.items[place - 1].id}={value}"
        await self._run("correct", who, "funcap27", visit, change, "--reason", reason)

    async def _randomise_next(self, people):
        waiting = [each for each in people if each.participant not in {None, *self.randomised}]
        if not waiting:
            return
        who, site = self._chance.choice(waiting), self._chance.choice(SITES)
        self.given.append(("fields", who.participant))
        await self._run("set", who, f"site={site}")
        self.given.append(("randomisations", who.participant))
        self.randomised[who.participant] = site
        said = await self._run("randomise", who, refusal_of_a_repeat="was randomised on")
        kits = re.findall(r"Kit: (\w+)", said) or ["no kit at all"]
        self.kits_printed += [(who.participant, kit) for kit in kits]

    async def _run(self, verb, who, *words, refusal_of_a_repeat=None):
        """Give all that was printed, by the killed command too."""
        stage, output = self._stage, self._stage.folder / "printed"
        ((code,),) = stage.rows("SELECT code FROM participants WHERE id = ?", who.participant)
        output.write_text("")

        def start():
            return stage.fork(verb, code, *words, launcher=HASTY, output=output)

        command, killed = start(), f"killed `{verb}`"
        if not self.counts[killed]:  # At once, so that even a short run kills one of each kind.
            command.kill()
        elif self._chance.random() < _SHARE_KILLED:
            # A command writes near its end, so most kills are aimed there.
            await asyncio.sleep(random.triangular(0, self._seconds, self._seconds))
            command.kill()
        if was_killed := await asyncio.wait_for(command.wait(), PATIENCE) < 0:
            self.counts[killed] += 1
            began = time.monotonic()
            await asyncio.wait_for((command := start()).wait(), PATIENCE)
            self._seconds = time.monotonic() - began
        said = output.read_text("utf-8")
        if was_killed and refusal_of_a_repeat and refusal_of_a_repeat in said:
            self.counts[f"{killed} that had done its work"] += 1
        elif command.returncode:
            self.failures.append(f"`pacebot {verb}`: {said[-500:]}")
        return said
