"""Days on which people answer and staff act, while the bot is killed and its sends fail.

The clock is moved only overnight, when nobody has an answer or a command under way.
"""

import asyncio
import signal
from collections import Counter
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from random import Random

from tests.support import fault_checks as checks
from tests.support.answering import Answerer
from tests.support.coordinating import ARMS, SITES, Coordinator
from tests.support.killing import WHILE_SERVING, WHILE_STARTING, Killer
from tests.support.live import NO_SLIP_GUARD, PATIENCE, BotProcess, join
from tests.support.outage import Outage
from tests.support.slow_mail import SlowMailServer
from tests.support.web_answering import WebAnswerer
from tests.web.conftest import OnTheWeb

# A visit has 14 days, so one that takes a third day of answering has to be carried on.
DAYS_APART, _DAYS_IN_A_WINDOW = 8, 2
_KILLS_A_DAY = 25
_ANSWERS_A_DAY_ON_THE_WEB = (9, 14, 5, 10)
_STUDY = NO_SLIP_GUARD.replace("[pacing]", '[pacing]\ncarry_on = "12 months"') + (
    f"[fields]\narm = {{ options = {[*ARMS]}, blinded = true }}\n"
    f"site = {{ options = {[*SITES]} }}\n"
    '[randomisation]\nfield = "arm"\nby = ["site"]\n'
)
# Without these, some check would pass only because it had nothing to look at.
_MUST_HAPPEN = {
    "Kills": (WHILE_SERVING, WHILE_STARTING),
    "Given": ("answers", "changed answers", "corrections", "notes", "fields", "randomisations"),
    "Telegram": ("tapped answers", "typed answers", "sentences"),
    "Web": (
        *("answers on the web", "addresses confirmed"),
        *("failed forms sent again", "failed forms reloaded"),
    ),
    "Mail": ("codes", "reminders"),
    "Visits carried on and finished": ("web",),
    "Staff": ("killed `randomise`", "killed `set`", "killed `note`", "killed `correct`"),
}


@dataclass
class Tally:
    days: int
    happened: dict[str, Counter]  # Under headings.
    faults: dict[str, list]  # By kind. Every list should be empty.


@dataclass
class Day:
    seconds: float  # About how long it will take.
    is_last: bool
    evening: asyncio.Event  # From then on nothing is killed, and everyone hurries to a stop.


class _BothChannels(OnTheWeb, BotProcess):
    @property
    def environment(self):
        return super().environment | {"SMTP_URL": self.mail.url}  # Never the shell's own.


@asynccontextmanager
async def both_channels(folder):
    async with AsyncExitStack() as stack:
        stage = await _BothChannels(folder).set_up(stack, SlowMailServer)
        stage.write_study(_STUDY)
        yield stage


