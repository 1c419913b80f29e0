"""Telegram as a channel: all that it does inside a transaction."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from bot.channels.telegram import messages
from bot.channels.telegram.messages import (
    Outgoing,
    Parcel,
    Receipt,
    RemoveButtons,
    RemoveMessage,
    SendCard,
)
from bot.channels.telegram.placing import Placing
from bot.channels.telegram.typed_messages import PATIENCE, unseen_since
from bot.channels.telegram.updates import TappedMessage, Update
from bot.channels.telegram.wording import telegram_wording
from bot.conversation.effects import Envelope, Message, SendReport
from bot.conversation.events import ChatEvent, Event, Wrote
from bot.conversation.state import ChatState
from bot.protocol.addresses import Address
from bot.runtime.channel import Dispatch
from bot.runtime.turns import Turns
from bot.storage.database.connection import Connection
from bot.storage.turns import invitations, outbox, seen_updates, telegram_chats

_WITH_SCORES = ("summary", "chart", "trend", "pdf")


class TelegramChannel:
    name = messages.CHANNEL
    is_chat_app, has_mail = True, False
    wording = staticmethod(telegram_wording)

    def __init__(self, bot_username: str) -> None:
        self._bot_username = bot_username

    def link(self, secret: str) -> str:
        return invitations.link(self._bot_username, secret)

    def send(
        self,
        db: Connection,
        state: ChatState,
        cause: Event | None,
        envelopes: Sequence[Envelope[Message]],
        now: datetime,
    ) -> Dispatch:
        sent, chats = Dispatch(), dict[Address, Placing]()
        tapped = {cause.address: cause.message_id} if isinstance(cause, TappedMessage) else {}
        for envelope in envelopes:
            address = envelope.address
            if address not in chats:
                chats[address] = Placing(
                    db, address, state.account_of(address), tapped.get(address)
                )
            for each in chats[address].outgoing(envelope):
                about = None if isinstance(each, RemoveButtons) else envelope.about
                sent.parcels += _queue(db, Envelope(address, each, about), now)
        sent.recalled = [parcel_id for chat in chats.values() for parcel_id in chat.recalled]
        return sent

    def recover(self, db: Connection) -> list[Parcel]:
        return outbox.recover(db, self.name, messages.decode)

    def process(
        self,
        db: Connection,
        turns: Turns,
        receipts: Iterable[tuple[Receipt, datetime]] = (),
        updates: Iterable[tuple[Update, datetime]] = (),
    ) -> Dispatch:
        """Store receipts and updates, each with the time it arrived, in one commit."""
        with turns.batch(db) as dispatch:
            for receipt, at in receipts:
                take_receipt(turns, receipt, at, db, dispatch)
            take_updates(turns, updates, db, dispatch)
        return dispatch


def take_receipt(
    turns: Turns, receipt: Receipt, at: datetime, db: Connection, dispatch: Dispatch
) -> None:
    turns.record_fate(db, receipt.parcel, _note_messages(db, receipt, at, dispatch), at, dispatch)


def take_updates(
    turns: Turns, updates: Iterable[tuple[Update, datetime]], db: Connection, dispatch: Dispatch
) -> None:
    for update, at in updates:
        toast = ""
        if seen_updates.is_new(db, update.id, update.stamp, at) and update.event:
            toast = turns.receive(db, _placed(db, update.event, update.message_id), at, dispatch)
        if update.query_id:
            dispatch.toasts.append((update.query_id, toast))


def _placed(db: Connection, event: ChatEvent, message_id: int | None) -> ChatEvent:
    """Tell the engine how a tap or a text stands to the chat's card."""
    if isinstance(event, TappedMessage):
        is_current = event.message_id == telegram_chats.card_id(db, event.address)
        return replace(event, is_on_current_card=is_current)
    if isinstance(event, Wrote):
        return replace(event, unseen_since=unseen_since(db, event, message_id))
    return event


def _note_messages(
    db: Connection, receipt: Receipt, at: datetime, dispatch: Dispatch
) -> outbox.Fate:
    """Keep the ids of new messages, tidy the chat around a new card, and give the parcel's fate."""
    envelope = receipt.parcel.envelope
    address, message = envelope.address, envelope.message
    # After a slow delivery, an impatient second tap comes long after the first.
    if receipt.fate == "delivered" and not isinstance(message, RemoveButtons):
        dispatch.card_times[address] = at
    if receipt.card_id and _is_overtaken(db, envelope, receipt.card_id):
        dispatch.parcels += _queue(db, Envelope(address, RemoveMessage(receipt.card_id)), at)
        return "dropped"
    if receipt.card_id:
        telegram_chats.set_card_id(db, address, receipt.card_id)
        telegram_chats.note_arrival(db, address, at, PATIENCE)
    if receipt.replaced_id:
        dispatch.parcels += _queue(db, Envelope(address, RemoveButtons(receipt.replaced_id)), at)
    if receipt.note_id and isinstance(message, SendReport) and message.kind in _WITH_SCORES:
        attempt = None if message.kind == "pdf" else message.attempt
        telegram_chats.note_scores(db, address, receipt.note_id, envelope.about, attempt)
    return receipt.fate


def _is_overtaken(db: Connection, envelope: Envelope[Outgoing], arrived_as: int) -> bool:
    """Say whether a card arrived after the person had gone on with an earlier copy of it.

    That happens when a send is repeated after a crash or a time-out.
    """
    address, message = envelope.address, envelope.message
    if not isinstance(message, SendCard) or telegram_chats.is_new_card_queued(db, address):
        return False
    return (message.replaces or 0) < (telegram_chats.card_id(db, address) or 0) < arrived_as


def _queue(db: Connection, envelope: Envelope[Outgoing], now: datetime) -> list[Parcel]:
    return outbox.add(db, envelope, messages.encode(envelope.message), now)
