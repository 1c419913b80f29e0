"""A person's scores on one instrument over time."""

from collections.abc import Set
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, NamedTuple, get_args

from bot.instruments.model import Instrument, Value

TreatmentEvent = Literal["started", "changed", "stopped"]
TREATMENT_EVENTS: tuple[TreatmentEvent, ...] = get_args(TreatmentEvent)


@dataclass(frozen=True, slots=True)
class ScoreValue:
    value: float | None  # None when it cannot be computed; never 0 for missing.
    se: float | None = None
    items_answered: int = 0
    imputed: bool = False


class Answer(NamedTuple):
    value: Value | None  # None if skipped.
    respondent: str = "self"
    source: str = "chat"
    confirmed: bool = False  # From last time, on one card with others.


class Crash(NamedTuple):
    first_day: date
    last_day: date  # Today, while it lasts.
    is_over: bool = True
    reported_by: str = "self"


class Treatment(NamedTuple):
    number: int  # Never used twice for one participant.
    name: str
    event: TreatmentEvent
    day: date
    noted_by: str  # "self", "carer" or a member of staff.
    noted_at: datetime


@dataclass(frozen=True, slots=True)
class Occasion:
    """One attempt."""

    first_day: date  # Local dates of the first and the last answer.
    day: date
    wave: int | None  # None outside a wave. A jump in the numbers is a missed wave.
    complete: bool
    respondents: tuple[str, ...]  # Of "self", "assisted" and "proxy".
    scores: dict[str, ScoreValue]  # An older version may lack some of today's scores.
    number: int = 0
    instrument: Instrument | None = None  # The version answered. None means Results.instrument.
    is_open: bool = False  # It then has no scores yet.
    has_skips: bool = False
    sources: tuple[str, ...] = ("chat",)
    has_confirmed: bool = False  # Some answers were confirmed from last time.
    rater: int = 0  # Differs between the ratings of one carer and the next.
    answers: dict[str, Answer] | None = None  # Loaded only where they are to be shown.

    @property
    def answer_count(self) -> int:
        """Count the loaded answers, without the skips."""
        return sum(each.value is not None for each in (self.answers or {}).values())

    @property
    def is_earlier(self) -> bool:
        """Say whether it is a result from before joining."""
        return "earlier" in self.sources


@dataclass(frozen=True, slots=True)
class Results:
    instrument: Instrument  # The version of the latest occasion.
    occasions: tuple[Occasion, ...]  # Oldest first; the last is the one reported on.
    about: str | None = None  # A carer's label for the person. None in their own chat.
    crashes: tuple[Crash, ...] = ()
    treatments: tuple[Treatment, ...] = ()  # By day.


def is_scorable(instrument: Instrument, status: str, missing: Set[str]) -> bool:
    """Say whether every score of the summary has a value. With none, being complete is enough."""
    shown = {each.id for each in instrument.scores if each.kind != "detail"}
    return shown.isdisjoint(missing) if shown else status == "complete"