async def answer_under_faults(stage, people, kills, outage_seconds, seed):
    """`people` are on Telegram throughout, and a sixth as many join on the web each day."""
    run = _Run(stage, outage_seconds, Random(seed))
    days, newcomers = max(_DAYS_IN_A_WINDOW + 1, kills // _KILLS_A_DAY), max(4, people // 6)
    await run.begin(people, allocations=people + days * newcomers)
    for day in range(days):
        if day:
            await run.pass_night()
        run.add_on_the_web(newcomers)
        await run.spend_day(
            kills=len(range(day, kills, days)), has_outage=day == days // 2, is_last=day == days - 1
        )
    await stage.stop(signal.SIGTERM)
    return run.tally(days)


class _Run:
    def __init__(self, stage, outage_seconds, chance):
        self._stage, self._chance = stage, chance
        self._outage = Outage(stage, outage_seconds)
        self._form_leaves = asyncio.Event()
        self._killer = Killer(stage, self._new_chance(), self._form_leaves)
        self._staff = Coordinator(stage, self._new_chance())
        self._on_telegram, self._on_the_web = [], []
        self._stranded = {}  # What went wrong, by person. They do nothing more.

    @property
    def _people(self):
        return self._on_telegram + self._on_the_web

    def _new_chance(self):
        return Random(self._chance.random())

    async def begin(self, people, allocations):
        await self._killer.start()
        await self._staff.load_table(allocations)
        phones = [self._stage.sim.person(chat) for chat in range(1, people + 1)]
        for phone in await asyncio.gather(*map(join, phones)):
            self._on_telegram.append(
                Answerer(phone, self._new_chance(), self._outage.wait_until, self._stage.clock)
            )

    def add_on_the_web(self, newcomers):
        for number in range(len(self._on_the_web), len(self._on_the_web) + newcomers):
            pace = _ANSWERS_A_DAY_ON_THE_WEB[number % len(_ANSWERS_A_DAY_ON_THE_WEB)]
            self._on_the_web.append(
                WebAnswerer(self._stage, number, pace, self._new_chance(), self._form_leaves)
            )

    async def pass_night(self):
        """Whole days pass, so that it is everyone's hour for a reminder again."""
        sim = self._stage.sim
        await sim.until(lambda: not sim.pending_updates, PATIENCE)
        self._stage.pass_time(days=DAYS_APART)

    async def spend_day(self, kills, has_outage, is_last):
        day = Day(seconds=kills, is_last=is_last, evening=asyncio.Event())
        async with asyncio.TaskGroup() as tasks:
            for each in self._people:
                if not (each.is_done or each in self._stranded):
                    tasks.create_task(self._let_answer(each, day))
            tasks.create_task(self._staff.spend_day(day.evening, self._people, self._on_telegram))
            await self._killer.kill(kills)
            if has_outage:
                first_free = len(self._on_telegram) + 1
                await self._outage.go_through(chats=(first_free, first_free + 1))
            day.evening.set()

    async def _let_answer(self, person, day):
        try:
            await person.spend_day(day)
        except (AssertionError, LookupError, TimeoutError) as error:
            self._stranded[person] = f"Participant {person.participant}: {error!r}"

    def tally(self, days):
        stage, staff, people, on_the_web = self._stage, self._staff, self._people, self._on_the_web
        meant, stored = Counter(staff.given), Counter(checks.stored(stage))
        for each in people:
            meant.update((kind, each.participant, *rest) for kind, *rest in each.given)
        # Someone who was stranded is reported once, and not again for all that follows from it.
        finished = [each for each in on_the_web if each not in self._stranded]
        due, received = checks.reminders_due(finished), checks.reminders_received(stage.mail)
        happened = {
            "Kills": self._killer.counts,
            "Given": Counter(each[0] for each in meant.elements()),
            "Telegram": sum((each.counts for each in self._on_telegram), Counter()),
            "Web": sum((each.counts for each in on_the_web), Counter()),
            "Mail": checks.mail_counts(stage.mail, on_the_web),
            "Visits carried on and finished": Counter(
                channel for *_visit, channel in checks.carried_visits(stage)
            ),
            "Staff": staff.counts,
        }
        faults = {
            "lost": (meant - stored).elements(),
            "doubled": (each for each in (stored - meant).elements() if each in meant),
            "stored on the wrong item": (each for each in stored.elements() if each not in meant),
            "wrong totals": checks.wrong_totals(stage, people),
            "people left waiting": self._stranded.values(),
            "people who joined twice": checks.unknown_on_the_web(stage, on_the_web),
            "reminders lost": (due - received).elements(),
            "reminders doubled": (each for each in (received - due).elements() if each in due),
            "codes doubled with no restart between": checks.codes_doubled(
                stage.mail, self._killer.starts
            ),
            "visits wrongly carried or closed": checks.wrongly_carried(
                stage, people, finished, _DAYS_IN_A_WINDOW
            ),
            "wrong allocations": checks.wrong_allocations(stage, staff),
            "staff commands that failed": staff.failures,
            "updates set aside": (line for line in stage.log.splitlines() if "set aside" in line),
            "faults in the outage": self._outage.faults,
            "kinds of traffic that never happened": (
                f"{heading}: {kind}"
                for heading, kinds in _MUST_HAPPEN.items()
                for kind in kinds
                if not happened[heading][kind]
            ),
        }
        return Tally(days, happened, {kind: [*found] for kind, found in faults.items()})
