"""Sending the outbox: order within a chat, chats side by side, and reminders at a steady pace."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Coroutine, Iterable
from contextlib import suppress
from typing import Any, Literal

from telegram.error import TelegramError

from bot.channels.telegram.api import Api
from bot.channels.telegram.messages import EditCard, Parcel, Receipt, SendCard
from bot.channels.telegram.rendering import TOAST_LIMIT, sendable
from bot.channels.telegram.retrying import Job, Outbox, Retrier, Retry
from bot.conversation.effects import SendReport
from bot.protocol.addresses import Address

log = logging.getLogger(__name__)

REMINDERS_PER_SECOND = 29  # Telegram allows about 30.
_REMINDERS_AHEAD = 30
_TOAST_SECONDS = 5
_HEAD_START = 0.5
_LONGEST_LINE = 50  # Only a flood gets here. Its oldest replies are dropped, but never its card.
_FAILURES_PER_OVERTAKING = 10
_SET_ASIDE_SECONDS = 24 * 60 * 60
_SENDS_FAIL = "Telegram is not taking messages. They wait, and are sent when it does."

# Each chat has up to three lines. Order holds within a line, and no line waits for another.
Lane = Literal["replies", "drawings", "set aside"]


class Delivery:
    def __init__(self, api: Api, outbox: Outbox, rate: float = REMINDERS_PER_SECOND) -> None:
        self._api, self._outbox, self._interval = api, outbox, 1 / rate
        self._retrier = Retrier(api, outbox)
        self._jobs: dict[int, Job] = {}
        self._lines: dict[tuple[Address, Lane], deque[Job]] = {}  # The first of each is being sent.
        self._stuck: set[Job] = set()
        self._reminders: asyncio.Queue[Job] = asyncio.Queue()  # Waiting for their slot.
        self._reminders_open: set[Job] = set()
        self._next_slot = 0.0
        self._tasks: set[asyncio.Task[None]] = set()
        self._progress = asyncio.Event()
        self._pacer: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._pacer = asyncio.create_task(self._pace_reminders())

    async def stop(self, grace: float) -> None:
        """Let what is under way finish. The rest stays in the outbox for the next start."""
        if self._pacer:
            self._pacer.cancel()
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=grace)
        self._retrier.reach.close()
        unfinished = [*self._tasks, *filter(None, [self._pacer])]
        for task in unfinished:
            task.cancel()
        await asyncio.gather(*unfinished, return_exceptions=True)

    def add(self, parcels: Iterable[Parcel]) -> None:
        for parcel in parcels:
            job = self._jobs[parcel.id] = Job(parcel)
            if job.is_reminder:
                self._reminders_open.add(job)
                self._reminders.put_nowait(job)
            else:
                self._line_up(job, "drawings" if _is_drawing(job) else "replies")

    def resume(self, parcels: list[Parcel]) -> None:
        """Take up what a stopped bot left.

        What people tapped and typed meanwhile gets a moment to come in first. It shows whether a
        card had arrived, and must not be taken for an answer to one that had not.
        """
        self.add(parcels)
        for parcel in parcels:
            if (job := self._jobs.get(parcel.id)) and _is_card(job):
                job.delay = _HEAD_START

    def recall(self, parcel_ids: Iterable[int]) -> None:
        for parcel_id in parcel_ids:
            if job := self._jobs.get(parcel_id):
                job.is_recalled = True

    def acknowledge(self, query_id: str, toast: str) -> None:
        """Stop a button's spinner. The next card does not wait for this."""
        self._spawn(self._acknowledge(query_id, toast))

    async def room_for_reminders(self) -> None:
        """Hold the sweep back, so that a reminder is composed moments before it is sent."""
        while len(self._reminders_open) >= _REMINDERS_AHEAD:
            await self._next_progress()

    async def idle(self) -> None:
        while self._jobs or self._tasks:
            await self._next_progress()

    async def _next_progress(self) -> None:
        self._progress.clear()
        await self._progress.wait()

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._forget)

    def _forget(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        self._progress.set()

    async def _acknowledge(self, query_id: str, toast: str) -> None:
        await _after_the_poll()
        # One try only: the answer is stored, and a late toast is worth nothing.
        with suppress(TelegramError):
            await self._api.call(
                "answerCallbackQuery",
                _TOAST_SECONDS,
                callback_query_id=query_id,
                text=sendable(toast, TOAST_LIMIT) or None,
            )

    def _line_up(self, job: Job, lane: Lane) -> None:
        key = job.parcel.envelope.address, lane
        line = self._lines.get(key)
        if line is None:
            self._lines[key] = deque([job])
            self._spawn(self._send_line(key))
            return
        for waiting in list(line)[1:]:
            is_surplus = len(line) > _LONGEST_LINE and not (
                _is_card(waiting) or waiting.must_arrive
            )
            if is_surplus or _outdates(job.parcel, waiting.parcel):
                line.remove(waiting)
                self._finish(waiting, Receipt(waiting.parcel, "dropped"))
        line.append(job)

    async def _send_line(self, key: tuple[Address, Lane]) -> None:
        line = self._lines[key]
        try:
            await _after_the_poll()
            while line:
                job = line[0]
                if job.delay:
                    await asyncio.sleep(job.delay)
                    job.is_recalled |= any(
                        _outdates(each.parcel, job.parcel) for each in list(line)[1:]
                    )
                await self._try_first(line, key[1])
                if len(line) > 1 and line[0] is job and _may_overtake(line[1], job):
                    await self._try_second(line, key[1])
        finally:
            del self._lines[key]

    async def _try_first(self, line: deque[Job], lane: Lane) -> bool:
        """Try the first message of a line once, and say whether it arrived."""
        job = line[0]
        outcome = await self._try(job)
        is_hopeless = lane == "set aside" and time.monotonic() - job.made > _SET_ASIDE_SECONDS
        if isinstance(outcome, Retry) and is_hopeless:
            log.error("Telegram has failed on one message for a day. It is not sent again.")
            outcome = Receipt(job.parcel, "failed")
        if isinstance(outcome, Receipt):
            self._finish(line.popleft(), outcome)
            return outcome.fate == "delivered"
        if job.is_stuck or outcome.steps_aside:
            self._note_stuck(job)
        if job.is_reminder:
            self._requeue(line.popleft(), outcome)
        else:
            job.delay = outcome.seconds
            is_in_the_way = outcome.steps_aside or (job.was_overtaken and not _is_card(job))
            if is_in_the_way and lane != "set aside":
                self._line_up(line.popleft(), "set aside")
        return False

    async def _try_second(self, line: deque[Job], lane: Lane) -> None:
        """Find out whether one message fails or all of them do, so that one blocks no chat."""
        stuck, second = line[0], line[1]
        line[0], line[1] = second, stuck
        if await self._try_first(line, lane):
            stuck.was_overtaken, stuck.delay = True, 0
        if stuck in line:  # Or else a newer message has made it needless.
            line.remove(stuck)
            line.appendleft(stuck)

    async def _try(self, job: Job) -> Receipt | Retry:
        try:
            return await self._retrier.try_once(job)
        except Exception:
            log.exception("A message could not be made, and is left out.")
            return Receipt(job.parcel, "failed")

    def _note_stuck(self, job: Job) -> None:
        self._stuck.add(job)
        self._api.troubles.report("sending", _SENDS_FAIL)
        # Otherwise a few chats that fail would stop all reminders.
        self._reminders_open.discard(job)
        self._progress.set()

    def _finish(self, job: Job, receipt: Receipt) -> None:
        del self._jobs[job.parcel.id]
        self._reminders_open.discard(job)
        self._stuck.discard(job)
        if not self._stuck:
            self._api.troubles.clear("sending")
        self._outbox.file(receipt)
        self._progress.set()

    def _requeue(self, job: Job, retry: Retry) -> None:
        """Let a reminder wait outside its chat's queue, where it would hold up their taps."""
        loop = asyncio.get_running_loop()
        if retry.is_rate_limit:
            self._next_slot = max(self._next_slot, loop.time() + retry.seconds)
        loop.call_later(retry.seconds, self._reminders.put_nowait, job)

    async def _pace_reminders(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            job = await self._reminders.get()
            await self._retrier.reach.wait_out_known_outage()
            while (early := self._next_slot - loop.time()) > 0:  # noqa: ASYNC110 (a 429 moves the slot)
                await asyncio.sleep(early)
            # Counting from the slot, not from now, keeps a busy loop from lowering the rate.
            self._next_slot = (
                max(self._next_slot, loop.time() - self._interval / 2) + self._interval
            )
            self._line_up(job, "replies")


async def _after_the_poll() -> None:
    """Let the call for the next updates leave first: aiohttp takes two steps to send it."""
    await asyncio.sleep(0)


def _may_overtake(second: Job, first: Job) -> bool:
    """Say whether to try a later message first. Rarely, as the two may then change places."""
    return first.is_stuck and (second.must_arrive or first.failures % _FAILURES_PER_OVERTAKING == 0)


def _is_drawing(job: Job) -> bool:
    message = job.parcel.envelope.message
    return isinstance(message, SendReport) and message.is_file


def _is_card(job: Job) -> bool:
    return isinstance(job.parcel.envelope.message, EditCard | SendCard)


def _outdates(newer: Parcel, older: Parcel) -> bool:
    """Say whether a waiting message is needless now."""
    match newer.envelope.message, older.envelope.message:
        case EditCard(message_id=new_id), EditCard(message_id=old_id):
            return new_id == old_id
        case SendCard(), SendCard():
            return True
    return newer.envelope == older.envelope
