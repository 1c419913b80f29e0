"""People answer without pause while the bot is killed at random moments."""

import asyncio
import random
import re
import signal
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from bot.instruments.library import Library
from tests.support.live import PATIENCE, join

_PLACE = re.compile(r" · (\d+) of 27\n")
_WAYS_ON = ("Answer FUNCAP27 now", "Good", "Continue")


@dataclass
class Tally:
    answers: int
    lost: int
    doubled: int
    stale_copies: int  # Taps that it took to get past a copy of an old card.
    stranded: list[BaseException]  # For each who waited in vain, how their chat ends.


class _Answerer:
    """Gives each answer exactly once, so any loss leaves them waiting."""

    def __init__(self, person, chance):
        self.person, self.chance = person, chance
        self.given = []
        self.attempt, self.stale_copies = 1, 0

    @property
    def card(self):
        """The lowest message with buttons, as the person sees it. A summary is no card."""
        return next(
            each
            for each in reversed(self.person.messages)
            if each.labels[:1] not in ([], ["Chart"])
        )

    def place(self):
        match = _PLACE.search(self.card.text)
        return int(match[1]) if match else None

    async def answer_until(self, stop):
        while not stop.is_set():
            await (self._answer() if self.place() else self._go_on())

    async def _answer(self):
        place, card, value = self.place(), self.card, self.chance.randrange(7)
        self.given.append((self.attempt, place, value))
        if self.chance.random() < 0.8:
            self.person.tap(str(value), card)
        else:
            self.person.send(str(value))
        if place < 27:
            await self._until_past(place)
            return
        await self._until(
            lambda: self.person.card.id > card.id and "Chart" in self.person.card.labels
        )
        self.attempt += 1
        self.person.send("/start")
        await self._until(lambda: _WAYS_ON[0] in self.card.labels)

    async def _until_past(self, place):
        def has_moved_on():
            return self.place() == place + 1 or "Continue" in self.card.labels

        def is_below_the_next():
            """A copy of a card, sent just before a kill, is one that the bot never learns of."""
            above = [each for each in self.person.messages[-4:] if each.id < self.card.id]
            return any(f" {place + 1} of 27\n" in each.text and each.labels for each in above)

        await self._until(lambda: has_moved_on() or is_below_the_next())
        if not has_moved_on():
            self.stale_copies += 1
            self.person.tap("0", self.card)  # It must store nothing, and bring the current card.
            await self._until(has_moved_on)

    async def _go_on(self):
        card = self.card
        text = card.text
        self.person.tap(next(way for way in _WAYS_ON if way in "\n".join(card.labels)), card)
        await self._until(lambda: (card.text, self.card.text) != (text, text))
        self.stale_copies += self.card.text == text

    async def _until(self, predicate):
        def holds():
            with suppress(StopIteration, AttributeError):  # For a moment, no message has buttons.
                return predicate()

        await self.person.until(holds, PATIENCE)


async def answer_under_kills(stage, people, kills, seed):
    chance, stop = random.Random(seed), asyncio.Event()
    await stage.start()
    joined = await asyncio.gather(*(join(stage.sim.person(chat)) for chat in range(1, people + 1)))
    answerers = [_Answerer(person, random.Random(chance.random())) for person in joined]
    tasks = [asyncio.create_task(each.answer_until(stop)) for each in answerers]

    def given():
        return sum(len(each.given) for each in answerers)

    for _ in range(kills):
        enough = given() + chance.randrange(1, 2 * people)
        await stage.sim.until(lambda enough=enough: given() >= enough, PATIENCE)
        await asyncio.sleep(chance.uniform(0, 0.05))
        await stage.stop(signal.SIGKILL)
        await asyncio.sleep(0.05)  # Calls that were under way reach the simulator.
        await stage.start()
    stop.set()
    endings = await asyncio.gather(*tasks, return_exceptions=True)
    await stage.stop(signal.SIGTERM)
    positions = Library().get("funcap27").positions
    rows = stage.rows(
        """SELECT chat_id, attempt, item, value FROM answers JOIN roles USING (participant_id)
        JOIN accounts ON accounts.id = account_id"""
    )
    stored = Counter(
        (chat, attempt, positions[item] + 1, int(value)) for chat, attempt, item, value in rows
    )
    meant = Counter((each.person.chat_id, *answer) for each in answerers for answer in each.given)
    copies = sum(each.stale_copies for each in answerers)
    stranded = [ending for ending in endings if ending]
    return Tally(
        meant.total(), (meant - stored).total(), (stored - meant).total(), copies, stranded
    )
