"""An invented person who answers FUNCAP27 on Telegram over and over, at a person's pace."""

import asyncio
import random
import re
from collections import Counter
from contextlib import suppress

from bot.conversation.buttons import read_action
from bot.instruments.library import Library
from bot.instruments.model import pick

FUNCAP = Library().get("funcap27")
SENTENCES = (
    "showering gives me severe PEM",
    "I can't do stairs anymore",
    "my husband has to help me",
    "I had a crash last year",
)
_PLACE = re.compile(r" · (\d+) of 27\n")
_CONFIRMING = "Is this your answer to this question?"
_WAYS_ON = ("Answer FUNCAP27 now", "Good", "Begin", "Continue")
# In seconds. Someone who is typing looks at the keyboard, and misses a card that comes meanwhile.
THINKING, _TYPING, _WAITING_BEFORE_TYPING_AGAIN = (1, 4), (0.3, 1.5), (4, 8)
_FEWEST_ANSWERS_A_DAY = 2  # A visit is carried on only for someone who is still answering.


async def pause(between, evening=None):
    """Evening cuts it short. It takes no seeded number, so that timing changes no choice."""
    with suppress(TimeoutError):
        await asyncio.wait_for((evening or asyncio.Event()).wait(), random.uniform(*between))


async def write_a_sentence(person, sentence, wait_until):
    sent = person.send(sentence)
    offered = {"I need help", "Quiet until I'm back"}
    await wait_until(
        person, lambda: (card := person.card) and card.id > sent.id and offered <= {*card.labels}
    )


class Answerer:
    """Acts on what the chat shows, and keeps a record of what they meant to answer.

    They tap only once for each change in the chat, so a lost reply leaves them waiting.
    """

    is_done = False

    def __init__(self, person, chance, wait_until, clock):
        self._clock = clock
        self.person, self.chance, self._wait_until = person, chance, wait_until
        self.participant = _arguments(person.card)[0]  # The id.
        self.given = []
        self.latest = {}  # The value, by attempt and place.
        self.finished_attempts = set()
        self.counts = Counter()
        self._choices = {}  # The label that they chose, by attempt and step.
        self._last_typed = None  # The place and the value.
        self._done_with = None  # The last card that they acted on, other than a question.

    def choose_anew(self, key, chance):
        """The same value again would be no change, and store nothing."""
        others = [value for value in range(7) if value != self.latest.get(key)]
        self.latest[key] = chance.choice(others)
        return self.latest[key]

    def settled(self):
        """List the answers that are stored, and that this person will not go back to."""
        return list(self.latest)[:-3]

    async def spend_day(self, day):
        """Go on to a new question in the evening, so that no answer is left under way."""
        evening, enough = day.evening, len(self.given) + _FEWEST_ANSWERS_A_DAY
        if self.given:
            await self._come_back(evening)
        while True:
            seen = self._screen()
            await pause(THINKING, evening)
            if self._screen() != seen:
                continue
            card = self.person.card
            if card and _CONFIRMING not in card.text and (place := _PLACE.search(card.text)):
                # These two come from a button, only to tell a new question from one seen before.
                step = _arguments(card)[1:3]
                if step in self._choices:
                    self.counts["taps on a question that was shown again"] += 1
                    self.person.tap(self._choices[step], card)
                elif evening.is_set() and len(self.given) >= enough:
                    self.finished_attempts = {attempt for attempt, _ in self.latest} - {step[0]}
                    return
                else:
                    await self._at_new_question(card, step, int(place[1]))
            elif card and (card.id, card.edits) != self._done_with:
                self._done_with = card.id, card.edits
                self._at_other_card(card)
            await self._wait_until(self.person, lambda seen=seen: self._screen() != seen)

    async def _come_back(self, evening):
        await pause(THINKING, evening)  # Their reminder may come first.
        person = self.person
        sent = person.send("/start")
        await self._wait_until(person, lambda: person.card and person.card.id > sent.id)

    async def _at_new_question(self, card, step, place):
        key, luck = (step[0], place), self.chance.random()
        if luck < 0.05:
            self.counts["sentences"] += 1
            await write_a_sentence(self.person, self.chance.choice(SENTENCES), self._wait_until)
        elif luck < 0.15 and place > 1 and key not in self.latest:
            self._choices[step] = "Back"
            self.person.tap("Back", card)
        else:
            kind = "changed answers" if key in self.latest else "answers"
            self.given.append((kind, *key, value := self.choose_anew(key, self.chance)))
            self._choices[step] = str(value)
            if self.chance.random() < 0.6:
                self.counts["tapped answers"] += 1
                self.person.tap(str(value), card)
            else:
                await self._type(place, value)

    async def _type(self, place, value):
        """Type the answer, and perhaps again if no reply comes."""
        self._last_typed, seen = (place, value), self._screen()
        for kind in ["typed answers", *["answers typed again"] * self.chance.randrange(3)]:
            began = self._clock()
            await pause(_TYPING)
            # A moved clock or a busy machine can make that long. Anyone would have looked up.
            is_slow = (self._clock() - began).total_seconds() > 2 * max(_TYPING)
            if is_slow and kind != "typed answers" and self._screen() != seen:
                return
            self.counts[kind] += 1
            self.person.send(str(value))
            try:
                seconds = random.uniform(*_WAITING_BEFORE_TYPING_AGAIN)
                await self.person.until(lambda: self._screen() != seen, seconds)
            except TimeoutError:
                continue
            return

    def _at_other_card(self, card):
        if _CONFIRMING in card.text:
            place, value = self._last_typed
            item = FUNCAP.items[place - 1]
            meant = {pick(item.text, "en"), pick(item.options[value].label, "en")}
            is_right = meant <= {*card.text.splitlines()}
            self.counts["typed answers confirmed" if is_right else "typed answers taken back"] += 1
            self.person.tap("Save" if is_right else "Not that", card)
        elif "Chart" in card.labels:
            self.person.send("/start")
        else:
            ways = [way for way in _WAYS_ON if way in "\n".join(card.labels)]
            assert ways, f"No way on from {card.text!r} with {card.labels}"
            self.person.tap(ways[0], card)

    def _screen(self):
        """Give a value that changes whenever the bot adds, edits or removes a recent message."""
        return [(each.id, each.edits) for each in self.person.messages if each.from_bot][-6:]


def _arguments(question):
    """Read participant, attempt and step from a question's button."""
    return read_action(question.keyboard[-1][0]["callback_data"]).arguments
