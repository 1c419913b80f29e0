"""Seeing one parcel through: what to try again, and when to give up."""

import logging
import time
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from telegram.error import BadRequest, Forbidden, RetryAfter, TelegramError, TimedOut

from bot.conversation.cards import File
from bot.conversation.effects import Fate, Parcel, Receipt, SendNote, SendReport, Unasked
from bot.telegram.api import Api, Reachability, seconds_to_wait
from bot.telegram.sending import Sending

log = logging.getLogger(__name__)

_MOST_FAILURES = 12  # About two minutes of refusals, from a Telegram that is otherwise up.
_LONGEST_PAUSE = 15
_PROMPT_SECONDS = 0.5
_GONE = ("blocked", "deactivated")


class Outbox(Protocol):
    """The outbox, as delivery needs it."""

    async def now(self) -> datetime: ...
    async def note_try(self, parcel: Parcel, at: datetime) -> bool: ...
    async def retract_try(self, parcel: Parcel, at: datetime) -> None: ...
    async def draw(self, parcel: Parcel) -> SendNote | File | None: ...
    def file(self, receipt: Receipt) -> None: ...


@dataclass(slots=True, eq=False, repr=False)
class Job:
    parcel: Parcel
    made: float = field(default_factory=time.monotonic)
    noted_at: datetime | None = None  # When this try was put on record, if it was.
    sending: Sending | None = None
    failures: int = 0
    doubts: int = 0  # Tries that may have arrived.
    delay: float = 0  # Seconds to wait before the next try.
    is_recalled: bool = False


@dataclass(frozen=True, slots=True)
class Retry:
    seconds: float
    is_rate_limit: bool = False


class Retrier:
    def __init__(self, api: Api, outbox: Outbox) -> None:
        self._api, self._outbox = api, outbox
        self.reach = Reachability(api)

    async def try_once(self, job: Job) -> Receipt | Retry:
        parcel, message = job.parcel, job.parcel.envelope.message
        await self.reach.wait_out_known_outage()
        if isinstance(message, Unasked) and await self._outbox.now() > message.timely_until:
            return Receipt(parcel, "lapsed")
        sending = job.sending = await self._prepare(job)
        if sending is None:
            return Receipt(parcel, "dropped")
        try:
            await sending.go()
        except TelegramError as error:
            outcome = await self._judge(job, sending, error)
            return outcome if isinstance(outcome, Retry) else Receipt(parcel, outcome)
        return Receipt(parcel, "delivered", sending.card_id, sending.note_id, sending.replaced_id)

    async def _prepare(self, job: Job) -> Sending | None:
        """Check that the message is still wanted: another process may have erased its person."""
        parcel, message = job.parcel, job.parcel.envelope.message
        if job.is_recalled:
            return None
        # Only a reply's prompt first try goes unrecorded, which spares each tap a commit.
        is_late = job.sending or job.delay or time.monotonic() - job.made > _PROMPT_SECONDS
        if is_late or isinstance(message, Unasked):
            job.noted_at = await self._outbox.now()
            if not await self._outbox.note_try(parcel, job.noted_at):
                return None
        if job.sending:
            return job.sending
        content = await self._outbox.draw(parcel) if isinstance(message, SendReport) else message
        return Sending(self._api, parcel.envelope.chat_id, content) if content else None

    async def _judge(self, job: Job, sending: Sending, error: TelegramError) -> Fate | Retry:
        # BadRequest and TimedOut are both NetworkErrors, so the order here matters.
        reason = error.message.lower()
        if isinstance(error, Forbidden) and any(words in reason for words in _GONE):
            return "blocked"
        if isinstance(error, Forbidden) or "chat not found" in reason:
            # That says something about the bot, and nothing about the person.
            log.warning("A message was refused, as its reader has not started this bot.")
            return "lapsed" if isinstance(job.parcel.envelope.message, Unasked) else "failed"
        if isinstance(error, BadRequest):
            log.error("Telegram refused a message as malformed. It is not sent again.")
            return "failed"
        may_have_arrived = isinstance(error, TimedOut) or type(error) is TelegramError
        is_reminder = isinstance(job.parcel.envelope.message, Unasked)
        if job.noted_at and not may_have_arrived:
            await self._outbox.retract_try(job.parcel, job.noted_at)
        if isinstance(error, RetryAfter):
            return Retry(seconds_to_wait(error), is_rate_limit=True)
        was_down = await self.reach.was_down()
        if job.noted_at and was_down:
            await self._outbox.retract_try(job.parcel, job.noted_at)
        job.failures += not was_down
        job.doubts += may_have_arrived and not sending.is_safe_to_repeat
        # A second copy of a reply is a small cost. A second reminder is not, and a nudge follows.
        # A call that failed as Telegram went down has most likely not arrived.
        if job.doubts > (0 if is_reminder else 1) + was_down:
            log.warning("Telegram did not confirm a message. It is not sent again.")
            return "unsure"
        if job.failures > _MOST_FAILURES:
            log.error("Telegram keeps failing on one message. It is not sent again.")
            return "failed"
        return Retry(0 if was_down else min(0.1 * 2**job.failures, _LONGEST_PAUSE))
