"""Answer lists that are spelled out in ValueSets and CodeSystems. No server is asked."""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping

from bot.files import limits
from bot.importers.fhir.elements import Element, child, children, string
from bot.importers.limits import NESTING, refuse_over

Index = Mapping[tuple[str, str], Element]  # By resource type and reference.


class NotListedError(Exception):
    """The codes cannot be known from the files. The message is the reference that is lacking."""


def index_of(resources: Iterable[Element]) -> dict[tuple[str, str], Element]:
    index = {}
    for resource in resources:
        kind, name = string(resource, "resourceType"), string(resource, "id")
        for reference in (f"#{name}", f"{kind}/{name}", string(resource, "url")):
            index[kind, reference] = resource
    return index


class ValueSets:
    def __init__(self, questionnaire: Element, beside: Index) -> None:
        self._index = ChainMap(index_of(children(questionnaire, "contained")), dict(beside))
        self._listed: dict[str, list[Element]] = {}

    def codings(self, reference: str, depth: int = 0) -> list[Element]:
        """List a ValueSet's codings, each with its system."""
        if reference not in self._listed:
            value_set = self._find("ValueSet", reference)
            if not value_set or depth > NESTING:
                raise NotListedError(reference)
            codings = list(_flattened(child(value_set, "expansion"), "contains"))
            codings = codings or self._composed(child(value_set, "compose"), reference, depth)
            self._listed[reference] = self._completed(codings)
        return self._listed[reference]

    def _find(self, kind: str, reference: str) -> Element:
        return self._index.get((kind, reference.partition("|")[0]), {}) if reference else {}

    def _composed(self, compose: Element, reference: str, depth: int) -> list[Element]:
        found: dict[str, dict[tuple[str, str], Element]] = {"include": {}, "exclude": {}}
        for key, codings in found.items():
            for part in children(compose, key):
                codings |= {_key(each): each for each in self._part(part, reference, depth)}
                refuse_over(len(codings), limits.OPTIONS, "options in a ValueSet")
        return [each for key, each in found["include"].items() if key not in found["exclude"]]

    def _part(self, part: Element, reference: str, depth: int) -> list[Element]:
        system, others = string(part, "system"), part.get("valueSet")
        if children(part, "filter"):
            raise NotListedError(reference)
        if concepts := children(part, "concept"):
            return [concept | {"system": system} for concept in concepts]
        if isinstance(others, list) and len(others) == 1 and not system:
            return self.codings(str(others[0]), depth + 1)
        if others or not (code_system := self._find("CodeSystem", system)):
            raise NotListedError(system or reference)
        return [concept | {"system": system} for concept in _flattened(code_system, "concept")]

    def _completed(self, codings: list[Element]) -> list[Element]:
        """Add the wording and weights that only the CodeSystem gives."""
        refuse_over(len(codings), limits.OPTIONS, "options in a ValueSet")
        defined = {
            (system, string(concept, "code")): concept
            for system in {string(coding, "system") for coding in codings}
            for concept in _flattened(self._find("CodeSystem", system), "concept")
        }
        completed = []
        for coding in codings:
            concept = defined.get(_key(coding), {})
            lists = ("extension", "designation")
            both = {key: children(coding, key) + children(concept, key) for key in lists}
            completed.append(concept | coding | both if concept else coding)
        return completed


def _key(coding: Element) -> tuple[str, str]:
    return string(coding, "system"), string(coding, "code")


def _flattened(parent: Element, key: str) -> Iterator[Element]:
    waiting = children(parent, key)[::-1]
    while waiting:
        concept = waiting.pop()
        waiting += children(concept, key)[::-1]
        if string(concept, "code") and concept.get("abstract") is not True:
            yield concept
