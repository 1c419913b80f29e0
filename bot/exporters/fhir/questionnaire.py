"""One version of an instrument as a Questionnaire."""

from bot.exporters.columns import printable
from bot.exporters.fhir.addresses import Addresses
from bot.exporters.fhir.elements import HL7, Element, present, translated, typed
from bot.exporters.fhir.outline import Outline
from bot.instruments.model import Item, Option, Text

_TYPES = {"multi": "choice", "note": "display"}


def questionnaire(outline: Outline, resource_id: str, *, is_newest: bool) -> Element:
    instrument, addresses = outline.instrument, outline.addresses
    language = instrument.languages[0]
    opening = {"about-instructions": instrument.instructions, "about-recall": instrument.recall}
    items = (_item(addresses, item, outline.conditions[item.id]) for item in instrument.items)
    return present(
        {
            "resourceType": "Questionnaire",
            "id": resource_id,
            "language": language,
            "url": addresses.questionnaire,
            "version": addresses.version,
            "name": instrument.id.capitalize(),
            **translated("title", instrument.name, language),
            "status": "active" if is_newest else "retired",
            "subjectType": ["Patient"],
            "description": printable(instrument.source),
            "copyright": printable(instrument.rights),
            "item": [
                *(_display(link, text, language) for link, text in opening.items() if text),
                *outline.nested(items, whole_groups=True),
            ],
        }
    )


def _display(link: str, text: Text, language: str) -> Element:
    return {"linkId": link, "type": "display", **translated("text", text, language)}


def _item(addresses: Addresses, item: Item, condition: Element) -> Element:
    language = addresses.instrument.languages[0]
    bounds = [
        {"url": f"{HL7}/{name}", **typed("value", item, bound)}
        for name, bound in (("minValue", item.minimum), ("maxValue", item.maximum))
        if bound is not None
    ]
    has_hint = item.hint and item.is_question  # A display item may hold no other.
    return present(
        {
            "linkId": item.id,
            "type": _TYPES.get(item.type, item.type),
            **translated("text", item.text, language),
            **condition,
            "extension": [*bounds, *condition.get("extension", [])],
            "repeats": item.type == "multi" or None,
            "answerOption": [_option(addresses, item, option) for option in item.options],
            "item": [_display(f"{item.id}-hint", item.hint, language)] if has_hint else [],
        }
    )


def _option(addresses: Addresses, item: Item, option: Option) -> Element:
    label = translated("display", option.label, addresses.instrument.languages[0])
    element: Element = {"valueCoding": addresses.coding(item, option.code) | label}
    if option.weight is not None:
        element["extension"] = [{"url": f"{HL7}/ordinalValue", "valueDecimal": option.weight}]
    return element
