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

    @cached_property
    def tags(self) -> dict[str, str]:
        """The action tags, each with its setting. Those inside @IF(…) belong to that."""
        text, tags, position = self.annotation, {}, 0
        while tag := _TAG.search(text, position):
            value, position = "", tag.end()
            if setting := _SETTING.match(text, position):
                value, position = "".join(setting.groups("")), setting.end()
            elif opening := _OPENING.match(text, position):
                position = _closing(text, opening.end())
                value = text[opening.end() : position]
            tags[tag[1].upper()] = value
        return tags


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
