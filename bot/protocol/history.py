"""A participant's past, which is read only when a rule needs it. Most taps need none of it."""

from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING, Literal, NamedTuple

from bot.instruments.model import Value

if TYPE_CHECKING:
    from bot.protocol.records import Attempt, Participant, VisitRecord

VisitKey = tuple[str, str]  # The instrument, and the visit's name.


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


# It is "unconfirmed" from when it leaves until its channel confirms it.
MessageOutcome = Literal["waiting", "unconfirmed", "sent", "replaced", "too_old", "had_left"]


class TeamMessage(NamedTuple):
    number: int
    text: str
    written_by: str
    written_at: datetime
    outcome: MessageOutcome = "waiting"
    sent_at: datetime | None = None


class History:
    """This knows only what is loaded. Storage gives a history that reads the rest."""

    def visit(self, participant: "Participant", key: VisitKey) -> "VisitRecord | None":
        """Find a visit's record. It joins the loaded ones, so a change to it is saved."""
        return participant.visits.get(key)

    def load_visits(self, participant: "Participant") -> None:
        """Load the record of every visit."""

    def load_waves_set_aside(self, participant: "Participant") -> None:
        """Load the copies of waves that were made when a field was set."""

    def attempt(self, participant: "Participant", number: int | None) -> "Attempt | None":
        """Find an attempt. It joins the loaded ones, together with its wave."""
        return next((each for each in participant.attempts if each.number == number), None)

    def attempts(self, participant_id: int, instrument: str) -> Iterable[PastAttempt]:
        """List those with an answer, newest first, as they stood before the turn."""
        return ()

    def was_last_logged(
        self, participant_id: int, action: str, detail: str, reason: str, since: datetime
    ) -> bool:
        """Say whether their latest entry of this action is this very one, and recent."""
        return False

    def alerts(self, participant_id: int, attempt: int | None = None) -> list[PastAlert]:
        """List them all, or only those that one attempt raised."""
        return []

    def team_messages(self, participant_id: int) -> list[TeamMessage]:
        """List them oldest first."""
        return []
