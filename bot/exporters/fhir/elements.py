"""The small parts that every resource is made of."""

import re
from typing import Any

from bot.exporters.columns import printable
from bot.instruments.model import Code, Instrument, Item, Text, Value, pick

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
    given = [
        {"url": part, f"value{kind}": value}
        for part, (kind, value) in parts.items()
        if value is not None
    ]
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


def slug(instrument: Instrument) -> str:
    return instrument.id.replace("_", "-")


def questionnaire_url(instrument: Instrument) -> str:
    return f"{OURS}/Questionnaire/{slug(instrument)}"


def version_of(instrument: Instrument) -> str:
    """Write the version so that it can follow the bar of a canonical address."""
    return re.sub(r"[\s|#%]", lambda found: f"%{ord(found[0]):02X}", instrument.version)


def code_text(code: Code) -> str:
    return " ".join(str(code).split())


def coding(instrument: Instrument, item: Item, code: Code) -> Element:
    system = f"{OURS}/CodeSystem/{slug(instrument)}/{item.id}"
    return {"system": system, "code": code_text(code)}


def typed(prefix: str, item: Item, value: Value) -> Element:
    """Make the value[x] or answer[x] of an item that has no options."""
    if item.type == "date":
        return {f"{prefix}Date": value}
    if isinstance(value, str):
        return {f"{prefix}String": value}
    is_integer = item.type == "integer" and isinstance(value, int) and value in _INTEGERS
    return {f"{prefix}Integer" if is_integer else f"{prefix}Decimal": value}
