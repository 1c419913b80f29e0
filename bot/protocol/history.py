"""A participant's past, which is read only when a rule needs it. Most taps need none of it."""

from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING, Literal, NamedTuple

from bot.instruments.model import Value
from bot.instruments.results import Treatment
from bot.study.allocations import Allocation, Stratum

if TYPE_CHECKING:
    from bot.protocol.records import Attempt, Participant, VisitRecord

VisitKey = tuple[str, str]  # The instrument, and the visit's name.


class PastAttempt(NamedTuple):
    started_at: datetime  # A form that staff enter can be older than its number says.
    number: int
    version: str
    status: str
    answers: dict[str, Value | None]
    visit: str | None


class PastAnswer(NamedTuple):
    value: Value | None
    version: str
    confirmed: bool
    by_carer: bool
    attempt_started_at: datetime


class PastAlert(NamedTuple):
    alert: str
    attempt: int | None
    is_waiting: bool
    raised_at: datetime


# A message is "unconfirmed" from when it is sent until its channel confirms it.
MessageOutcome = Literal["waiting", "unconfirmed", "sent", "replaced", "too_old", "had_left"]


class TeamMessage(NamedTuple):
    number: int
    text: str
    written_by: str
    written_at: datetime
    outcome: MessageOutcome = "waiting"
    sent_at: datetime | None = None


class History:
    """A history of only the loaded records. Storage's subclass reads the rest on demand."""

    def visit(self, participant: "Participant", key: VisitKey) -> "VisitRecord | None":
        """Find a visit's record. It is added to the participant, so changes to it are saved."""
        return participant.visits.get(key)

    def load_visits(self, participant: "Participant") -> None:
        """Load the record of every visit."""

    def load_waves_set_aside(self, participant: "Participant") -> None:
        """Load the copies of waves that were made when a field was set."""

    def attempt(self, participant: "Participant", number: int | None) -> "Attempt | None":
        """Find an attempt. It is added to the participant, together with its wave."""
        return next((each for each in participant.attempts if each.number == number), None)

    def attempts(self, participant_id: int, instrument: str) -> Iterable[PastAttempt]:
        """List the attempts that have an answer, newest first, as they stood before the turn.

        Results from before joining are left out here and in `answers_before`: no rule reads them.
        """
        return ()

    def earlier_results(self, participant_id: int, instrument: str) -> list[datetime]:
        """Say when each result from before joining was answered."""
        return []

    def answers_before(self, attempt: "Attempt") -> dict[str, list[PastAnswer]]:
        """Give each item's answers in the instrument's recent attempts, newest first."""
        return {}

    def was_last_logged(
        self, participant_id: int, action: str, detail: str, reason: str, since: datetime
    ) -> bool:
        """Say whether the latest audit entry for this action is identical, and is recent."""
        return False

    def alerts(self, participant_id: int, attempt: int | None = None) -> list[PastAlert]:
        """List a participant's alerts, or only the alerts that one attempt raised."""
        return []

    def treatments(self, participant_id: int) -> list[Treatment]:
        """List the treatments by their day, as they stood before the turn."""
        return []

    def allocation(self, code: str) -> Allocation | None:
        """Find the row of the table of allocations that was used for this id."""
        return None

    def next_allocation(self, stratum: Stratum) -> Allocation | None:
        return None

    def team_messages(self, participant_id: int) -> list[TeamMessage]:
        """List the team's messages to a participant, oldest first."""
        return []
