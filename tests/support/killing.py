"""People answer and staff act without pause, while their processes are killed at random moments."""

import asyncio
import random
import re
import signal
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass

from bot.conversation.buttons import read_action
from bot.instruments.library import Library
from bot.instruments.scoring import score
from tests.support.live import NO_SLIP_GUARD, PATIENCE, join

STUDY = NO_SLIP_GUARD + '[fields]\nbatch = { type = "text" }\n'
FUNCAP = Library().get("funcap27")
_PLACE = re.compile(r" · (\d+) of 27\n")
_WAYS_ON = ("Answer FUNCAP27 now", "Good", "Continue")
_PEOPLE = "JOIN roles USING (participant_id) JOIN accounts ON accounts.id = account_id"


@dataclass
class Tally:
    meant: Counter  # By kind: answers, changed answers, corrections, notes and fields.
    lost: int
    doubled: int
    wrong_scores: int
    repeats: int  # Staff commands that were killed, and given again.
    asked_again: int  # Typed answers that were refused with a notice.
    stale_copies: int  # Taps that it took to get past a copy of an old card.
    stranded: list[BaseException]  # For each who waited in vain, how their chat ends.


def _step(question):
    return read_action(question.keyboard[-1][0]["callback_data"]).arguments[2]


class _Answerer:
    """Gives each answer exactly once, so any loss leaves them waiting."""

    def __init__(self, person, chance):
        self.person, self.chance = person, chance
        self.given = []
        self.latest = {}  # By attempt and place.
        self.attempt, self.stale_copies, self.asked_again = 1, 0, 0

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

    def choose_anew(self, key):
        """The same value again would be no change, and store nothing."""
        others = [value for value in range(7) if value != self.latest.get(key)]
        self.latest[key] = self.chance.choice(others)
        return self.latest[key]

    def settled(self):
        """List the answers that are stored, and that this person will not go back to."""
        return list(self.latest)[:-3]

    async def answer_until(self, stop):
        while not stop.is_set():
            await (self._answer() if self.place() else self._go_on())

    async def _answer(self):
        place = self.place()
        if place > 1 and self.chance.random() < 0.1:
            self.person.tap("Back", self.card)
            place -= 1
            await self._until_at(place)
        card, key = self.card, (self.attempt, place)
        kind = "changed answers" if key in self.latest else "answers"
        self.given.append((kind, *key, value := self.choose_anew(key)))
        if self.chance.random() < 0.8:
            self.person.tap(str(value), card)
        else:
            await self._type(value)
        if place < 27:
            await self._until_at(place + 1)
            return
        await self._until(
            lambda: self.person.card.id > card.id and "Chart" in self.person.card.labels
        )
        self.attempt += 1
        self.person.send("/start")
        await self._until(lambda: _WAYS_ON[0] in self.card.labels)

    async def _type(self, value):
        """After a kill, the bot may not know that the question had arrived. It then asks again."""
        last, step = self.person.messages[-1].id, _step(self.card)
        self.person.send(str(value))

        def is_refusal(message):
            return "it came before this question" in message.text

        def reply():
            """Find it among copies of this question, which a kill can leave."""
            for each in self.person.messages[-6:]:
                if each.id > last and each.from_bot:
                    is_question = _PLACE.search(each.text)
                    is_further = not is_question or (each.labels and _step(each) > step)
                    if is_further or is_refusal(each):
                        return each
            return None

        await self._until(reply)
        if is_refusal(card := reply()):
            self.asked_again += 1
            self.person.tap(str(value), card)

    async def _until_at(self, place):
        def has_moved_on():
            return self.place() == place or "Continue" in self.card.labels

        def is_below_the_next():
            """A copy of a card, sent just before a kill, is one that the bot never learns of."""
            above = [each for each in self.person.messages[-4:] if each.id < self.card.id]
            awaited = [each for each in above if f" {place} of 27\n" in each.text and each.labels]
            return self.place() and any(_step(each) > _step(self.card) for each in awaited)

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


