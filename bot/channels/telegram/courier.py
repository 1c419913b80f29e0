"""Telegram's two ends of the write queue: updates and receipts go in, and parcels come out."""

from dataclasses import replace
from datetime import datetime
from functools import partial

from bot.channels.telegram.api import Api
from bot.channels.telegram.channel import take_receipt, take_updates
from bot.channels.telegram.checked_clock import CheckedClock
from bot.channels.telegram.delivery import Delivery
from bot.channels.telegram.edits import RecentTexts
from bot.channels.telegram.messages import CHANNEL, Parcel, Receipt
from bot.channels.telegram.updates import Update
from bot.conversation.cards import File
from bot.conversation.effects import SendNote
from bot.conversation.events import Wrote
from bot.runtime.channel import Dispatch
from bot.runtime.write_queue import WriteQueue
from bot.storage.turns import outbox


class TelegramCourier:
    def __init__(self, queue: WriteQueue, api: Api, clock: CheckedClock, rate: float) -> None:
        self._queue, self._clock, self._texts = queue, clock, RecentTexts()
        self.delivery = delivery = Delivery(api, self, rate)
        self.room_for_reminders = delivery.room_for_reminders
        self.idle, self.stop = delivery.idle, delivery.stop

    async def store(self, updates: list[Update]) -> None:
        """Return once these updates, and all that was queued before them, are committed."""
        if not updates:
            return await self._queue.commit()
        now = await self.now()
        timed = [(self._tidied(each, now), now) for each in updates]
        return await self._queue.commit(partial(take_updates, self._queue.turns, timed))

    def take(self, dispatch: Dispatch) -> None:
        self.delivery.add(dispatch.parcels_of(CHANNEL))
        self.delivery.recall(dispatch.recalled)
        for query_id, toast in dispatch.toasts:
            self.delivery.acknowledge(query_id, toast)

    async def now(self) -> datetime:
        return await self._queue.now()

    async def note_try(self, parcel: Parcel, at: datetime) -> bool:
        return await self._queue.insist(outbox.note_try, parcel.id, at)

    async def retract_try(self, parcel: Parcel, at: datetime) -> None:
        await self._queue.insist(outbox.retract_try, parcel.id, at)

    async def draw(self, parcel: Parcel) -> SendNote | File | None:
        return await self._queue.report(parcel.envelope, await self.now())

    def file(self, receipt: Receipt) -> None:
        self._queue.commit_soon(partial(take_receipt, self._queue.turns, receipt, self._clock()))

    def _tidied(self, update: Update, now: datetime) -> Update:
        if isinstance(event := update.event, Wrote):
            event = replace(event, sent_at=self._clock.from_telegram(event.sent_at))
            update = replace(update, event=event)
        return self._texts.without_reaction(update, now)
