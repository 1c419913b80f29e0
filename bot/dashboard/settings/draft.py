"""A study as it would be after an edit, and the forms that edit one."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from bot.channels.telegram.own_bot import KnownBot
from bot.doctor.study_remarks import study_remarks
from bot.environment import setting
from bot.errors import KeyedError, UserError
from bot.files.env import with_settings
from bot.files.whole import write_whole
from bot.study.loader import STUDY_FILE, load_study
from bot.study.model import Study

Fields = dict[str, str]  # A form's values by name. A box that is not ticked is empty.
ELSEWHERE = ""  # The place of a mistake that belongs to no field.


@dataclass(frozen=True)
class Machine:
    """What `pacebot serve` was told about where it can be reached."""

    web_url: str | None = None
    web_listen: tuple[str, int] | None = None


@dataclass
class Draft:
    folder: Path
    text: str  # Of the study file.
    machine: Machine
    # Changes to .env. They stay on the server, and no page ever holds one.
    secrets: dict[str, str] = field(default_factory=dict, repr=False)
    known_bot: KnownBot | None = None
    is_new: bool = False
    notes: list[str] = field(default_factory=list)  # What was tried on the spot.

    def study(self) -> Study:
        return load_study(self.folder, text=self.text)

    def secret(self, name: str) -> str:
        return self.secrets.get(name, setting(name, self.folder))

    def write(self) -> None:
        if self.secrets:
            path = self.folder / ".env"
            write_whole(path, with_settings(path, self.secrets))
        write_whole(self.folder / STUDY_FILE, self.text)


class Section(ABC):
    """One form. The set-up and the settings pages show the same ones."""

    name: str  # Also that of its address and its template.
    title: str

    @abstractmethod
    def fields(self, draft: Draft) -> Fields:
        """Give the values that the form starts with."""

    def view(self, draft: Draft) -> dict[str, object]:
        """Give whatever else its template needs."""
        return {}

    @abstractmethod
    async def edit(self, draft: Draft, was: Fields, typed: Fields) -> None:
        """Change the draft where `typed` differs from `was`, or raise KeyedError by field."""

    def field_of(self, key: str, problem: str, was: Fields, typed: Fields) -> str:
        """Name the field that a mistake in the study file's `key` comes from."""
        return key if key in typed else ELSEWHERE

    async def submit(self, draft: Draft, form: Mapping[str, str]) -> Study:
        """Edit the draft and validate it. After a mistake, its text is as it was."""
        before, was = draft.text, self.fields(draft)
        typed = {name: typed_in(form, name) for name in was}
        if unfit := {name: _CONTROL for name, text in typed.items() if _has_control(text)}:
            raise KeyedError(unfit)
        if typed != was or draft.is_new:
            await self.edit(draft, was, typed)
        try:
            return draft.study()
        except UserError as error:
            draft.text = before
            problems: dict[str, str] = {}
            for key, problem in problems_of(error).items():
                name = self.field_of(key, problem, was, typed)
                said = problem if name == key or not key else f"{key}: {problem}"
                problems[name] = f"{problems.get(name, '')}\n{said}".strip()
            raise KeyedError(problems) from None


def typed_in(form: Mapping[str, str], name: str) -> str:
    """Read a field as `Section.fields` gives it. Browsers end each line with CR LF."""
    return "\n".join(form.get(name, "").splitlines()).strip()


def problems_of(error: Exception) -> dict[str, str]:
    return error.problems if isinstance(error, KeyedError) else {ELSEWHERE: str(error)}


_CONTROL = "This holds an invisible control character. Type it again, without pasting."


def _has_control(text: str) -> bool:
    return any(unicodedata.category(each) in ("Cc", "Cs") for each in set(text) - {"\n", "\t"})


def new_remarks(before: Study | None, after: Study) -> list[str]:
    """Give what `pacebot check` would say after an edit, and did not say before."""
    known = study_remarks(before) if before else []
    return [each for each in study_remarks(after) if each not in known]


def box(is_ticked: object) -> str:
    return "on" if is_ticked else ""