class _Coordinator:
    """Gives a command again when it was killed, as nobody can tell how far it had come."""

    def __init__(self, stage, answerers, chance):
        self.stage, self.answerers, self.chance = stage, answerers, chance
        people = "(SELECT id AS participant_id, code FROM participants)"
        self.codes = dict(stage.rows(f"SELECT chat_id, code FROM {people} {_PEOPLE}"))
        self.given, self.repeats = [], 0

    async def act_until(self, stop):
        while not stop.is_set():
            await self._act(self.chance.choice(self.answerers), f"invented {len(self.given)}")

    async def _act(self, who, text):
        chat = who.person.chat_id
        kinds = ["notes", "fields", *["corrections"] * 2 * bool(who.settled())]
        kind, code = self.chance.choice(kinds), self.codes[chat]
        if kind == "corrections":
            attempt, place = key = self.chance.choice(who.settled())
            self.given.append((kind, chat, *key, value := who.choose_anew(key)))
            visit = "baseline" if attempt == 1 else f"attempt:{attempt}"
            change = f"{FUNCAP.items[place - 1].id}={value}"
            await self._run("correct", code, "funcap27", visit, change, "--reason", text)
        elif kind == "notes":
            self.given.append((kind, chat, text))
            await self._run("note", code, text)
        else:
            self.given.append((kind, chat))
            await self._run("set", code, f"batch={text}")

    async def _run(self, *words):
        command = self.stage.fork(*words)
        if self.chance.random() < 0.3:
            await asyncio.sleep(self.chance.uniform(0, 0.3))
            command.kill()
        if (code := await command.wait()) < 0:
            self.repeats += 1
            code = await self.stage.fork(*words).wait()
        assert code == 0, f"pacebot {' '.join(words)} failed:\n{self.stage.log[-500:]}"


def _stored(stage):
    for chat, attempt, item, value, revision, source in stage.rows(
        f"SELECT chat_id, attempt, item, value, revision, source FROM answers {_PEOPLE}"
    ):
        kind = "corrections" if source != "chat" else "changed answers" if revision else "answers"
        yield kind, chat, attempt, FUNCAP.positions[item] + 1, int(value)
    logged = f"SELECT chat_id, reason FROM audit {_PEOPLE} WHERE action = ?"
    yield from (("notes", chat, text) for chat, text in stage.rows(logged, "note"))
    yield from (("fields", chat) for chat, _none in stage.rows(logged, "fields_set"))


def _wrong_scores(stage, answerers):
    """Count the finished attempts whose total is not that of the values last chosen."""
    chosen = defaultdict(dict)
    for each in answerers:
        for (attempt, place), value in each.latest.items():
            if attempt < each.attempt:
                chosen[each.person.chat_id, attempt][FUNCAP.items[place - 1].id] = value
    rows = stage.rows(f"SELECT chat_id, attempt, value FROM scores {_PEOPLE} WHERE score = 'total'")
    totals = {(chat, attempt): value for chat, attempt, value in rows}
    return sum(
        totals.get(key) != score(FUNCAP, each)["total"].value for key, each in chosen.items()
    )


async def answer_under_kills(stage, people, kills, seed):
    chance, stop = random.Random(seed), asyncio.Event()
    (stage.folder / "study.toml").write_text(STUDY, encoding="utf-8")
    await stage.start()
    joined = await asyncio.gather(*(join(stage.sim.person(chat)) for chat in range(1, people + 1)))
    answerers = [_Answerer(person, random.Random(chance.random())) for person in joined]
    staff = _Coordinator(stage, answerers, random.Random(chance.random()))
    tasks = [asyncio.create_task(each.answer_until(stop)) for each in answerers]
    acting = asyncio.create_task(staff.act_until(stop))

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
    await acting
    await stage.stop(signal.SIGTERM)
    meant = Counter(staff.given)
    for each in answerers:
        meant.update((kind, each.person.chat_id, *rest) for kind, *rest in each.given)
    stored = Counter(_stored(stage))
    return Tally(
        meant=Counter(each[0] for each in meant.elements()),
        lost=(meant - stored).total(),
        doubled=(stored - meant).total(),
        wrong_scores=_wrong_scores(stage, answerers),
        repeats=staff.repeats,
        asked_again=sum(each.asked_again for each in answerers),
        stale_copies=sum(each.stale_copies for each in answerers),
        stranded=[ending for ending in endings if ending],
    )
