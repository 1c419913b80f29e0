"""Judging whether typed text was sent after the chat's card could be read.

Text names no question, so an answer that is sent again would otherwise land on the next one.
"""

from datetime import UTC, datetime, timedelta

from bot.conversation.events import Wrote
from bot.protocol.addresses import Address
from bot.storage.database.connection import Connection
from bot.storage.turns import telegram_chats

_ALWAYS = datetime.min.replace(tzinfo=UTC)
_PATIENCE = timedelta(seconds=3)  # Someone who has waited longer for a reply may be typing again.
_REMEMBERED = 10_000


class TypedMessages:
    def __init__(self) -> None:
        # By chat, oldest first: a hash of the last text, and when it was sent.
        self._last: dict[Address, tuple[int, datetime]] = {}

    def unseen_since(
        self,
        db: Connection,
        message: Wrote,
        message_id: int | None,
        replied_at: datetime | None,
        now: datetime,
    ) -> datetime | None:
        """Give the time from which the chat's cards may not have been seen by the writer."""
        is_repeat = self._repeats_while_waiting(message, replied_at, now)
        card_id = telegram_chats.card_id(db, message.address)
        # Message ids rise within a chat, so a lower one was sent before the card arrived.
        if is_repeat or (message_id and card_id and message_id < card_id):
            return _ALWAYS
        return telegram_chats.card_waiting_since(db, message.address)

    def note_tap(self, address: Address) -> None:
        """What is typed after a tap is no repeat of what was typed before it."""
        self._last.pop(address, None)

    def _repeats_while_waiting(
        self, message: Wrote, replied_at: datetime | None, now: datetime
    ) -> bool:
        """Spot the same text sent again just as a late reply to it arrived."""
        text, first_sent_at = self._last.pop(message.address, (None, now))
        self._last[message.address] = hash(message.text), message.sent_at
        if len(self._last) > _REMEMBERED:
            del self._last[next(iter(self._last))]
        if replied_at is None or text != hash(message.text):
            return False
        return replied_at - first_sent_at > _PATIENCE > now - replied_at
