"""Ten minutes in which whatever the bot sends gets 500, while `getMe` and polling work."""

import asyncio
import signal
import time

from tests.support.answering import SENTENCES, write_a_sentence
from tests.support.live import HASTY, PATIENCE, join

MINUTES = 10
_FAILING_BY_MINUTE = 6
_KILLED_IN_MINUTE = 3
_SENDS = (
    *("sendMessage", "sendPhoto", "sendDocument", "answerCallbackQuery"),
    *("editMessageText", "editMessageReplyMarkup", "deleteMessage"),
)


class Outage:
    def __init__(self, stage, real_seconds):
        """The clock is moved by as much as `real_seconds` falls short of ten minutes."""
        self._stage, self._real_seconds = stage, real_seconds
        self._ended_at = 0  # None while it lasts.
        self.faults = []  # What went wrong, in words.

    async def wait_until(self, person, predicate):
        """Wait for a reply, with a patience that the outage does not use up."""
        while True:
            try:
                return await person.until(predicate, PATIENCE)
            except TimeoutError:
                if self._ended_at is not None and time.monotonic() - self._ended_at > PATIENCE:
                    raise

    async def go_through(self, chats):
        """Two more people, in these chats, ask for help meanwhile: by words and by the button."""
        sim = self._stage.sim
        writes, taps = [await join(sim.person(chat)) for chat in chats]
        await write_a_sentence(taps, SENTENCES[0], self.wait_until)
        await self._expect_status_to_pass("before the outage")
        self._ended_at = None
        failing = [sim.faults.server_error(500, method=each, count=None) for each in _SENDS]
        writes.send(SENTENCES[1])  # The help text then waits behind another reply.
        writes.send("I want to die")
        taps.tap("I need help")
        for minute in range(1, MINUTES + 1):
            await self._pass_minute(minute)
        for each in failing:
            sim.faults.end(each)
        self._ended_at = time.monotonic()
        for person in (writes, taps):
            await self._expect_help(person)
        await self._expect_status_to_pass("after the outage")

    async def _pass_minute(self, minute):
        stage, real = self._stage, self._real_seconds / MINUTES
        await stage.sim.until(lambda: not stage.sim.pending_updates, PATIENCE)
        stage.pass_time(seconds=max(0, 60 - real))
        await asyncio.sleep(real)
        if minute == _KILLED_IN_MINUTE:
            await stage.stop(signal.SIGKILL)
            await stage.start(launcher=HASTY)
        if minute in (_FAILING_BY_MINUTE, MINUTES):
            code, said = await stage.run("status", "--check")
            if code != 1 or "Traceback" in said:
                self.faults.append(f"`status --check` did not fail in minute {minute}: {said}")

    async def _expect_help(self, person):
        try:
            await person.until(
                lambda: any("emergency number" in each.text for each in person.messages), PATIENCE
            )
        except TimeoutError as error:
            self.faults.append(f"The help text never came. {error}")

    async def _expect_status_to_pass(self, when):
        deadline = time.monotonic() + PATIENCE
        while (result := await self._stage.run("status", "--check"))[0]:
            if time.monotonic() > deadline:
                self.faults.append(f"`status --check` failed {when}: {result[1]}")
                return
            await asyncio.sleep(1)
