"""An item's answer options, with their weights and translations."""

from dataclasses import dataclass

from bot.importers.answers import code_from
from bot.importers.draft import Choice
from bot.importers.fhir.elements import (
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
from bot.importers.wording import plain_text, shortened
from bot.instruments.expressions.values import as_number
from bot.instruments.model import Text

LIST_TYPES = ("choice", "open-choice", "coding")
WEIGHTS = ("ordinalValue", "itemWeight", "iso21090-CO-value", "valueset-ordinalValue")


@dataclass
class Offered:
    """An option, and how conditions refer to it: its own code may have to change."""

    choice: Choice
    code: str
    system: str = ""
    exclusive: bool = False
    unread_weight: str = ""  # One that is stated, but is no number.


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
