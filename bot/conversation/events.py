"""What can happen. A timer and a staff action enter the engine as a tap does."""

from dataclasses import dataclass
from datetime import UTC, datetime

from bot.protocol.addresses import Address
from bot.protocol.staff.actions import StaffAction

ALL_UNSEEN = datetime.min.replace(tzinfo=UTC)  # As `unseen_since`, this covers every card.


@dataclass(frozen=True, slots=True, repr=False)
class Wrote:
    address: Address
    text: str | None  # None for a sticker, a voice note and the like.
    sent_at: datetime
    language: str | None = None
    caption: str = ""  # Under a picture or a voice note. It is never an answer.
    # The writer may not have seen the cards that were made from this moment on.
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
