"""The study file, and the study that it describes."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator
from yarl import URL

from bot.calendars import known_zones
from bot.environment import is_loopback
from bot.errors import UserError, suggest
from bot.instruments.model import Frozen, Instrument
from bot.language_tags import base_language
from bot.mail_addresses import read_mail_address
from bot.study.calendar import local
from bot.study.conditions import Condition
from bot.study.fields import FieldKind
from bot.study.plans import NO_TIME, SCREENING_VISIT, Plan, Screening
from bot.study.series import Series, series_of
from bot.study.settings import Count, Day, Label, Name, Window, Word, Wording

LONGEST_SLIP_GUARD_MS = 10_000
# The alerts that pacebot raises itself.
DISTRESS, CARER_DISTRESS, ERASED = OWN_ALERTS = "distress", "carer_distress", "erased"
_OWN_TITLES = {
    DISTRESS: "Wrote words of distress",
    CARER_DISTRESS: "Their carer wrote words of distress",
    ERASED: "Erased: clear them from your own lists",
}
CardLayout = Literal["full", "compact"]


class Consent(Frozen):
    version: Annotated[Label, Field(min_length=1)] = "1"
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
    cards: Annotated[CardLayout, Word] = "full"
    short_cards: bool = False
    carry_on: Window | None = None
    bursts: Bursts = Bursts()
    nudges: Annotated[int, Field(ge=0, le=10)] = 2
    slip_guard_ms: Annotated[int, Field(ge=0, le=LONGEST_SLIP_GUARD_MS)] = 500


class Safety(Frozen):
    help: Wording = {}
    alert_staff: bool = False


class Alert(Frozen):
    id: Name
    when: Annotated[str, Field(min_length=1)]
    title: Annotated[Label, Field(min_length=1, max_length=200)] | None = None


class Erasure(Frozen):
    tell_staff: bool = False
    keep_answers: bool = False


class Randomisation(Frozen):
    field: Name
    by: tuple[Name, ...] = ()


class Personal(Frozen):
    """The settings of a bot for personal use, outside any research study."""

    run_by: Annotated[Wording, Field(min_length=1)]


class Backups(Frozen):
    keep: Annotated[int, Field(ge=0, le=3660)] = 14


class Web(Frozen):
    """The chat as a private page, for people without Telegram."""

    url: str
    mail_from: str | None = None

    @field_validator("url")
    @classmethod
    def _origin(cls, typed: str) -> str:
        try:
            url = URL(typed.strip())
        except ValueError:
            url = URL()
        if url.scheme not in ("http", "https") or not url.host or url.explicit_port == 0:
            raise ValueError(
                f'"{typed}" is not a web address. Write it like https://study.example.org'
            )
        if url.scheme == "http" and not is_loopback(url.host):
            raise ValueError(
                "use https. Plain http is only for this machine, as in http://127.0.0.1"
            )
        if url.path != "/" or url.query_string or url.fragment or url.user:
            raise ValueError(f"the page needs a host name of its own, such as {url.origin()}")
        return str(url.origin())

    @field_validator("mail_from")
    @classmethod
    def _one_address(cls, typed: str | None) -> str | None:
        if typed is None or (address := read_mail_address(typed)):
            return typed and address
        raise ValueError(f'"{typed}" is not an e-mail address. Write one, like study@example.org')


class StudyFile(Frozen):
    title: Annotated[Wording, Field(min_length=1)]
    contact: Wording = {}
    languages: Annotated[tuple[str, ...], Field(min_length=1)] = ("en", "nb")
    timezone: str = "UTC"
    enrolment: Annotated[Literal["open", "invite"], Word] = "open"
    show_scores: bool = True
    extra_attempts: bool = True
    keep_crashes: bool = False
    keep_treatments: bool = False
    show_changes: bool | None = None  # Left out, it follows `keep_treatments`.
    enrol_until: Day | None = None
    ends: Day | None = None
    personal: Personal | None = None
    consent: Consent = Consent()
    safety: Safety = Safety()
    erasure: Erasure = Erasure()
    pacing: Pacing = Pacing()
    backups: Backups = Backups()
    web: Web | None = None
    fields: dict[Name, FieldKind] = {}
    screening: Screening | None = None
    randomisation: Randomisation | None = None
    schedule: Annotated[tuple[Plan, ...], Field(min_length=1)]
    alerts: tuple[Alert, ...] = ()

    @cached_property
    def series(self) -> list[Series]:
        """List all planned visits, the screening first."""
        first = [self.screening.plan] if self.screening else []
        return [
            *(Series(plan, NO_TIME, SCREENING_VISIT, is_screening=True) for plan in first),
            *series_of(self.schedule),
        ]

    def series_with(self, visit: str) -> list[Series]:
        return [each for each in self.series if visit in each.places]

    @property
    def instrument_ids(self) -> list[str]:
        entries = [*([self.screening.plan] if self.screening else []), *self.schedule]
        return list(dict.fromkeys(each.instrument for each in entries))

    @property
    def conditions(self) -> dict[str, str]:
        """Give each condition by its key."""
        texts = {"screening.eligible_if": self.screening and self.screening.eligible_if}
        for number, plan in enumerate(self.schedule, 1):
            texts[f"schedule[{number}].only_if"] = plan.only_if
        texts |= {f"alerts[{at}].when": each.when for at, each in enumerate(self.alerts, 1)}
        return {key: text for key, text in texts.items() if isinstance(text, str) and text}

    def alert_title(self, name: str) -> str:
        """Give what staff read for an alert. Without a title, that is its id in words."""
        titles = {each.id: each.title for each in self.alerts} | _OWN_TITLES
        return titles.get(name) or name.replace("_", " ").strip().capitalize()

    @property
    def names_changes(self) -> bool:
        """Say whether a summary names the answers that changed most."""
        return self.keep_treatments if self.show_changes is None else self.show_changes

    @property
    def needs_approval(self) -> bool:
        return self.screening is not None and self.screening.approve == "staff"

    @property
    def raises_alerts(self) -> bool:
        """Say whether an answer or words of distress can raise an alert."""
        return bool(self.alerts) or self.safety.alert_staff

    @property
    def blinded(self) -> list[str]:
        """The names of the fields that are blinded."""
        return [name for name, kind in self.fields.items() if kind.blinded]

    @property
    def is_a_trial(self) -> bool:
        return "arm" in self.fields or bool(self.blinded or self.screening or self.randomisation)

    def has_closed_enrolment(self, now: datetime) -> bool:
        today = local(now, self.timezone).date()
        return any(today > last for last in (self.enrol_until, self.ends) if last)

    def plan_key(self, series: Series) -> tuple[str, str]:
        """Name a series for the database. The end date is included, as moving it adds visits."""
        return series.instrument, series.key + (f"|{self.ends}" if self.ends else "")

    def with_changes(self, **changes: object) -> "StudyFile":
        """Copy the settings. pydantic's `model_copy` would keep stale cached properties."""
        stated = {key: getattr(self, key) for key in self.model_fields_set}
        return StudyFile.model_construct(**(stated | changes))  # type: ignore[arg-type]

    @field_validator("languages")
    @classmethod
    def _plain_languages(cls, tags: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(base_language, tags)))

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, typed: str) -> str:
        zones, wanted = known_zones(), typed.strip().lower()
        if wanted in zones:
            return zones[wanted]
        cities = [zone for name, zone in zones.items() if name.endswith(f"/{wanted}")]
        hint = f' Did you mean "{min(cities)}"?' if cities else suggest(wanted, zones)
        raise ValueError(f'"{typed}" is not a time zone.{hint} Use a name such as "Europe/Oslo"')


