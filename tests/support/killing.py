"""People answer and staff act, through an outage and while processes are killed at random."""

import asyncio
import random
import signal
from collections import Counter, defaultdict
from dataclasses import dataclass

from bot.instruments.scoring import score
from tests.support.answering import FUNCAP, Answerer
from tests.support.live import HASTY, NO_SLIP_GUARD, PATIENCE, join
from tests.support.outage import Outage

STUDY = NO_SLIP_GUARD + '[fields]\nbatch = { type = "text" }\n'
_PEOPLE = "JOIN roles USING (participant_id) JOIN accounts ON accounts.id = account_id"


@dataclass
class Tally:
    meant: Counter  # By kind: answers, changed answers, corrections, notes and fields.
    ways: Counter  # How people answered, and what else they had to do.
    repeats: int  # Staff commands that were killed, and given again.
    faults: dict[str, list]  # By kind. Every list should be empty.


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
            await asyncio.sleep(self.chance.uniform(0, 1))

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
        command = self.stage.fork(*words, launcher=HASTY)
        if self.chance.random() < 0.3:
            await asyncio.sleep(self.chance.uniform(0, 0.3))
            command.kill()
        if (code := await command.wait()) < 0:
            self.repeats += 1
            code = await self.stage.fork(*words, launcher=HASTY).wait()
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
    """List the finished attempts whose total is not that of the values last chosen."""
    chosen = defaultdict(dict)
    for each in answerers:
        for (attempt, place), value in each.latest.items():
            if attempt < each.attempt:
                chosen[each.person.chat_id, attempt][FUNCAP.items[place - 1].id] = value
    rows = stage.rows(f"SELECT chat_id, attempt, value FROM scores {_PEOPLE} WHERE score = 'total'")
    totals = {(chat, attempt): value for chat, attempt, value in rows}
    return [
        key for key, each in chosen.items() if totals.get(key) != score(FUNCAP, each)["total"].value
    ]


async def _kill_now_and_then(stage, answerers, kills, chance):
    def actions():
        return sum(each.counts.total() for each in answerers)

    for _ in range(kills):
        # The kill comes just after someone has acted, when the bot has the most to lose.
        enough = actions() + chance.randrange(1, len(answerers) + 1)
        await stage.sim.until(lambda enough=enough: actions() >= enough, PATIENCE)
        await asyncio.sleep(chance.uniform(0, 0.05))
        await stage.stop(signal.SIGKILL)
        # Calls that were under way reach the simulator. In a long stop, people type again.
        await asyncio.sleep(chance.uniform(3, 8) if chance.random() < 0.25 else 0.1)
        await stage.start(launcher=HASTY)


async def answer_under_faults(stage, people, kills, outage_seconds, seed):
    """The outage comes after half of the kills, and takes `outage_seconds` of real time."""
    chance, stop, outage = random.Random(seed), asyncio.Event(), Outage(stage, outage_seconds)
    (stage.folder / "study.toml").write_text(STUDY, encoding="utf-8")
    await stage.start(launcher=HASTY)
    joined = await asyncio.gather(*(join(stage.sim.person(chat)) for chat in range(1, people + 1)))
    answerers = [
        Answerer(person, random.Random(chance.random()), outage.wait_until) for person in joined
    ]
    staff = _Coordinator(stage, answerers, random.Random(chance.random()))
    tasks = [asyncio.create_task(each.answer_until(stop)) for each in answerers]
    acting = asyncio.create_task(staff.act_until(stop))
    await _kill_now_and_then(stage, answerers, kills // 2, chance)
    await outage.go_through(chats=(people + 1, people + 2))
    await _kill_now_and_then(stage, answerers, kills - kills // 2, chance)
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
        ways=sum((each.counts for each in answerers), Counter()),
        repeats=staff.repeats,
        faults={
            "lost": [*(meant - stored).elements()],
            "doubled": [each for each in (stored - meant).elements() if each in meant],
            "stored on the wrong item": [each for each in stored.elements() if each not in meant],
            "wrong totals": _wrong_scores(stage, answerers),
            "people left waiting": [repr(ending) for ending in endings if ending],
            "updates set aside": [line for line in stage.log.splitlines() if "set aside" in line],
            "faults in the outage": outage.faults,
        },
    )
