"""Where updates and receipts queue for the database, and committed replies go on to delivery."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Concatenate, ParamSpec, TypeVar

from bot.channels.telegram.api import Api, backoff, until_sure
from bot.channels.telegram.channel import TelegramChannel
from bot.channels.telegram.checked_clock import CheckedClock
from bot.channels.telegram.delivery import REMINDERS_PER_SECOND, Delivery
from bot.channels.telegram.edits import RecentTexts
from bot.channels.telegram.messages import Parcel, Receipt
from bot.channels.telegram.updates import Update
from bot.conversation.cards import File
from bot.conversation.effects import SendNote
from bot.conversation.events import Wrote
from bot.runtime.channel import Dispatch
from bot.runtime.drawing_process import DrawingError, DrawingProcess
from bot.runtime.reporting import failure_note, prepare_report
from bot.runtime.turns import Turns
from bot.storage.database.connection import Connection, is_storage_failure
from bot.storage.database.opening import Database
from bot.storage.turns import outbox

log = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")

_SWEEP_BATCH = 5  # Few enough that a tap never waits long behind them.
_RECEIPT_DELAY = 0.05  # Receipts mostly ride along with the next update's commit.


class WriteQueue:
    def __init__(
        self,
        db: Database,
        turns: Turns,
        channel: TelegramChannel,
        api: Api,
        clock: CheckedClock,
        rate: float = REMINDERS_PER_SECOND,
    ) -> None:
        self._db, self._turns, self._api, self._clock = db, turns, api, clock
        self._channel = channel
        self._texts = RecentTexts()
        self.delivery = Delivery(api, self, rate)
        self._stuck = 0  # How many pieces of work wait for the database to recover.
        self._updates: list[tuple[Update, datetime]] = []
        self._receipts: list[tuple[Receipt, datetime]] = []
        self._committed = asyncio.Event()  # For all that is queued above.
        self._wake = asyncio.Event()
        self._receipt_timer: asyncio.TimerHandle | None = None
        self._drawings = DrawingProcess[SendNote | File]()

    async def now(self) -> datetime:
        await until_sure(self._api, self._clock)
        return self._clock()

    async def store(self, updates: list[Update]) -> None:
        """Return once these updates, and all that was queued before them, are committed."""
        if updates:
            now = await self.now()
            self._updates += [(self._tidied(each, now), now) for each in updates]
        self._wake.set()
        await self._committed.wait()

    async def write_forever(self) -> None:
        """Commit whatever has queued up, so that many arrivals share one write to the disk."""
        while True:
            await self._wake.wait()
            self._wake.clear()
            committed, self._committed = self._committed, asyncio.Event()
            updates, self._updates = self._updates, []
            receipts, self._receipts = self._receipts, []
            if self._receipt_timer:
                self._receipt_timer.cancel()
                self._receipt_timer = None
            dispatch = Dispatch()
            if updates or receipts:
                dispatch = await self.insist(self._channel.process, self._turns, receipts, updates)
            # First, or the call for the next updates would wait behind every reply to these.
            committed.set()
            self._pass_on(dispatch)

    async def sweep(self) -> int:
        """Take a turn for everyone who is due, as fast as reminders can leave."""
        total = 0
        while True:
            await self.delivery.room_for_reminders()
            dispatch = await self.insist(self._turns.sweep, await self.now(), _SWEEP_BATCH)
            self._pass_on(dispatch)
            total += dispatch.swept
            if dispatch.swept < _SWEEP_BATCH:
                return total

    async def until_idle(self) -> None:
        """Return when nothing is left to store or to send."""
        await self.store([])
        await self.delivery.idle()
        await self.store([])

    async def insist(
        self, work: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Run work on the database, waiting out a full disk or a lock."""
        pauses, has_failed = backoff(longest=5), False
        try:
            while True:
                try:
                    return await self._db.run(work, *args, **kwargs)
                except Exception as error:
                    if not is_storage_failure(error):
                        raise
                    self._api.troubles.report(
                        "database", f"Cannot use the database: {error}. Updates wait."
                    )
                    self._stuck += not has_failed
                    has_failed = True
                await asyncio.sleep(next(pauses))
        finally:
            self._stuck -= has_failed
            if not self._stuck:
                self._api.troubles.clear("database")

    async def close(self) -> None:
        await self._drawings.close()

    async def note_try(self, parcel: Parcel, at: datetime) -> bool:
        return await self.insist(outbox.note_try, parcel.id, at)

    async def retract_try(self, parcel: Parcel, at: datetime) -> None:
        await self.insist(outbox.retract_try, parcel.id, at)

    async def draw(self, parcel: Parcel) -> SendNote | File | None:
        study, envelope = self._turns.study, parcel.envelope
        try:
            report = await self.insist(prepare_report, study, envelope, await self.now())
            return await self._drawings.run(report) if callable(report) else report
        except Exception as error:
            if not isinstance(error, DrawingError):  # This failure is in the log already.
                log.exception("The data for a report could not be read.")
            return await self.insist(failure_note, study, envelope)

    def file(self, receipt: Receipt) -> None:
        self._receipts.append((receipt, self._clock()))
        if self._receipt_timer is None:
            loop = asyncio.get_running_loop()
            self._receipt_timer = loop.call_later(_RECEIPT_DELAY, self._wake.set)

    def _tidied(self, update: Update, now: datetime) -> Update:
        if isinstance(event := update.event, Wrote):
            event = replace(event, sent_at=self._clock.from_telegram(event.sent_at))
            update = replace(update, event=event)
        return self._texts.without_reaction(update, now)

    def _pass_on(self, dispatch: Dispatch) -> None:
        self.delivery.add(dispatch.parcels)
        self.delivery.recall(dispatch.recalled)
        for query_id, toast in dispatch.toasts:
            self.delivery.acknowledge(query_id, toast)
