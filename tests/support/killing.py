"""Killing the bot with SIGKILL at random moments, and starting it again."""

import asyncio
import signal
import time
from collections import Counter
from contextlib import suppress

from tests.support.live import HASTY, PATIENCE

WHILE_SERVING, WHILE_STARTING = "while serving", "during start-up"
_ONE_START_IN = 8  # Is cut short.
_MEAN_SECONDS_SERVING, _SHARE_OF_LONG_STOPS = 0.45, 0.015


class Killer:
    def __init__(self, stage, chance, form_leaves):
        self._stage, self._chance, self._form_leaves = stage, chance, form_leaves
        self._log = stage.folder / "log"
        self._log.touch()
        self._log_begins = self._seconds_to_start = 0
        self.starts = []  # When each began.
        self.counts = Counter()

    async def start(self):
        await self._launch()
        await self._until_serving()

    async def kill(self, times):
        """The bot is serving before this, and again after it."""
        for _ in range(times):
            await self._wait_for_the_moment(self.counts.total())
            self._expect_running()
            await self._stage.stop(signal.SIGKILL)
            self.counts[WHILE_SERVING if self._is_serving() else WHILE_STARTING] += 1
            # Calls that were under way reach the simulator. In a long stop, people type again.
            is_long = self._chance.random() < _SHARE_OF_LONG_STOPS
            await asyncio.sleep(self._chance.uniform(3, 8) if is_long else 0.1)
            await self._launch()
        await self._until_serving()

    async def _wait_for_the_moment(self, number):
        """The first aimed kills allow no delay, so that even a short run is sure to hit."""
        chance, is_among_the_first = self._chance, number < _ONE_START_IN
        if number % _ONE_START_IN == 1:
            await asyncio.sleep(
                0 if is_among_the_first else chance.uniform(0, self._seconds_to_start)
            )
            return
        await self._until_serving()
        await asyncio.sleep(chance.expovariate(1 / _MEAN_SECONDS_SERVING))
        if number % 2 == 0:  # A form takes a few milliseconds, which chance alone would rarely hit.
            self._form_leaves.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._form_leaves.wait(), 5 if is_among_the_first else 0.3)
            await asyncio.sleep(0 if is_among_the_first else chance.uniform(0, 0.015))

    async def _launch(self):
        self._log_begins = self._log.stat().st_size
        self.starts.append(time.monotonic())
        await self._stage.start(launcher=HASTY)

    async def _until_serving(self):
        async with asyncio.timeout(PATIENCE):
            while not self._is_serving():
                self._expect_running()
                await asyncio.sleep(0.01)
                self._seconds_to_start = time.monotonic() - self.starts[-1]

    def _is_serving(self):
        """Telegram is the last channel to start."""
        with self._log.open("rb") as log:
            log.seek(self._log_begins)
            return b"Serving https://t.me/" in log.read()

    def _expect_running(self):
        ended = self._stage.process.returncode is not None
        assert not ended, f"The bot ended by itself:\n{self._stage.log[-1000:]}"
