"""Sending the outbox's mails: what to try again, and when to give up."""

import asyncio
import logging
from datetime import datetime, timedelta
from functools import partial

from bot.channels.mail import writing
from bot.channels.mail.letters import Notice, Parcel
from bot.channels.mail.smtp import Mailer, MailError
from bot.clock import Clock
from bot.protocol.addresses import WEB
from bot.runtime.backoff import backoff
from bot.runtime.channel import Dispatch
from bot.runtime.throttle import Throttle
from bot.runtime.write_queue import WriteQueue
from bot.storage.database.connection import Connection
from bot.storage.staff.staff_chats import staff_id_of
from bot.storage.turns import outbox
from bot.storage.turns.outbox import Fate

log = logging.getLogger(__name__)

CODES_TO_ONE_ADDRESS = 5, timedelta(days=1)  # Anyone can type a stranger's address.
_CONNECTIONS = 2  # For reminders, and as many again for mails that someone is waiting for.
_FIRST_PAUSE, _LONGEST_PAUSE = 2, 15 * 60
_NO_SUCH_MANAGER = "A manager's mailbox for alerts does not exist. Give the address again."


class MailCourier:
    def __init__(
        self, queue: WriteQueue, mailer: Mailer | None, url: str, sender: str, clock: Clock
    ) -> None:
        """With no mailer, what an earlier run left in the outbox is dropped."""
        self._queue, self._mailer, self._clock = queue, mailer, clock
        self._url, self._sender = url, sender
        self._tasks: set[asyncio.Task[None]] = set()
        self._connections = {each: asyncio.Semaphore(_CONNECTIONS) for each in (False, True)}
        self._codes = Throttle(*CODES_TO_ONE_ADDRESS)
        self._is_stopping = asyncio.Event()

    def take(self, dispatch: Dispatch) -> None:
        """A recalled mail needs no word here: its row is looked for just before it goes."""
        for parcel in dispatch.parcels_of(WEB):
            self._tasks.add(task := asyncio.create_task(self._deliver(parcel)))
            task.add_done_callback(self._tasks.discard)

    async def room_for_reminders(self) -> None:
        """A mail server that is down must not hold up the opening and closing of visits."""

    async def idle(self) -> None:
        while self._tasks:
            await asyncio.wait(self._tasks)

    async def stop(self, grace: float) -> None:
        self._is_stopping.set()
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=grace)
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _deliver(self, parcel: Parcel) -> None:
        is_awaited = isinstance(parcel.envelope.message, Notice)
        for tries, pause in enumerate(backoff(_FIRST_PAUSE, _LONGEST_PAUSE)):
            async with self._connections[is_awaited]:
                if self._is_stopping.is_set():
                    return  # It stays in the outbox for the next start.
                try:
                    fate = await self._try(parcel, is_first=not tries)
                except Exception:
                    log.exception("A mail could not be made, and is left out.")
                    fate = "failed"
            if fate:
                self._queue.commit_soon(partial(self._record, parcel, fate, self._clock()))
                return
            try:
                await asyncio.wait_for(self._is_stopping.wait(), pause)
            except TimeoutError:
                continue

    async def _try(self, parcel: Parcel, *, is_first: bool) -> Fate | None:
        """Give the mail's fate, or None if it is to be tried again."""
        queue, letter, now = self._queue, parcel.envelope.message, self._clock()
        if now > letter.timely_until:
            return "lapsed"
        recipient = await queue.insist(_wanted_by, parcel)
        if recipient is None or self._mailer is None:
            return "dropped"
        is_code = isinstance(letter, Notice) and letter.kind == "code"
        if is_code and is_first and not self._codes.allows(recipient.lower(), now):
            log.warning("A code was not mailed, as its address has had too many today.")
            return "dropped"
        content = partial(queue.commit, partial(self._write, parcel, recipient, now))
        try:
            was_sent = await self._mailer(self._sender, recipient, content)
        except MailError as error:
            return await self._after_failure(parcel, error, now, is_code=is_code)
        if was_sent:
            queue.troubles.clear("mail")
        return "delivered" if was_sent else "dropped"

    async def _after_failure(
        self, parcel: Parcel, error: MailError, at: datetime, *, is_code: bool
    ) -> Fate | None:
        if str(error):
            self._queue.troubles.report("mail", str(error))
        if error.kind == "unsure":
            log.warning("The mail server did not confirm a mail. It is not sent again.")
            return "unsure"
        if error.kind == "mailbox" and staff_id_of(parcel.envelope.address):
            self._queue.troubles.report("mail", _NO_SUCH_MANAGER)
            return "failed"
        if error.kind == "mailbox":  # A code's address is not yet the person's.
            return "failed" if is_code else "blocked"
        if error.kind == "refused":  # That is about the study, so the reminder is given back.
            return "lapsed"
        await self._queue.insist(outbox.retract_try, parcel.id, at)
        return None

    def _write(
        self, parcel: Parcel, recipient: str, now: datetime, db: Connection, _dispatch: Dispatch
    ) -> bytes | None:
        """Put the try on record, so that a reminder is not sent again after a kill."""
        if _wanted_by(db, parcel) != recipient or not outbox.note_try(db, parcel.id, now):
            return None
        mail = writing.write(db, self._queue.turns.study, self._url, parcel, now)
        return None if mail is None else writing.addressed(mail, self._sender, recipient, now)

    def _record(
        self, parcel: Parcel, fate: Fate, at: datetime, db: Connection, dispatch: Dispatch
    ) -> None:
        self._queue.turns.record_fate(db, parcel, fate, at, dispatch)


def _wanted_by(db: Connection, parcel: Parcel) -> str | None:
    return writing.recipient_of(db, parcel) if outbox.is_waiting(db, parcel.id) else None
