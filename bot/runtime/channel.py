"""What the runtime needs of a channel, which is a way of reaching people."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

from bot.conversation.cards import Card
from bot.conversation.effects import Envelope, Message
from bot.conversation.events import Event
from bot.conversation.host import ChannelFacts
from bot.conversation.state import ChatState
from bot.protocol.addresses import Address, channel_of
from bot.storage.database.connection import Connection
from bot.storage.turns.outbox import Parcel


@dataclass(slots=True, repr=False)
class Dispatch:
    """What to pass on to delivery, once it is committed."""

    parcels: list[Parcel[Any]] = field(default_factory=list)
    recalled: list[int] = field(default_factory=list)  # Parcels that must no longer go.
    toasts: list[tuple[str, str]] = field(default_factory=list)  # Each with the tap it answers.
    # What was said to whoever caused the turn, for a channel that answers a stranger at once.
    replies: list[Card] = field(default_factory=list)
    swept: int = 0
    card_times: dict[Address, datetime] = field(default_factory=dict)  # When each chat changed.

    def add(self, other: "Dispatch") -> None:
        self.parcels += other.parcels
        self.recalled += other.recalled
        self.toasts += other.toasts
        self.replies += other.replies

    def parcels_of(self, channel: str) -> list[Parcel[Any]]:
        return [each for each in self.parcels if channel_of(each.envelope.address) == channel]


class Channel(ChannelFacts, Protocol):
    name: str  # Its addresses start with this.

    def send(
        self,
        db: Connection,
        state: ChatState,
        cause: Event | None,
        envelopes: Sequence[Envelope[Message]],
        now: datetime,
    ) -> Dispatch:
        """Store a turn's messages for this channel's addresses, in the turn's transaction."""
