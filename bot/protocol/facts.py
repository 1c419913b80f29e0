"""Facts: what happened in a turn, besides its changes to the records. Storage saves each."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from bot.instruments.model import Value
from bot.instruments.results import ScoreValue, Treatment
from bot.protocol.addresses import Address
from bot.protocol.history import TeamMessage
from bot.protocol.records import EndReason, Respondent, RoleKind, Source, Wave
from bot.study.allocations import Stratum
from bot.study.fields import FieldValue


@dataclass(frozen=True, slots=True, repr=False)
class StaffEntry:
    source: Source
    actor: str
    reason: str
    answered_at: datetime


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
    entry: StaffEntry | None = None
    previous_shown: bool = False
    confirmed: bool = False
    by_carer: bool = False
    channel: str | None = None


@dataclass(frozen=True, slots=True, repr=False)
class AttemptScored:
    participant_id: int
    attempt: int
    scores: dict[str, ScoreValue]


@dataclass(frozen=True, slots=True)
class FieldsChanged:
    participant_id: int
    actor: str
    reason: str | None


@dataclass(frozen=True, slots=True, repr=False)
class AllocationUsed:
    """The stratum's next row now belongs to this participant."""

    code: str
    stratum: Stratum


@dataclass(frozen=True, slots=True)
class FreeTextErased:
    participant_id: int
    fields_kept: frozenset[str]
    items: frozenset[tuple[str, str, str, bool]]  # Instrument, version, item, and if it is text.


@dataclass(frozen=True, slots=True)
class WaveReopened:
    """The state before the reopening. The attempt's scores are removed until it closes again."""

    wave: Wave  # A copy from before it was reopened.
    ended_at: datetime | None  # If the participant had finished.
    end_reason: EndReason | None


@dataclass(frozen=True, slots=True)
class AlertRaised:
    participant_id: int
    alert: str
    attempt: int | None = None


@dataclass(frozen=True, slots=True, repr=False)
class ErasureReported:
    code: str
    site: FieldValue | None


@dataclass(frozen=True, slots=True, repr=False)
class TeamMessageStands:
    """A message from the team is new, or has a new outcome."""

    participant_id: int
    message: TeamMessage


@dataclass(frozen=True, slots=True)
class CrashBegan:
    participant_id: int
    reported_by: RoleKind


@dataclass(frozen=True, slots=True)
class CrashEnds:
    """The latest crash has ended, or has a new end. With `at` None, it has no end yet."""

    participant_id: int
    at: datetime | None
    ending: Literal["back", "timed", "other"] | None


@dataclass(frozen=True, slots=True, repr=False)
class TreatmentNoted:
    """An entry is new, or has a new day."""

    participant_id: int
    treatment: Treatment


@dataclass(frozen=True, slots=True)
class TreatmentRemoved:
    participant_id: int
    number: int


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


@dataclass(frozen=True, slots=True, repr=False)
class Audited:
    actor: str
    action: str
    participant_id: int | None
    detail: str = ""
    reason: str | None = None  # In the words of staff. Erasure removes it.


@dataclass(frozen=True, slots=True, repr=False)
class MessagesRecalled:
    """Messages that still wait in the outbox and must no longer go."""

    address: Address
    only: Literal["reminder", "team", "code"] | None = None
    about: int | None = None


Fact = (
    AnswerGiven
    | AttemptScored
    | FieldsChanged
    | AllocationUsed
    | FreeTextErased
    | WaveReopened
    | AlertRaised
    | ErasureReported
    | TeamMessageStands
    | CrashBegan
    | CrashEnds
    | TreatmentNoted
    | TreatmentRemoved
    | ConsentGiven
    | CarerLinkMade
    | LinksVoided
    | Audited
    | MessagesRecalled
)
