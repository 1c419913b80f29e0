"""Judging whether typed text was sent after the chat's card could be read.

Text names no question, so an answer that is sent again would otherwise land on the next one.
"""

from datetime import datetime, timedelta
from zlib import crc32

from bot.conversation.events import ALL_UNSEEN, Wrote
from bot.storage.database.connection import Connection
from bot.storage.turns import telegram_chats

# Someone who has waited longer for a card may be typing again, and not look up for a while.
PATIENCE, _TYPING_AGAIN = timedelta(seconds=3), timedelta(seconds=6)


def unseen_since(db: Connection, message: Wrote, message_id: int | None) -> datetime | None:
    """Give the time from which the chat's cards may not have been seen by the writer."""
    address, mark = message.address, crc32((message.text or "").casefold().encode()) % 256
    late_at = telegram_chats.note_text(db, address, mark, message.sent_at)
    is_repeat = late_at is not None and abs(message.sent_at - late_at) < _TYPING_AGAIN
    # Message ids rise within a chat, so a lower one was sent before the card arrived.
    if is_repeat or (message_id and message_id < (telegram_chats.card_id(db, address) or 0)):
        return ALL_UNSEEN
    return telegram_chats.card_waiting_since(db, address)
