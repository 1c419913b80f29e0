"""All the wording of an item, whether or not a card has a place for it."""

import re
from collections.abc import Iterator

from bot.importers.questionnaires.draft import Piece
from bot.importers.questionnaires.fhir.elements import Element, children, extension_name, scalar
from bot.importers.questionnaires.fhir.tree import Branch
from bot.importers.questionnaires.wording import all_wording, prefixed

_KEYS = ("text", "title", "description", "purpose", "display", "valueString", "valueMarkdown")
_PARTS = ("extension", "answerOption", "option", "valueCoding", "valueReference", "initial")
_FOR_MACHINES = re.compile(
    r"style|regex|expression|fhirpath|calculated|algorithm|^(key|location|lang|unit|optionPrefix)$",
    re.IGNORECASE,
)


def pieces(branch: Branch) -> Iterator[Piece]:
    return (Piece(branch.link, text, branch.type == "group") for text in _texts(branch) if text)


def _texts(branch: Branch) -> Iterator[str]:
    yield prefixed(scalar(branch.element.get("prefix")), "")
    waiting: list[Element] = [branch.element]
    for element in waiting:
        yield from (all_wording(scalar(element.get(key))) for key in _KEYS)
        for key in (*_PARTS, *(f"_{key}" for key in _KEYS)):
            parts = children(element, key)
            waiting += (each for each in parts if not _FOR_MACHINES.search(extension_name(each)))
