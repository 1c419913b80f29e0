"""The small parts that every resource is made of."""

from typing import Any

from bot.exporters.columns import printable
from bot.instruments.model import Code, Item, Text, Value, pick

Element = dict[str, Any]

# FHIR wants addresses as names. This domain is reserved, so they can never be someone else's.
OURS = "https://pacebot.invalid/fhir"
HL7 = "http://hl7.org/fhir/StructureDefinition"
_INTEGERS = range(-(2**31), 2**31)


def present(element: Element) -> Element:
    """Leave out what is empty, which FHIR forbids."""
    return {key: value for key, value in element.items() if value not in (None, "", [], {})}


def our_extension(name: str, **parts: tuple[str, object]) -> Element:
    """Make an extension of named parts, each a FHIR type and a value that may be missing."""
    given = []
    for part, (kind, stored) in parts.items():
        value = printable(stored) if kind == "String" and isinstance(stored, str) else stored
        if value not in (None, ""):
            given.append({"url": part, f"value{kind}": value})
    return {"url": f"{OURS}/StructureDefinition/{name}", "extension": given}


def translated(key: str, text: Text, language: str) -> Element:
    """Give a text in `language`, with its translations beside it."""
    others = [
        {
            "url": f"{HL7}/translation",
            "extension": [
                {"url": "lang", "valueCode": other},
                {"url": "content", "valueString": printable(wording)},
            ],
        }
        for other, wording in text.items()
        if other != language and printable(wording)
    ]
    return present(
        {key: printable(pick(text, language)), f"_{key}": present({"extension": others})}
    )


def code_text(code: Code) -> str:
    return " ".join(printable(str(code)).split())


def typed(prefix: str, item: Item, value: Value) -> Element:
    """Make the value[x] or answer[x] of an item that has no options."""
    if item.type == "date":
        return {f"{prefix}Date": value}
    if isinstance(value, str):
        return {f"{prefix}String": printable(value)}
    is_integer = item.type == "integer" and isinstance(value, int) and value in _INTEGERS
    return {f"{prefix}Integer" if is_integer else f"{prefix}Decimal": value}
