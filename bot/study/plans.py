"""The study file's [[schedule]] entries, and its [screening]."""

from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from bot.instruments.model import Frozen
from bot.instruments.schema import written_as
from bot.study.calendar import Span, read_day
from bot.study.settings import (
    AS_TEXT,
    WINDOW_PATTERN,
    Count,
    Delay,
    Name,
    Offset,
    Window,
    Word,
    Wording,
    window,
)

JOINING = "joining"
AFTER_VISIT = "visit:"
SCREENING_VISIT = "screening"
NO_TIME = Span(0, "day")
USUAL_WINDOW = Span(14, "day")
SHORTEST_CARRIED_DAYS = 28
Rhythm = Span | Literal["once", "on request"]
Counted = Literal["waves", "visits"]
# Before `counts` existed, naming any of these made an entry count visits, whatever its value.
# No key is ever added here.
_IMPLY_COUNTING_VISITS = {"anchor", "at", "opens_early", "closes_after", "only_if"}
_FOR_VISITS_ONLY = {"times", "counts", "start_after", "from", "at", "opens_early", "closes_after"}
_AS_RHYTHM = written_as(f"once|on request|{WINDOW_PATTERN}")


def _rhythm(value: object) -> Rhythm:
    match " ".join(str(value).lower().split()):
        case "once":
            return "once"
        case "on request":
            return "on request"
    try:
        return window(value)
    except ValueError as error:
        raise ValueError(f'{error}, or else "once" or "on request"') from None


def _anchor(value: object) -> str:
    text = "".join(str(value).lower().split())
    return read_day(value).isoformat() if text[:1].isdigit() else text


class Windows(Frozen):
    start_within: Window = USUAL_WINDOW
    finish_within: Window = USUAL_WINDOW
    closes_after: Delay | None = None


class Plan(Windows):
    """One [[schedule]] entry."""

    instrument: Annotated[str, Word]
    every: Annotated[Rhythm, PlainValidator(_rhythm), AS_TEXT, _AS_RHYTHM] = Span(1, "month")
    times: Count | None = None
    counts: Annotated[Counted, Word] | None = None  # See `counted`, for when it is left out.
    start_after: Offset = NO_TIME
    anchor: Annotated[str, PlainValidator(_anchor), written_as(".+"), Field(alias="from")] = JOINING
    at: Annotated[dict[Name, Offset], Field(min_length=1, max_length=1000)] | None = None
    opens_early: Delay = NO_TIME
    only_if: str | None = None
    carry_on: bool = True  # It has an effect only with `pacing.carry_on`.
    show_previous: bool = False
    confirm_cannot: bool = False

    @property
    def may_carry_on(self) -> bool:
        is_frequent = self.rhythm is not None and self.rhythm.most_days < SHORTEST_CARRIED_DAYS
        return self.carry_on and self.closes_after is None and not is_frequent

    @property
    def is_on_request(self) -> bool:
        return self.every == "on request"

    @property
    def rhythm(self) -> Span | None:
        return self.every if isinstance(self.every, Span) and not self.at else None

    @property
    def has_a_date(self) -> bool:
        """Say whether it counts from a day that can be known beforehand."""
        return self.anchor != JOINING and not self.anchor.startswith(AFTER_VISIT)

    def counted(self, *, is_the_only_entry: bool) -> Counted:
        """Give the setting `counts`, or what an entry that leaves it out has always meant."""
        is_bare = is_the_only_entry and self.model_fields_set.isdisjoint(_IMPLY_COUNTING_VISITS)
        return self.counts or ("waves" if is_bare else "visits")

    @model_validator(mode="after")
    def _agree(self) -> Self:
        given = {"from" if key == "anchor" else key for key in self.model_fields_set}
        if self.at and (clash := sorted(given & {"every", "times", "start_after"})):
            raise ValueError(f"at names every visit itself, so remove {clash[0]}")
        dated = given & _FOR_VISITS_ONLY
        if self.is_on_request and dated:
            raise ValueError(f'every = "on request" has no visits, so remove {min(dated)}')
        if self.every == "once" and self.times not in (None, 1):
            raise ValueError(f'every = "once" cannot have times = {self.times}. Remove one of them')
        if self.counts == "waves" and (self.at or self.only_if or self.anchor != JOINING):
            raise ValueError(
                'counts = "waves" is for an entry from joining, with no at or only_if. '
                'Write counts = "visits"'
            )
        offsets = {f"at.{name}": each for name, each in (self.at or {}).items()}
        for key, offset in (offsets | {"start_after": self.start_after}).items():
            if offset.count < 0 and not self.has_a_date:
                raise ValueError(
                    f'{key} = "{offset}" lies before "{self.anchor}", which nobody knows '
                    "beforehand. Make it 0 or more, or count it from a date field"
                )
        if self.rhythm and self.opens_early.most_days >= self.rhythm.most_days:
            raise ValueError("opens_early reaches the visit before. Make it less than every")
        return self


class Screening(Windows):
    instrument: Annotated[str, Word]
    eligible_if: str | None = None
    approve: Annotated[Literal["auto", "staff"], Word] = "auto"
    not_eligible: Wording = {}

    @property
    def plan(self) -> Plan:
        windows = {key: getattr(self, key) for key in Windows.model_fields}
        return Plan.model_construct(
            instrument=self.instrument, at={SCREENING_VISIT: NO_TIME}, **windows
        )
