"""One row of a data dictionary."""

import re
from dataclasses import dataclass
from functools import cached_property

_TAG = re.compile(r"(?<![\w.])@([A-Za-z][\w-]*)")
_SETTING = re.compile(r"""\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s@]+))""")
_BRACKET = re.compile(r""""[^"]*"|'[^']*'|[()]""")
_OPENING = re.compile(r"\s*\(")


@dataclass(frozen=True)
class Field:
    name: str
    form: str = ""
    header: str = ""
    type: str = ""
    label: str = ""
    choices: str = ""  # Or a calculation, or a slider's labels.
    note: str = ""
    validation: str = ""
    minimum: str = ""
    maximum: str = ""
    identifier: str = ""
    branching: str = ""
    required: str = ""
    number: str = ""
    matrix: str = ""
    ranking: str = ""
    annotation: str = ""

    @property
    def is_calculated(self) -> bool:
        return self.type == "calc" or "CALCTEXT" in self.tags

    @property
    def tags(self) -> dict[str, str]:
        """The action tags, each with its setting. Tags inside @IF(…) are part of its setting."""
        return self._annotation[0]

    @property
    def remarks(self) -> list[str]:
        """The annotation's own wording."""
        tags, between = self._annotation
        return [*between, tags.get("PLACEHOLDER", "")]

    @cached_property
    def _annotation(self) -> tuple[dict[str, str], list[str]]:
        text, tags, between, position = self.annotation, {}, [], 0
        while tag := _TAG.search(text, position):
            between.append(text[position : tag.start()])
            value, position = "", tag.end()
            if setting := _SETTING.match(text, position):
                value, position = "".join(setting.groups("")), setting.end()
            elif opening := _OPENING.match(text, position):
                position = _closing(text, opening.end())
                value = text[opening.end() : position]
            tags[tag[1].upper()] = value
        return tags, [*between, text[position:]]


@dataclass(frozen=True)
class Extras:
    """What an instrument zip holds beside the dictionary."""

    title: str = ""
    instructions: str = ""
    with_attachment: frozenset[str] = frozenset()


def is_yes(cell: str) -> bool:
    return cell.lower() in ("y", "yes", "1", "true", "x")


def _closing(text: str, start: int) -> int:
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        depth += {"(": 1, ")": -1}.get(bracket[0], 0)
        if not depth:
            return bracket.start()
    return len(text)
