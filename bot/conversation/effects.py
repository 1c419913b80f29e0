"""What a turn asks its host to store and to send, besides the changed state."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from bot.conversation.cards import Card, Row
from bot.conversation.state import Respondent, RoleKind
from bot.instruments.model import Value
from bot.instruments.results import ScoreValue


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

    kind: Literal["summary", "chart", "trend", "pdf", "mydata"]
    attempt: int | None = None
    rows: tuple[Row, ...] = ()


Message = EditCard | SendCard | SendNote | RemoveButtons | RemoveMessage | SendReminder | SendReport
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


@dataclass(frozen=True, slots=True, repr=False)
class AnswerGiven:
    participant_id: int
    attempt: int
    item: str
    value: Value | None
    respondent: Respondent
    language: str
    sitting: int
    energy: str | None
    shown_at: datetime | None
    card: str | None


@dataclass(frozen=True, slots=True, repr=False)
class AttemptScored:
    participant_id: int
    attempt: int
    scores: dict[str, ScoreValue]


@dataclass(frozen=True, slots=True)
class ConsentGiven:
    participant_id: int
    given_by: RoleKind
    version: str
    language: str
    text: str
    details: str


@dataclass(frozen=True, slots=True, repr=False)
class CarerLinkMade:
    participant_id: int
    secret: str
    expires_at: datetime


@dataclass(frozen=True, slots=True)
class LinksVoided:
    """Every unused link that would give this role for this participant."""

    code: str
    kind: RoleKind | None = None  # None for both.


@dataclass(frozen=True, slots=True)
class Audited:
    actor: str
    action: str
    participant_id: int | None
    detail: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class MessagesRecalled:
    """Messages that still wait in the outbox and must no longer go."""

    chat_id: int
    only: Literal["reminder", "card"] | None = None
    about: int | None = None


Fact = (
    AnswerGiven
    | AttemptScored
    | ConsentGiven
    | CarerLinkMade
    | LinksVoided
    | Audited
    | MessagesRecalled
)


@dataclass(slots=True, repr=False)
class Effects:
    facts: list[Fact] = field(default_factory=list)
    envelopes: list[Envelope] = field(default_factory=list)
    toast: str = ""
