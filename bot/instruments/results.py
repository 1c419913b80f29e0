"""A person's scores on one instrument over time."""

from collections.abc import Set
from dataclasses import dataclass
from datetime import date

from bot.instruments.model import Instrument


@dataclass(frozen=True, slots=True)
class ScoreValue:
    value: float | None  # None when it cannot be computed; never 0 for missing.
    se: float | None = None
    items_answered: int = 0
    imputed: bool = False


@dataclass(frozen=True, slots=True)
class Occasion:
    """One scored attempt."""

    first_day: date  # Local dates of the first and the last answer.
    day: date
    wave: int | None  # None outside a wave. A jump in the numbers is a missed wave.
    complete: bool
    respondents: tuple[str, ...]  # Of "self", "assisted" and "proxy".
    scores: dict[str, ScoreValue]  # An older version may lack some of today's scores.


@dataclass(frozen=True, slots=True)
class Results:
    instrument: Instrument  # The version of the latest occasion.
    occasions: tuple[Occasion, ...]  # Oldest first; the last is the one reported on.
    about: str | None = None  # A carer's label for the person. None in their own chat.


def is_scorable(instrument: Instrument, status: str, missing: Set[str]) -> bool:
    """Say whether every score of the summary has a value. With none, being complete is enough."""
    shown = {each.id for each in instrument.scores if each.kind != "detail"}
    return shown.isdisjoint(missing) if shown else status == "complete"
