"""What a turn asks its host to store and to send, besides the changed state."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from bot.conversation.cards import Card, Row
from bot.protocol.facts import Fact

ReportKind = Literal["summary", "chart", "trend", "pdf", "dates", "mydata", "workbook"]


@dataclass(frozen=True, slots=True)
class EditCard:
    card: Card
    message_id: int


@dataclass(frozen=True, slots=True)
class SendCard:
    card: Card
    replaces: int | None = None  # This message loses its buttons once the new card is there.


@dataclass(frozen=True, slots=True)
class SendNote:
    """A message that stays in the chat and is never edited."""

    card: Card
    sound: bool = False
    must_arrive: bool = False  # It is repeated until that is confirmed, even at the risk of copies.


@dataclass(frozen=True, slots=True, kw_only=True)
class SendTeamNote(SendNote):
    key: str
    timely_until: datetime
    numbers: tuple[int, ...]  # Of the team's messages that it holds.


@dataclass(frozen=True, slots=True)
class RemoveButtons:
    message_id: int


@dataclass(frozen=True, slots=True)
class RemoveMessage:
    message_id: int


@dataclass(frozen=True, slots=True)
class SendReminder:
    card: Card
    key: str
    sound: bool
    timely_until: datetime
    waves: tuple[tuple[str, int], ...]  # Instrument and number of each wave that it is about.


@dataclass(frozen=True, slots=True)
class SendReport:
    """Something drawn from stored data when its turn to be sent comes."""

    kind: ReportKind
    attempt: int | None = None
    rows: tuple[Row, ...] = ()


Message = EditCard | SendCard | SendNote | RemoveButtons | RemoveMessage | SendReminder | SendReport
# These go at the pace of a broadcast, at most once, and never late.
Unasked = SendReminder | SendTeamNote
# An "unsure" message may have arrived. A "dropped" one was not needed any more.
Fate = Literal["delivered", "unsure", "failed", "blocked", "lapsed", "dropped"]


@dataclass(frozen=True, slots=True, repr=False)
class Envelope:
    chat_id: int
    message: Message
    about: int | None = None  # Erasing this participant takes the message with it.


@dataclass(frozen=True, slots=True, repr=False)
class Parcel:
    """An envelope that has its row in the outbox."""

    id: int
    envelope: Envelope


@dataclass(frozen=True, slots=True, repr=False)
class Receipt:
    """What became of a parcel."""

    parcel: Parcel
    fate: Fate
    card_id: int | None = None  # The new message, if it is now the chat's card.
    note_id: int | None = None  # The new message, if it is a note or a file.
    replaced_id: int | None = None  # The card before the new one, which is to lose its buttons.


@dataclass(slots=True, repr=False)
class Effects:
    facts: list[Fact] = field(default_factory=list)
    envelopes: list[Envelope] = field(default_factory=list)
    toast: str = ""
    remarks: list[str] = field(default_factory=list)
