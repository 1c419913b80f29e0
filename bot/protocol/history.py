"""A participant's past, which is read only when a rule needs it. Most taps need none of it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal, NamedTuple

from bot.instruments.model import Value

VisitKey = tuple[str, str]  # The instrument, and the visit's name.


class Settled(NamedTuple):
    """A visit that has had its wave, or has been passed over."""

    outcome: str
    planned_on: date | None
    closed_at: datetime | None = None


class PastAttempt(NamedTuple):
    started_at: datetime  # A form that staff enter can be older than its number says.
    number: int
    version: str
    status: str
    answers: dict[str, Value | None]


class PastAlert(NamedTuple):
    alert: str
    attempt: int | None
    is_waiting: bool
    raised_at: datetime


# It is "unconfirmed" from when it leaves until Telegram accepts it.
MessageOutcome = Literal["waiting", "unconfirmed", "sent", "replaced", "too_old", "had_left"]


class TeamMessage(NamedTuple):
    number: int
    text: str
    written_by: str
    written_at: datetime
    outcome: MessageOutcome = "waiting"
    sent_at: datetime | None = None


class History:
    """That of someone with no past. Storage gives the real one."""

    def __init__(self) -> None:
        self._settled: dict[int, dict[VisitKey, Settled]] = defaultdict(dict)

    def settled(self, participant_id: int) -> dict[VisitKey, Settled]:
        """The turn adds to this as it settles more."""
        return self._settled[participant_id]

    def attempts(self, participant_id: int, instrument: str) -> Iterable[PastAttempt]:
        """List those with an answer, newest first, as they stood before the turn."""
        return ()

    def has_logged(
        self, participant_id: int, action: str, detail: str, reason: str, since: datetime
    ) -> bool:
        return False

    def alerts(self, participant_id: int) -> list[PastAlert]:
        return []

    def team_messages(self, participant_id: int) -> list[TeamMessage]:
        """List them oldest first."""
        return []
