"""What the bot writes to staff. It names nobody, and is in English as the dashboard is."""

from datetime import datetime

from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import Envelope, Parcel, SendNote
from bot.conversation.engine import link_secret
from bot.conversation.events import ChatEvent
from bot.storage.database.connection import Connection
from bot.storage.research import staff_chats
from bot.storage.turns import outbox

_LINKED = "Linked. This chat is told when an alert waits in the dashboard, and nothing else."
_WAITS = SendNote(
    Card(paragraphs("An alert is waiting in the dashboard.")), sound=True, must_arrive=True
)


def link_staff(db: Connection, event: ChatEvent, now: datetime) -> list[Parcel]:
    """Answer a manager's link. Anything else, a dead link included, is left to the engine."""
    secret = link_secret(event)
    if not secret.startswith(staff_chats.LINK_MARK):
        return []
    if not staff_chats.use_link(db, secret, event.chat_id, now):
        return []
    linked = _notes(db, [event.chat_id], SendNote(Card(paragraphs(_LINKED))), now)
    return linked + announce_missed_alerts(db, event.chat_id, now)


def announce_alerts(db: Connection, now: datetime) -> list[Parcel]:
    """Done by the sweep, as another process can raise an alert too."""
    return _notes(db, staff_chats.take_news(db), _WAITS, now)


def announce_missed_alerts(db: Connection, chat_id: int, now: datetime) -> list[Parcel]:
    """Tell a chat that could not be reached until now of the alerts that still wait."""
    return _notes(db, [chat_id] * staff_chats.has_waiting_alerts(db, chat_id), _WAITS, now)


def _notes(db: Connection, chat_ids: list[int], note: SendNote, now: datetime) -> list[Parcel]:
    return list(filter(None, (outbox.add(db, Envelope(each, note), now) for each in chat_ids)))