@dataclass(frozen=True)
class Study:
    folder: Path
    file: StudyFile
    instruments: dict[str, Instrument]  # The scheduled ones, as their files stand today.
    # From the database, once the bot runs: each version ever used, and when each plan began.
    versions: dict[tuple[str, str], Instrument] = field(default_factory=dict)
    planned_since: dict[tuple[str, str], datetime] = field(default_factory=dict)

    def asked(self, name: str) -> Instrument:
        """Find an instrument that staff named."""
        if (found := self.instruments.get(name.strip().lower())) is None:
            hint = suggest(name, self.instruments) or f" It asks {', '.join(self.instruments)}."
            raise UserError(f'The study does not ask "{name}".{hint}')
        return found

    @property
    def in_the_chat(self) -> dict[str, Instrument]:
        """The instruments that participants or carers answer."""
        return {name: each for name, each in self.instruments.items() if not each.is_for_staff}

    def is_on_request(self, instrument: str) -> bool:
        plan = self.plan(instrument)
        return plan is not None and plan.is_on_request

    @property
    def takes_reports(self) -> bool:
        """Say whether the chat has a form on request."""
        return any(map(self.is_on_request, self.in_the_chat))

    def plan(self, instrument: str) -> Plan | None:
        """Find the entry whose windows hold for an attempt outside a wave."""
        plans = [*self.file.schedule, *(each.plan for each in self.file.series)]
        theirs = [plan for plan in plans if plan.instrument == instrument]
        return max(theirs, key=lambda plan: plan.is_on_request, default=None)

    def condition(self, text: str) -> Condition:
        if text not in self._conditions:
            self._conditions[text] = Condition(text, self.instruments)
        return self._conditions[text]

    @cached_property
    def _conditions(self) -> dict[str, Condition]:
        return {}

    def __getstate__(self) -> dict[str, object]:
        """Compiled conditions cannot be pickled for a rehearsal's processes."""
        return {key: value for key, value in vars(self).items() if key != "_conditions"}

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
