"""The whole bot on the simulator, over real HTTP: in this process, or as the real command."""

import asyncio
import os
import secrets
import signal
import socket
import subprocess
import sys
from contextlib import AsyncExitStack, closing, suppress
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from bot.clock import ShiftedClock
from bot.environment import BotAccess
from bot.serving.running import Tuning, running_bot
from bot.simulator.server import Simulator
from bot.storage.database.opening import open_database
from bot.storage.queries import adherence
from bot.study.loader import load_study
from tests.support.forked import Forked
from tests.support.world import KEY, MONTHLY_FUNCAP, START, study_text

NO_SLIP_GUARD = study_text(
    f"[pacing]\nslip_guard_ms = 0\n[backups]\nkeep = 0\n{MONTHLY_FUNCAP}", timezone="UTC"
)
QUICK = Tuning(reminders_per_second=1000, read_seconds=1, grace_seconds=0.5)
PATIENCE = 60  # Seconds. Only a failing test waits this long.
_handed_out = []
HASTY = ("-m", "tests.support.hasty")


async def eventually(condition):
    async with asyncio.timeout(PATIENCE):
        while not (found := condition()):
            await asyncio.sleep(0.05)
    return found


def free_port():
    """Stay below the ports that the system hands out, and in this worker's own share of them."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    while True:
        port = 16_000 + worker % 16 * 1000 + secrets.randbelow(1000)
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            if port not in _handed_out[-500:]:
                _handed_out.append(port)
                return port


def shows(person, text):
    return person.card is not None and text in person.card.text


async def until_shown(person, text):
    await person.until(lambda: shows(person, text), PATIENCE)


async def join(person):
    """Go from the link to the first question."""
    person.send("/start")
    for label in ("I agree", "Good", "Begin"):
        await person.until(lambda label=label: _offers(person, label), PATIENCE)
        person.tap(label)
    await until_shown(person, "1 of 27")
    return person


async def answer(person, number, value):
    """Answer the item on screen, and wait for the next card."""
    person.tap(str(value))
    if number < 27:
        await until_shown(person, f" {number + 1} of 27")
    else:
        await person.until(lambda: person.card and "Chart" in person.card.labels, PATIENCE)


def _offers(person, label):
    return person.card and any(each.startswith(label) for each in person.card.labels)


class Stage:
    """A study folder and a simulator."""

    def __init__(self, folder, study=NO_SLIP_GUARD):
        self.folder, self.clock = folder, ShiftedClock()
        self.sim = Simulator(self.clock)
        folder.mkdir(exist_ok=True)
        (folder / "study.toml").write_text(study, encoding="utf-8")

    def rows(self, query, *values):
        with closing(open_database(self.folder, KEY)) as db:
            return db.execute(query, values).fetchall()

    def answers(self):
        return [
            int(value) for (value,) in self.rows("SELECT value FROM answers ORDER BY answered_at")
        ]


class LiveBot(Stage):
    """Runs in this process, on a clock that the test can move."""

    bot = _stack = None

    def __init__(self, folder):
        super().__init__(folder)
        self.clock.offset = START - self.clock()

    async def start(self, tuning=QUICK, **options):
        access, self._stack = BotAccess(self.sim.token, self.sim.url), AsyncExitStack()
        self.bot = await self._stack.enter_async_context(
            running_bot(
                load_study(self.folder), KEY, access, clock=self.clock, tuning=tuning, **options
            )
        )

    async def stop(self):
        if self._stack:
            await self._stack.aclose()

    async def until_idle(self):
        await self.sim.until(lambda: not self.sim.pending_updates, PATIENCE)
        await asyncio.wait_for(self.bot.queue.until_idle(), PATIENCE)

    async def jump(self, **length):
        self.clock.offset += timedelta(**length)
        await self.bot.jobs.sweep()


class BotProcess(Stage):
    """Runs `pacebot run` as a user would."""

    process = None

    def set_machine_clock(self, **ahead):
        """Move the wall clock of every process that is launched with HASTY."""
        draft = self.folder / "skew.new"
        draft.write_text(str(timedelta(**ahead).total_seconds()))
        draft.replace(self.folder / "skew")

    def pass_time(self, **length):
        """Move both the machine's clock and Telegram's."""
        self.clock.offset += timedelta(**length)
        self.set_machine_clock(seconds=self.clock.offset.total_seconds())

    async def launch(self, *words):
        """Start another command, and give a process whose output can be read as it comes."""
        return await asyncio.create_subprocess_exec(
            *(sys.executable, *HASTY, *words, "--study", self.folder),
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def fork(self, *words, launcher=("-m", "bot"), output=None, **environment):
        arguments = (*launcher, *words, "--study", self.folder)
        return Forked(arguments, self.environment | environment, output or self.folder / "log")

    async def run(self, *words, launcher=HASTY, **environment):
        """Run another command to its end, and give its exit code and all that it printed."""
        with TemporaryDirectory() as scratch:
            output = Path(scratch, "output")
            process = self.fork(*words, launcher=launcher, output=output, **environment)
            try:
                return await asyncio.wait_for(process.wait(), PATIENCE), output.read_text("utf-8")
            finally:
                process.kill()

    def health(self):
        with closing(open_database(self.folder, KEY)) as db:
            return adherence.health(db, self.folder, self.clock())

    async def until_well(self):
        await eventually(lambda: self.health().is_well)

    async def until_trouble(self, words):
        await eventually(lambda: words in " ".join(self.health().troubles))

    @property
    def environment(self):
        return os.environ | {
            "TELEGRAM_BOT_TOKEN": self.sim.token,
            "TELEGRAM_API_URL": self.sim.url,
            "PACEBOT_KEY": KEY.digits,
            "PACEBOT_LOG_LEVEL": "debug",
            "SKEW_FILE": str(self.folder / "skew"),
        }

    @property
    def log(self):
        return (self.folder / "log").read_text(encoding="utf-8")

    async def start(self, *arguments, **options):
        self.process = self.fork("run", *arguments, **options)

    async def until_logged(self, text):
        await eventually(lambda: text in self.log)

    async def exit_code(self):
        return await asyncio.wait_for(self.process.wait(), PATIENCE)

    async def stop(self, how=signal.SIGKILL):
        if self.process and self.process.returncode is None:
            self.process.send_signal(how)
            return await self.exit_code()
        return None
