"""What the bot writes to staff. It names nobody, and is in English as the dashboard is."""

from datetime import datetime

from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import Envelope, Message, SendNote, UnaskedKind
from bot.conversation.engine import link_secret
from bot.conversation.events import ChatEvent
from bot.protocol.addresses import WEB, Address, channel_of
from bot.storage.database.connection import Connection
from bot.storage.staff import staff_chats

_LINKED = "Linked. This chat is told when an alert waits in the dashboard, and nothing else."
ALERT_WAITS = "An alert is waiting in the dashboard."
_WAITS = SendNote(Card(paragraphs(ALERT_WAITS)), sound=True, must_arrive=True)


def alert_notice(address: Address) -> Envelope[Message]:
    return Envelope(address, _WAITS, kind=UnaskedKind.STAFF_ALERT)


def answer_link(db: Connection, event: ChatEvent, now: datetime) -> list[Envelope[Message]]:
    """Answer a manager's link. Anything else, a dead link included, is left to the engine."""
    secret = link_secret(event)
    is_for_staff = secret.startswith(staff_chats.LINK_MARK) and channel_of(event.address) != WEB
    if not (is_for_staff and staff_chats.use_link(db, secret, event.address, now)):
        return []
    linked = Envelope(event.address, SendNote(Card(paragraphs(_LINKED))))
    return [linked, *missed_alerts(db, event.address)]


def new_alerts(db: Connection) -> list[Envelope[Message]]:
    """The sweep asks for these, as another process can raise an alert too."""
    return [alert_notice(address) for address in staff_chats.take_news(db)]


def missed_alerts(db: Connection, address: Address) -> list[Envelope[Message]]:
    """Tell a chat that could not be reached until now of the alerts that still wait."""
    return [alert_notice(address)] if staff_chats.has_waiting_alerts(db, address) else []
