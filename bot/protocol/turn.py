"""A turn: the study, records and time that rules read, and the facts and news that they add."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto

from bot.protocol.facts import Fact
from bot.protocol.records import Participant, Seat, State
from bot.study.model import Study


class News(Enum):
    """Something that another person did, and that an account should be told about."""

    CARER_CHANGED = auto()
    PERMISSIONS_CHANGED = auto()
    NO_LONGER_CARER = auto()
    ACCOUNT_MOVED = auto()


@dataclass(slots=True, repr=False, kw_only=True)
class Turn:
    study: Study
    state: State
    now: datetime
    # Deadlines are judged as of this. For text typed during downtime it is before `now`.
    as_of: datetime | None = None
    facts: list[Fact] = field(default_factory=list)
    news: list[tuple[Seat, News]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # For the member of staff who acted.

    @property
    def is_locked(self) -> bool:
        return self.state.lock is not None and self.state.lock.is_in_force

    def record(self, fact: Fact) -> None:
        self.facts.append(fact)

    def has_ended(self, participant: Participant) -> bool:
        ends = self.study.file.ends
        return ends is not None and participant.day_of(self.now) > ends

    def inform(self, seat: Seat, news: News) -> bool:
        """Pass news on, unless the account must be left alone. Say whether it was passed on."""
        may_hear = not seat.account.is_silent(self.now)
        if may_hear:
            self.news.append((seat, news))
        return may_hear
