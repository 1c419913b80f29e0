"""Judging whether typed text was sent after the chat's card could be read.

Text names no question, so an answer that is sent again would otherwise land on the next one.
"""

from datetime import UTC, datetime, timedelta

from bot.conversation.events import Wrote
from bot.conversation.state import ChatState
from bot.storage.database.connection import Connection
from bot.storage.turns import outbox

_ALWAYS = datetime.min.replace(tzinfo=UTC)
_PATIENCE = timedelta(seconds=3)  # Someone who has waited longer for a reply may be typing again.
_REMEMBERED = 10_000


class TypedMessages:
    def __init__(self) -> None:
        # By chat, oldest first: a hash of the last text, and when it was sent.
        self._last: dict[int, tuple[int, datetime]] = {}

    def unseen_since(
        self, db: Connection, state: ChatState, message: Wrote, now: datetime
    ) -> datetime | None:
        """Give the time from which the chat's cards may not have been seen by the writer."""
        is_repeat = self._repeats_while_waiting(message, state.card_moved_at, now)
        account = state.account_of(message.chat_id)
        card_id = state.screen_of(account).card_id if account else None
        # Message ids rise within a chat, so a lower one was sent before the card arrived.
        if is_repeat or (message.message_id and card_id and message.message_id < card_id):
            return _ALWAYS
        return outbox.card_waiting_since(db, message.chat_id)

    def _repeats_while_waiting(
        self, message: Wrote, replied_at: datetime | None, now: datetime
    ) -> bool:
        """Spot the same text sent again just as a late reply to it arrived."""
        text, first_sent_at = self._last.pop(message.chat_id, (None, now))
        self._last[message.chat_id] = hash(message.text), message.sent_at
        if len(self._last) > _REMEMBERED:
            del self._last[next(iter(self._last))]
        if replied_at is None or text != hash(message.text):
            return False
        return replied_at - first_sent_at > _PATIENCE > now - replied_at
