"""What can happen. A timer and a staff action enter the engine as a tap does."""

from dataclasses import dataclass
from datetime import datetime

from bot.protocol.staff_actions import StaffAction


@dataclass(frozen=True, slots=True, repr=False)
class Wrote:
    chat_id: int
    text: str | None  # None for a sticker, a voice note and the like.
    sent_at: datetime
    language: str | None = None
    caption: str = ""  # Under a picture or a voice note. It is never an answer.
    message_id: int | None = None


@dataclass(frozen=True, slots=True, repr=False)
class Tapped:
    chat_id: int
    data: str
    message_id: int
    language: str | None = None


@dataclass(frozen=True, slots=True, repr=False)
class Edited:
    """The person edited something that they had typed."""

    chat_id: int
    text: str = ""
    language: str | None = None


@dataclass(frozen=True, slots=True, repr=False)
class ReachChanged:
    """The person blocked or unblocked the bot."""

    chat_id: int
    blocked: bool


@dataclass(frozen=True, slots=True, repr=False)
class ReminderLapsed:
    """A reminder could not be sent while it was still timely."""

    chat_id: int
    participant_id: int


@dataclass(frozen=True, slots=True)
class FellDue:
    participant_id: int


ChatEvent = Wrote | Tapped | Edited | ReachChanged | ReminderLapsed
Event = ChatEvent | FellDue | StaffAction
