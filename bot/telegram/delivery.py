"""The outbox in motion: order within a chat, chats side by side, and reminders at a steady pace."""

import asyncio
import logging
from collections import deque
from collections.abc import Coroutine, Iterable
from contextlib import suppress
from typing import Any

from telegram.error import TelegramError

from bot.conversation.effects import EditCard, Parcel, Receipt, SendCard, Unasked
from bot.telegram.api import Api
from bot.telegram.rendering import sendable
from bot.telegram.retrying import Job, Outbox, Retrier, Retry

log = logging.getLogger(__name__)

REMINDERS_PER_SECOND = 29  # Telegram allows about 30.
_REMINDERS_AHEAD = 30
_TOAST_SECONDS = 5
_HEAD_START = 0.5
_LONGEST_CHAT_QUEUE = (
    50  # Only a flood gets here. Its oldest replies are dropped, but never its card.
)


class Delivery:
    def __init__(self, api: Api, outbox: Outbox, rate: float = REMINDERS_PER_SECOND) -> None:
        self._api, self._outbox, self._interval = api, outbox, 1 / rate
        self._retrier = Retrier(api, outbox)
        self._jobs: dict[int, Job] = {}
        self._by_chat: dict[int, deque[Job]] = {}  # The first of each is being sent.
        self._reminders: asyncio.Queue[Job] = asyncio.Queue()  # Waiting for their slot.
        self._reminders_open = 0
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
            if _is_reminder(job):
                self._reminders_open += 1
                self._reminders.put_nowait(job)
            else:
                self._queue_for_chat(job)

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
        while self._reminders_open >= _REMINDERS_AHEAD:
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
                text=sendable(toast) or None,
            )

    def _queue_for_chat(self, job: Job) -> None:
        chat_id = job.parcel.envelope.chat_id
        in_line = self._by_chat.get(chat_id)
        if in_line is None:
            self._by_chat[chat_id] = deque([job])
            self._spawn(self._send_to_chat(chat_id))
            return
        for waiting in list(in_line)[1:]:
            is_surplus = len(in_line) > _LONGEST_CHAT_QUEUE and not _is_card(waiting)
            if is_surplus or _outdates(job.parcel, waiting.parcel):
                in_line.remove(waiting)
                self._finish(waiting, Receipt(waiting.parcel, "dropped"))
        in_line.append(job)

    async def _send_to_chat(self, chat_id: int) -> None:
        in_line = self._by_chat[chat_id]
        try:
            await _after_the_poll()
            while in_line:
                job = in_line[0]
                if job.delay:
                    await asyncio.sleep(job.delay)
                    job.is_recalled |= any(
                        _outdates(each.parcel, job.parcel) for each in list(in_line)[1:]
                    )
                outcome = await self._try(job)
                if isinstance(outcome, Receipt):
                    self._finish(in_line.popleft(), outcome)
                elif _is_reminder(job):
                    self._requeue(in_line.popleft(), outcome)
                else:
                    job.delay = outcome.seconds
        finally:
            del self._by_chat[chat_id]

    async def _try(self, job: Job) -> Receipt | Retry:
        try:
            return await self._retrier.try_once(job)
        except Exception:
            log.exception("A message could not be made, and is left out.")
            return Receipt(job.parcel, "failed")

    def _finish(self, job: Job, receipt: Receipt) -> None:
        del self._jobs[job.parcel.id]
        self._reminders_open -= _is_reminder(job)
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
            self._queue_for_chat(job)


async def _after_the_poll() -> None:
    """Let the call for the next updates leave first: aiohttp takes two steps to send it."""
    await asyncio.sleep(0)


def _is_reminder(job: Job) -> bool:
    return isinstance(job.parcel.envelope.message, Unasked)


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
