"""People answer without pause while the bot is killed at random moments."""

import asyncio
import random
import re
import signal
from collections import Counter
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
    stranded: int  # People who waited in vain for their next card.


class _Answerer:
    """Gives each answer exactly once and never prods, so any loss leaves them waiting."""

    def __init__(self, person, chance):
        self.person, self.chance = person, chance
        self.given = []
        self.attempt = 1

    def place(self):
        match = self.person.card and _PLACE.search(self.person.card.text)
        return int(match[1]) if match else None

    async def answer_until(self, stop):
        while not stop.is_set():
            place, value = self.place(), self.chance.randrange(7)
            if place is None:
                await self._get_to_a_question()
                continue
            self.given.append((self.attempt, place, value))
            if self.chance.random() < 0.8:
                self.person.tap(str(value))
            else:
                self.person.send(str(value))
            await self._until(lambda place=place: self._has_moved_on_from(place))
            self.attempt += place == 27

    def _has_moved_on_from(self, place):
        card = self.person.card
        if place == 27:
            return card and "Chart" in card.labels and card.id == self.person.messages[-1].id
        return card and (self.place() == place + 1 or "Continue" in card.labels)

    async def _get_to_a_question(self):
        card = self.person.card
        way = next(
            (way for way in _WAYS_ON if any(each.startswith(way) for each in card.labels)), None
        )
        text = card.text
        if way:
            self.person.tap(way, card)
        else:
            self.person.send("/start")
        await self._until(
            lambda: (
                self.person.card
                and self.person.card.text != text
                and "Chart" not in self.person.card.labels
            )
        )

    async def _until(self, predicate):
        await self.person.until(predicate, PATIENCE)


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
    stranded = sum(ending is not None for ending in endings)
    return Tally(meant.total(), (meant - stored).total(), (stored - meant).total(), stranded)
