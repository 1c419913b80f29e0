"""Delivering one parcel: what to try again, and when to give up.

Telegram's server answers `getMe` by itself, so only a send shows that sends work. A message that
has surely not arrived is therefore tried for as long as it takes.
"""

import logging
import time
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from telegram.error import BadRequest, Forbidden, RetryAfter, TelegramError, TimedOut

from bot.channels.telegram.api import Api, Reachability, seconds_to_wait
from bot.channels.telegram.messages import Parcel, Receipt, chat_id_of
from bot.channels.telegram.sending import Sending
from bot.conversation.cards import File
from bot.conversation.effects import SendNote, SendReport, Unasked
from bot.storage.turns.outbox import Fate

log = logging.getLogger(__name__)

_FAILURES_UNTIL_STUCK = 5  # About three seconds.
_LONGEST_PAUSE = 15
_LONGEST_PAUSE_AFTER_DOUBT = 300  # Each of these tries may leave a copy in the chat.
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
    tried_at: datetime | None = None  # When this try was put on record, if it was.
    sending: Sending | None = None
    failures: int = 0
    doubts: int = 0  # Tries that may have arrived.
    delay: float = 0  # Seconds to wait before the next try.
    is_recalled: bool = False
    was_overtaken: bool = False  # A later message to its chat arrived while it kept failing.

    @property
    def is_stuck(self) -> bool:
        return self.failures >= _FAILURES_UNTIL_STUCK

    @property
    def is_reminder(self) -> bool:
        return isinstance(self.parcel.envelope.message, Unasked)

    @property
    def must_arrive(self) -> bool:
        message = self.parcel.envelope.message
        return isinstance(message, SendNote) and message.must_arrive


@dataclass(frozen=True, slots=True)
class Retry:
    seconds: float
    is_rate_limit: bool = False
    steps_aside: bool = False  # The chat's other messages need not wait for it.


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
        sending = job.sending
        if sending is None and not job.is_recalled:
            content = (
                await self._outbox.draw(parcel) if isinstance(message, SendReport) else message
            )
            sending = (
                Sending(self._api, chat_id_of(parcel.envelope.address), content)
                if content
                else None
            )
        # Only a reply's prompt first try goes unrecorded, which spares each tap a commit.
        is_late = job.sending or job.delay or time.monotonic() - job.made > _PROMPT_SECONDS
        if sending and (is_late or job.is_reminder):
            job.tried_at = await self._outbox.now()
            if not await self._outbox.note_try(parcel, job.tried_at):
                return None
        return None if job.is_recalled else sending

    async def _judge(self, job: Job, sending: Sending, error: TelegramError) -> Fate | Retry:
        # BadRequest and TimedOut are both NetworkErrors, so the order here matters.
        reason = error.message.lower()
        if isinstance(error, Forbidden) and any(words in reason for words in _GONE):
            return "blocked"
        if isinstance(error, Forbidden) or "chat not found" in reason:
            # That says something about the bot, and nothing about the person.
            log.warning("A message was refused, as its reader has not started this bot.")
            return "lapsed" if job.is_reminder else "failed"
        if isinstance(error, BadRequest):
            log.error("Telegram refused a message as malformed. It is not sent again.")
            return "failed"
        # A server that is closing fails the sends under way like this, whether or not they left.
        was_cut_off = "restart" in reason
        may_have_arrived = (
            was_cut_off or isinstance(error, TimedOut) or type(error) is TelegramError
        )
        if not may_have_arrived:
            await self._retract_try(job)
        if isinstance(error, RetryAfter):
            return Retry(seconds_to_wait(error), is_rate_limit=True)
        was_down = await self.reach.was_down()
        if was_down and not was_cut_off:  # A call that timed out as Telegram went down.
            await self._retract_try(job)
        job.failures += not was_down
        job.doubts += may_have_arrived and not sending.is_safe_to_repeat
        # A second copy of a reply is a small cost. A second reminder is not, and a nudge follows.
        repeats = (0 if job.is_reminder else 1) + (was_down and not was_cut_off)
        if not may_have_arrived or job.doubts <= repeats:
            return Retry(0 if was_down else _pause(0.1, job.failures, _LONGEST_PAUSE))
        if job.must_arrive:
            return Retry(_pause(2, job.doubts, _LONGEST_PAUSE_AFTER_DOUBT), steps_aside=True)
        log.warning("Telegram did not confirm a message. It is not sent again.")
        return "unsure"

    async def _retract_try(self, job: Job) -> None:
        """A reminder that is on record as tried is not sent after a restart."""
        if job.is_reminder and job.tried_at:
            await self._outbox.retract_try(job.parcel, job.tried_at)


def _pause(first: float, doublings: int, longest: float) -> float:
    return min(first * 2.0 ** min(doublings, 20), longest)
