"""The study file, and the study that it describes."""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self
from zoneinfo import available_timezones

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    field_validator,
    model_validator,
)

from bot.errors import suggest
from bot.instruments.model import Frozen, Instrument
from bot.language_tags import base_language
from bot.study.calendar import Span

ANY_LANGUAGE = "*"
LONGEST_SLIP_GUARD_MS = 10_000
CardLayout = Literal["full", "compact"]


def _by_language(value: object) -> dict[str, str]:
    table = {ANY_LANGUAGE: value} if isinstance(value, str) else value
    if not isinstance(table, dict) or not all(isinstance(text, str) for text in table.values()):
        raise ValueError('write a text in quotes, or a table such as { en = "…", nb = "…" }')
    return {base_language(key): text.strip() for key, text in table.items() if text.strip()}


def _rhythm(value: object) -> Span | None:
    if str(value).strip().lower() == "once":
        return None
    try:
        return _window(value)
    except ValueError as error:
        raise ValueError(f'{error}, or "once"') from None


def _window(value: object) -> Span:
    span = Span.parse(value)
    if span.count == 0:
        raise ValueError(f'"{value}" leaves no time. Write at least "1 day"')
    return span


def _word(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _label(value: object) -> object:
    if isinstance(value, float):
        raise ValueError("put this in quotes. Without them, 1.10 is read as 1.1")
    return str(value).strip() if isinstance(value, str | int | date) else value


Wording = Annotated[dict[str, str], BeforeValidator(_by_language)]
_AS_TEXT = PlainSerializer(lambda span: str(span or "once"))
Window = Annotated[Span, PlainValidator(_window), _AS_TEXT]
Count = Annotated[int, Field(ge=1, le=10_000)]


class Consent(Frozen):
    version: Annotated[str, BeforeValidator(_label), Field(min_length=1)] = "1"
    text: Wording = {}
    details: Wording = {}
    carer_text: Wording = {}


class Bursts(Frozen):
    very_low: Count = 3
    low: Count = 6
    okay: Count = 12

    @model_validator(mode="after")
    def _rise(self) -> Self:
        if not self.very_low <= self.low <= self.okay:
            raise ValueError(
                f"the sizes are {self.very_low}, {self.low} and {self.okay}. "
                "Make them rise from very_low to low to okay"
            )
        return self


class Pacing(Frozen):
    cards: Annotated[CardLayout, BeforeValidator(_word)] = "full"
    bursts: Bursts = Bursts()
    nudges: Annotated[int, Field(ge=0, le=10)] = 2
    slip_guard_ms: Annotated[int, Field(ge=0, le=LONGEST_SLIP_GUARD_MS)] = 500


class Safety(Frozen):
    help: Wording = {}


class Backups(Frozen):
    keep: Annotated[int, Field(ge=0, le=3660)] = 14


class Plan(Frozen):
    """One [[schedule]] entry."""

    instrument: Annotated[str, BeforeValidator(_word)]
    every: Annotated[Span | None, PlainValidator(_rhythm), _AS_TEXT] = Span(1, "month")
    start_after: Annotated[Span, PlainValidator(Span.parse), _AS_TEXT] = Span(0, "day")
    start_within: Window = Span(14, "day")
    finish_within: Window = Span(14, "day")
    times: Count | None = None

    @model_validator(mode="after")
    def _once_is_once(self) -> Self:
        if self.every is None and self.times not in (None, 1):
            raise ValueError(f'every = "once" cannot have times = {self.times}. Remove one of them')
        return self

    @property
    def rhythm(self) -> str:
        """All that decides when waves open."""
        return f"{self.every}|{self.start_after}|{self.times}"

    def day_of(self, index: int, joined: date) -> date:
        """Date an occurrence, from 0. Each counts from joining, so 31 January keeps its 31st."""
        since_first = (self.every or Span(0, "day")) * index
        if since_first.unit == self.start_after.unit:
            return Span(since_first.count + self.start_after.count, since_first.unit).after(joined)
        return since_first.after(self.start_after.after(joined))

    def first_day_from(self, earliest: date, joined: date) -> date:
        """Date the first occurrence that is not before `earliest`."""
        first = self.day_of(0, joined)
        if self.every is None:
            return max(first, earliest)
        index = max(0, (earliest - first).days // self.every.most_days - 1)
        while (day := self.day_of(index, joined)) < earliest:
            index += 1
        return day


class StudyFile(Frozen):
    title: Annotated[Wording, Field(min_length=1)]
    contact: Wording = {}
    languages: Annotated[tuple[str, ...], Field(min_length=1)] = ("en", "nb")
    timezone: str = "UTC"
    enrolment: Annotated[Literal["open", "invite"], BeforeValidator(_word)] = "open"
    show_scores: bool = True
    extra_attempts: bool = True
    consent: Consent = Consent()
    safety: Safety = Safety()
    pacing: Pacing = Pacing()
    backups: Backups = Backups()
    schedule: Annotated[tuple[Plan, ...], Field(min_length=1)]

    @field_validator("languages")
    @classmethod
    def _plain_languages(cls, tags: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(base_language, tags)))

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, typed: str) -> str:
        zones = {zone.lower(): zone for zone in available_timezones() - {"localtime"}}
        wanted = typed.strip().lower()
        if wanted in zones:
            return zones[wanted]
        cities = [zone for name, zone in zones.items() if name.endswith(f"/{wanted}")]
        hint = f' Did you mean "{min(cities)}"?' if cities else suggest(wanted, zones)
        raise ValueError(f'"{typed}" is no time zone.{hint} Use a name such as "Europe/Oslo"')


@dataclass(frozen=True)
class Study:
    folder: Path
    file: StudyFile
    instruments: dict[str, Instrument]  # The scheduled ones, as their files stand today.
    # From the database, once the bot runs: each version ever used, and when each plan began.
    versions: dict[tuple[str, str], Instrument] = field(default_factory=dict)
    planned_since: dict[str, datetime] = field(default_factory=dict)

    def plan(self, instrument: str) -> Plan | None:
        return next((plan for plan in self.file.schedule if plan.instrument == instrument), None)

    def language(self, wanted: str | None) -> str:
        """Choose the study's language for an IETF tag or an earlier choice."""
        language = base_language(wanted or "")
        return language if language in self.file.languages else self.file.languages[0]

    @cached_property
    def locales(self) -> Path:
        return self.folder / "locales"

    def say(self, wording: dict[str, str], language: str) -> str:
        """Pick one of the study's own texts."""
        fallback = wording.get(self.file.languages[0]) or next(iter(wording.values()), "")
        return wording.get(language) or fallback
