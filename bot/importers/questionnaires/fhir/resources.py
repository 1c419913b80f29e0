"""Find the Questionnaires of a file, and the answer lists beside them."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from bot.errors import UserError
from bot.importers.questionnaires.draft import Form
from bot.importers.questionnaires.fhir.elements import Element, child, children, language_of, string
from bot.importers.questionnaires.fhir.form import draft_form
from bot.importers.questionnaires.fhir.options import index_of
from bot.importers.questionnaires.wording import one_line, shortened

_MACHINE_MADE = re.compile(r"[0-9a-f-]{32,36}|[^a-z]*[0-9][^a-z]*|", re.IGNORECASE)


def fhir_forms(documents: Sequence[Any], beside: Sequence[Any], path: Path) -> list[Form]:
    resources = list(_resources(documents))
    questionnaires = [each for each in resources if _is_questionnaire(each)]
    if not questionnaires:
        kinds = dict.fromkeys(filter(None, (string(each, "resourceType") for each in resources)))
        found = f"only {shortened(', '.join(kinds))}" if kinds else 'no "resourceType"'
        raise UserError(f"{path}: there is no FHIR Questionnaire in this JSON; it has {found}.")
    terminology = index_of([*resources, *_resources(beside)])
    forms: dict[str, Form] = {}
    for number, questionnaire in enumerate(questionnaires, start=1):
        name = _name(questionnaire) or one_line(path.stem)
        while name in forms:  # Often two versions or languages of one form.
            name = f"{name}-{number}"
        forms[name] = Form(
            file=str(path),
            name=name,
            title=string(questionnaire, "title"),
            fields=_count_items(questionnaire),
            language=language_of(string(questionnaire, "language")),
            draft=partial(draft_form, name, questionnaire, terminology),
        )
    return list(forms.values())


def _resources(documents: Sequence[Any]) -> Iterator[Element]:
    waiting = [each for each in reversed(documents) if isinstance(each, dict)]
    while waiting:
        yield (resource := waiting.pop())
        inner = [child(entry, "resource") for entry in children(resource, "entry")]
        if not _is_questionnaire(resource):  # A response may carry its own form.
            inner += children(resource, "contained")
        waiting += reversed(inner)


def _is_questionnaire(resource: Element) -> bool:
    kind = string(resource, "resourceType").lower()
    return kind == "questionnaire" or (not kind and "linkId" in child(resource, "item"))


def _name(questionnaire: Element) -> str:
    names = [string(questionnaire, key) for key in ("id", "name", "title")]
    readable = [name for name in names if not _MACHINE_MADE.fullmatch(name)]
    return next(filter(None, readable + names), "")


def _count_items(questionnaire: Element) -> int:
    count, level = 0, [questionnaire]
    while level := [item for parent in level for item in children(parent, "item")]:
        count += len(level)
    return count
