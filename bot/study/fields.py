"""Facts about a participant that staff set, such as an arm, a site or the day of a first dose."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Annotated, Literal, Self

from pydantic import model_validator

from bot.errors import UserError, suggest
from bot.instruments.model import Frozen
from bot.study.calendar import read_day
from bot.study.settings import Label, Word

FieldValue = str | int | float  # A date is year-month-day.
Changes = dict[str, FieldValue | None]  # None clears a field.
SITE = "site"  # The field that staff can be limited by.
_LONGEST_TEXT = 200
_WHOLE = re.compile(r"[+-]?[0-9]{1,15}(\.0)?")
# 1,200 and 1.200 mean different things in different countries.
_DECIMAL = re.compile(
    r"[+-]?(?![1-9][0-9]{0,2},[0-9]{3}$)[0-9]{1,15}([.,][0-9]+)?([eE][+-]?[0-9]{1,2})?"
)


class FieldKind(Frozen):
    type: Annotated[Literal["text", "date", "integer", "decimal"], Word] = "text"
    options: tuple[Label, ...] = ()
    blinded: bool = False

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.options and self.type != "text":
            raise ValueError(f'options cannot go with type = "{self.type}". Remove one of them')
        distinct = {each.casefold() for each in self.options if each}
        if len(distinct) < len(self.options):
            raise ValueError("options: one is empty, or is there twice. Remove it")
        return self

    def read(self, text: str) -> FieldValue:
        if self.options:
            known = {_tidy(each).casefold(): each for each in self.options}
            if text.casefold() not in known:
                raise ValueError(f'"{text}" is not an option. Use one of {", ".join(self.options)}')
            return known[text.casefold()]
        if self.type == "date":
            return read_day(text).isoformat()
        if self.type == "integer":
            if not _WHOLE.fullmatch(text):
                raise ValueError(f'"{text}" is not a whole number. Write digits only, such as 42')
            return int(text.removesuffix(".0"))
        if self.type == "decimal":
            if not _DECIMAL.fullmatch(text):
                raise ValueError(f'"{text}" is not a number, or could be two. Write it like 1200.5')
            return float(text.replace(",", "."))
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"it is too long. Write at most {_LONGEST_TEXT} characters")
        if hidden := [each for each in text if unicodedata.category(each) in ("Cc", "Cs")]:
            raise ValueError(f"it holds the control character {hidden[0]!a}. Remove that")
        return text


def read_field(kinds: Mapping[str, FieldKind], name: str, text: str) -> FieldValue | None:
    if name not in kinds:
        known = f" The study has {', '.join(kinds)}." if kinds else ""
        hint = suggest(name, kinds) or f"{known} Declare it under [fields] in study.toml."
        raise UserError(f'There is no field "{name}".{hint}')
    try:
        return kinds[name].read(_tidy(text)) if text.strip() else None
    except ValueError as error:
        raise UserError(f"{name}: {error}.") from None


def read_assignments(kinds: Mapping[str, FieldKind], words: Iterable[str]) -> Changes:
    """Read FIELD=VALUE from a command line."""
    changes: Changes = {}
    for word in words:
        name, sign, text = word.partition("=")
        if not sign:
            raise UserError(f'"{word}" is not FIELD=VALUE. Write it like site=north.')
        if (name := name.strip().lower()) in changes:
            raise UserError(f"{name}: it is given twice. Keep one.")
        changes[name] = read_field(kinds, name, text)
    return changes


def changed(fields: Mapping[str, FieldValue], changes: Changes) -> dict[str, FieldValue]:
    return {name: value for name, value in {**fields, **changes}.items() if value is not None}


def replaced(
    fields: Mapping[str, FieldValue], changes: Changes, kinds: Mapping[str, FieldKind]
) -> list[str]:
    """List the overwritten fields. A blinded one always counts, so a guess reveals nothing."""
    return [
        name
        for name, value in changes.items()
        if name in fields and (fields[name] != value or (name in kinds and kinds[name].blinded))
    ]


def folded(text: str) -> str:
    """Give what is left of a name without its letter case, spacing and invisible characters."""
    visible = "".join(each for each in text if unicodedata.category(each) != "Cf")
    return " ".join(unicodedata.normalize("NFKC", visible).casefold().split())


def _tidy(text: str) -> str:
    """Two spellings that look the same must not become two sites."""
    return unicodedata.normalize("NFC", " ".join(text.split()))
