"""What a turn asks its host to store and to send, besides the changed state."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from typing import Generic, Literal, TypeVar

from bot.conversation.cards import Card, Row
from bot.protocol.addresses import Address
from bot.protocol.facts import Fact

ReportKind = Literal["summary", "chart", "trend", "pdf", "dates", "mydata", "workbook"]


class UnaskedKind(Enum):
    """Each thing that can reach someone who did not ask for it. The printout shows them all."""

    REMINDER = auto()
    RENEWAL = auto()
    CARER_SUGGESTION = auto()
    END = auto()
    TEAM_MESSAGE = auto()
    CLOSING_NEWS = auto()
    SUMMARY = auto()
    RETRACTION = auto()
    CARER_CHANGED = auto()
    PERMISSIONS_CHANGED = auto()
    NO_LONGER_CARER = auto()
    ACCOUNT_MOVED = auto()
    STAFF_ALERT = auto()


@dataclass(frozen=True, slots=True)
class ShowCard:
    """This is now the account's card. Its channel decides whether that takes a new message."""

    card: Card
    answers_tap: bool  # It may take the place of the card that was tapped.
    is_repeat: bool = False  # Nothing has moved on.
    changes_person: bool = False  # A carer's card before it was about someone else.


@dataclass(frozen=True, slots=True)
class KeepCard:
    """The current card becomes this note, and the next card comes below it."""

    card: Card
    answers_tap: bool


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
class RetractScores:
    """Whatever was sent with this attempt's scores no longer holds."""

    attempt: int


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

    @property
    def is_file(self) -> bool:
        return self.kind not in ("summary", "dates")


@dataclass(frozen=True, slots=True)
class SendCode:
    """Mail the account's code to the address that it is to confirm."""

    timely_until: datetime


Message = ShowCard | KeepCard | SendNote | SendReminder | SendReport | RetractScores | SendCode
# These go at the pace of a broadcast, at most once, and never late.
Unasked = SendReminder | SendTeamNote
M_co = TypeVar("M_co", covariant=True)


@dataclass(frozen=True, slots=True, repr=False)
class Envelope(Generic[M_co]):
    """One of the engine's messages, or what a channel has made of one."""

    address: Address
    message: M_co
    about: int | None = None  # Erasing this participant takes the message with it.
    kind: UnaskedKind | None = None  # Only a reply has none. It is not kept in the outbox.


@dataclass(slots=True, repr=False)
class Effects:
    facts: list[Fact] = field(default_factory=list)
    envelopes: list[Envelope[Message]] = field(default_factory=list)
    toast: str = ""
    remarks: list[str] = field(default_factory=list)
