"""What can happen. A timer and a staff action enter the engine as a tap does."""

from dataclasses import dataclass
from datetime import datetime

from bot.protocol.addresses import Address
from bot.protocol.staff.actions import StaffAction


@dataclass(frozen=True, slots=True, repr=False)
class Wrote:
    address: Address
    text: str | None  # None for a sticker, a voice note and the like.
    sent_at: datetime
    language: str | None = None
    caption: str = ""  # Under a picture or a voice note. It is never an answer.
    # The channel says if cards made from some moment on may not have been seen before this.
    unseen_since: datetime | None = None
    under: str = ""  # If the channel knows the question that it answers: its Back button's data.


@dataclass(frozen=True, slots=True, repr=False)
class Tapped:
    address: Address
    data: str
    language: str | None = None
    is_on_current_card: bool = False


@dataclass(frozen=True, slots=True, repr=False)
class Edited:
    """The person edited something that they had typed."""

    address: Address
    text: str = ""
    language: str | None = None


@dataclass(frozen=True, slots=True, repr=False)
class ReachChanged:
    """The person blocked or unblocked the bot, or their mailbox does not exist."""

    address: Address
    blocked: bool


@dataclass(frozen=True, slots=True, repr=False)
class ReminderLapsed:
    """A reminder could not be sent while it was still timely."""

    address: Address
    participant_id: int


@dataclass(frozen=True, slots=True, repr=False)
class Unsubscribed:
    """The person asked, from an e-mail, for no more of them."""

    address: Address


@dataclass(frozen=True, slots=True)
class FellDue:
    participant_id: int


ChatEvent = Wrote | Tapped | Edited | ReachChanged | ReminderLapsed | Unsubscribed
Event = ChatEvent | FellDue | StaffAction
