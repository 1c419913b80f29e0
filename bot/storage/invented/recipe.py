"""What kind of cohort to invent."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

_FIRST_CHAT_ID = 9_100_000_000
_FIRST_CARER_CHAT_ID = 9_200_000_000


@dataclass(frozen=True)
class Recipe:
    """The same recipe, study and time give the same rows. Nobody is due unless it says so.

    `waves` counts those of the first repeating schedule entry; other entries follow the calendar.
    With `turnout`:
    - "mixed": people joined at different times, so they have had up to `waves`, with any outcome.
    - "complete": everyone has completed exactly `waves`.
    - "last_open": the same, but the last wave is open and untouched.
    """

    participants: int
    waves: int = 1
    turnout: Literal["mixed", "complete", "last_open"] = "mixed"
    remind_at: datetime | None = None  # Everyone with an open wave is due a reminder then.
    frozen: bool = False  # The sweep never takes them up, however much time passes.
    seed: int = 0


def code_of(index: int) -> str:
    """Name the participant with this index, from 0. The name labels every row of an export."""
    return f"invented-{index + 1:06}"


def chat_id_of(index: int) -> int:
    return _FIRST_CHAT_ID + index


def carer_chat_id_of(index: int) -> int:
    return _FIRST_CARER_CHAT_ID + index
