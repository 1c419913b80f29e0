"""REDCap's labels, which may pipe in answers and embed other fields."""

import re
from collections.abc import Iterator, Mapping
from functools import partial

from bot.importers.questionnaires.draft import Draft, Piece
from bot.importers.questionnaires.redcap.embedding import (
    EMBEDDED,
    Surroundings,
    gapped,
    surroundings,
)
from bot.importers.questionnaires.redcap.fields import Field
from bot.importers.questionnaires.wording import (
    all_wording,
    has_media,
    one_line,
    plain_text,
    shortened,
)
from bot.instruments.model import Text

_PIPED = re.compile(r"(?:\[[\w-]+(?:\([^()\[\]]*\))?(?::[^\[\]]*)?\])+")
_SMART_VARIABLE = re.compile(
    r"(user|record|event|survey|form|instrument|arm|project|redcap|aggregate|dashboard|stats"
    r"|(previous|next|first|last|current)(?=-(event|instance)))-"
)
_LONGEST_STAND_IN = 40


class Labels:
    def __init__(self, draft: Draft, everywhere: Mapping[str, Field]) -> None:
        self._draft = draft
        self._everywhere = everywhere

    def read(self, field: Field, label: str) -> str:
        lines = self._plain(field, label).split("\n")
        return "\n".join(gapped(line, self._everywhere) for line in lines).strip()

    def around_embedded(self, field: Field) -> dict[str, Surroundings]:
        """Find the wording around the fields that are embedded in a label or in a choice."""
        found = surroundings(field.label, partial(self._plain, field), self._everywhere)
        for choice in field.choices.split("|"):
            for name in EMBEDDED.findall(choice):
                beside = (
                    self.read(field, each) for each in (field.label, choice.partition(",")[2])
                )
                found.setdefault(name.lower(), Surroundings([], list(beside)))
        return found

    def pieces(self, field: Field) -> Iterator[Piece]:
        choices = (
            [] if field.type in ("calc", "sql", "text") else re.split(r"\||\\n", field.choices)
        )
        labels = [each if field.type == "slider" else each.split(",", 1)[-1] for each in choices]
        yield Piece(field.name, self._cut(field.header), may_be_shared=True)
        yield Piece(field.name, self._cut(field.label), field.type == "descriptive")
        for text in (field.note, *labels, *field.remarks):
            yield Piece(field.name, self._cut(text), may_be_shared=False)

    def _cut(self, label: str) -> str:
        """Start a new line at each table cell, and wherever something is filled in."""
        text = all_wording(re.sub(r"(?i)(?=<t[dh]\b)", "<br>", label))
        text = _PIPED.sub(lambda it: "\n" if self._is_piping(it[0]) else it[0], text)
        return EMBEDDED.sub(lambda it: "\n" if it[1].lower() in self._everywhere else it[0], text)

    def _plain(self, field: Field, label: str) -> str:
        if has_media(label):
            self._draft.note(field.name, "a picture or a recording in its text is left out.")
        return _PIPED.sub(lambda piped: self._unpiped(field, piped[0]), plain_text(label))

    def text(self, field: Field, label: str) -> Text:
        return self._draft.text(self.read(field, label))

    def _is_piping(self, piped: str) -> bool:
        """Tell [field] from wording such as "[optional]"."""
        return any(
            name in self._everywhere or _SMART_VARIABLE.match(name) for name in _named(piped)
        )

    def _unpiped(self, field: Field, piped: str) -> str:
        if not self._is_piping(piped):
            return piped
        source = next(filter(None, map(self._everywhere.get, _named(piped))), None)
        label = one_line(plain_text(source.label)).rstrip(":") if source else ""
        stand_in = f"[{label if 0 < len(label) <= _LONGEST_STAND_IN else '…'}]"
        self._draft.note(
            field.name,
            f'a chat cannot fill in {shortened(piped)}. It reads "{stand_in}"; reword it.',
        )
        return stand_in


def _named(piped: str) -> list[str]:
    return [name.lower() for name in re.findall(r"\[([\w-]+)", piped)]


def embedded_in(field: Field) -> list[str]:
    """Name the fields that REDCap would draw inside this one."""
    places = (field.header, field.label, field.choices, field.note)
    return [name.lower() for text in places for name in EMBEDDED.findall(text)]
