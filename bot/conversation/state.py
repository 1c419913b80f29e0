"""What the conversation knows besides the protocol's records."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from bot.protocol.records import Account, RoleKind, State
from bot.study.fields import FieldValue

DATING_ERROR = timedelta(seconds=2)  # A typed message is dated to the second, by another clock.


class Awaiting(StrEnum):
    """What the card on screen asks for, which gives typed text its meaning."""

    NOTHING = ""
    NO_CARD = "no_card"  # A note stands last, and the card comes back only when it is asked for.
    ANSWER = "answer"
    LABEL = "label"
    PLACE = "place"
    TIME = "time"
    TREATMENT = "treatment"
    TREATMENT_DAY = "treatment_day"
    EMAIL = "email"
    EMAIL_CODE = "email_code"
    LEAVING = "leaving"
    ERASE_ACCOUNT = "erase_account"
    ERASE_CARED_FOR = "erase_cared_for"


@dataclass(frozen=True, slots=True)
class Invitation:
    kind: RoleKind
    code: str
    participant_id: int | None
    fields: dict[str, FieldValue] = field(default_factory=dict)  # Set before they joined.
    made_at: datetime | None = None


@dataclass(slots=True, eq=False, repr=False)
class Screen:
    """What an account's current card asks for."""

    account_id: int
    focus: int | None = None  # The participant whom it is about.
    awaiting: str = Awaiting.NOTHING
    buttons: list[Any] = field(default_factory=list)  # Those on it that can be typed.
    subject: str | None = None  # What it is about, where that does not fit in a button.


@dataclass(slots=True)
class ChatState(State):
    screens: dict[int, Screen] = field(default_factory=dict)  # By account.
    invitation: Invitation | None = None  # The valid one that the event names.
    opened_link: str = ""  # The link that a stranger came by, when the event does not name it.
    card_moved_at: datetime | None = None  # For a tap: when the chat last changed.

    def screen_of(self, account: Account) -> Screen:
        if account.id not in self.screens:
            self.screens[account.id] = Screen(account.id)
        return self.screens[account.id]
