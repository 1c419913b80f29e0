"""Answer options, with their weights and translations, and the ValueSets that list them."""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from bot.files import limits
from bot.importers.questionnaires.draft import NESTING, Choice, refuse_over
from bot.importers.questionnaires.fhir.elements import (
    Element,
    child,
    children,
    choice_of,
    extension,
    is_set,
    language_of,
    string,
    value_text,
    with_prefix,
    wording,
)
from bot.importers.questionnaires.options import code_from
from bot.importers.questionnaires.wording import plain_text, shortened
from bot.instruments.expressions.values import as_number
from bot.instruments.model import Text

LIST_TYPES = ("choice", "open-choice", "coding")
WEIGHTS = ("ordinalValue", "itemWeight", "iso21090-CO-value", "valueset-ordinalValue")
Index = Mapping[tuple[str, str], Element]  # By resource type and reference.


@dataclass
class Offered:
    """An option, and how conditions refer to it: its own code may have to change."""

    choice: Choice
    code: str
    system: str = ""
    exclusive: bool = False
    unread_weight: str = ""  # A weight that is stated, but is not a number.


def from_answer_option(option: Element, language: str) -> Offered | None:
    kind, value = choice_of(option)
    if isinstance(value, dict) and kind != "Quantity":
        offered = from_coding(value, language)
    elif code := value_text(option):
        unit = string(value, "unit") if isinstance(value, dict) else ""
        label = wording(option, f"value{kind}", language) or {language: f"{code} {unit}".strip()}
        offered = Offered(Choice(code_from(code), label), code)
    else:
        offered = None
    if offered:
        _weigh(offered, option)
        offered.choice.label = with_prefix(
            wording(extension(option, "optionPrefix"), "valueString", language),
            offered.choice.label,
        )
        offered.exclusive = is_set(extension(option, "optionExclusive"), "valueBoolean")
    return offered


def from_coding(coding: Element, language: str) -> Offered | None:
    """Read a Coding, a ValueSet's concept or a Reference."""
    code = string(coding, "code") or string(coding, "reference") or string(coding, "display")
    if not code:
        return None
    choice = Choice(code_from(code), _label(coding, language))
    offered = Offered(choice, code, string(coding, "system"))
    _weigh(offered, coding)
    return offered


def _label(coding: Element, language: str) -> Text:
    label = wording(coding, "display", language)
    for designation in children(coding, "designation"):
        other = language_of(string(designation, "language"))
        text = plain_text(string(designation, "value"))
        # A code system's display is mostly English, whatever the form's language.
        is_better = other == language != "en" and not child(designation, "use")
        if other and text and (other not in label or is_better):
            label[other] = text
    return label


def _weigh(offered: Offered, element: Element) -> None:
    stated = extension(element, *WEIGHTS)
    for each in children(element, "property"):
        if string(each, "code") == "itemWeight":
            stated = stated or each
    if (weight := as_number(value_text(stated))) is not None:
        offered.choice.weight, offered.unread_weight = weight, ""
    elif stated and offered.choice.weight is None:
        offered.unread_weight = f'"{shortened(value_text(stated))}"'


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
