"""Build source files for the tests. All wording in this folder is invented."""

import csv
import io
import json

from bot.importers.questionnaires.converting import convert
from bot.instruments.routing import route
from bot.instruments.scoring import score

COLUMNS = {
    "name": "Variable / Field Name",
    "form": "Form Name",
    "header": "Section Header",
    "type": "Field Type",
    "label": "Field Label",
    "choices": "Choices, Calculations, OR Slider Labels",
    "note": "Field Note",
    "validation": "Text Validation Type OR Show Slider Number",
    "low": "Text Validation Min",
    "high": "Text Validation Max",
    "identifier": "Identifier?",
    "branching": "Branching Logic (Show field only if...)",
    "required": "Required Field?",
    "matrix": "Matrix Group Name",
    "tags": "Field Annotation",
}
OFTEN = "0, Never | 1, Some days | 2, Most days"
HL7 = "http://hl7.org/fhir/StructureDefinition/"


def field(name, kind="radio", **cells):
    usual = {"form": "garden", "label": f"About {name}?"}
    if kind in ("radio", "checkbox", "dropdown"):
        usual["choices"] = OFTEN
    return usual | {"name": name, "type": kind} | cells


def table(*fields):
    return [list(COLUMNS.values()), *([each.get(key, "") for key in COLUMNS] for each in fields)]


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def dictionary(folder, *fields):
    path = folder / "dictionary.csv"
    path.write_bytes(as_csv(table(*fields)).encode())
    return path


def from_redcap(folder, *fields, form="garden", language="en"):
    return convert(dictionary(folder, *fields), form, language=language)


def extension(name, **value):
    return {"url": HL7 + name, **value}


def fhirpath(name, expression, /, **more):
    value = {"language": "text/fhirpath", "expression": expression, **more}
    return extension(name, valueExpression=value)


def item(link, kind="choice", **more):
    usual = {"linkId": link, "type": kind, "text": f"About {link}?"}
    if kind in ("choice", "open-choice") and "answerValueSet" not in more:
        usual["answerOption"] = [
            {
                "valueCoding": {"system": "urn:garden", "code": code, "display": code.title()},
                "extension": [extension("ordinalValue", valueDecimal=weight)],
            }
            for code, weight in (("never", 0), ("sometimes", 1), ("often", 3))
        ]
    return usual | more


def questionnaire(*items, **more):
    usual = {"resourceType": "Questionnaire", "id": "garden", "language": "en"}
    return usual | {"item": list(items)} | more


def json_file(folder, content, name="form.json"):
    path = folder / name
    path.write_text(json.dumps(content))
    return path


def from_fhir(folder, *items, **more):
    return convert(json_file(folder, questionnaire(*items, **more)))


def ids(conversion):
    return [each.id for each in conversion.instrument.items]


def options(conversion, item_id):
    found = conversion.instrument.item(item_id).options
    return [(option.code, *option.label.values()) for option in found]


def shown(conversion, **answers):
    return [each.id for each in route(conversion.instrument, answers).shown]


def scores(conversion, **answers):
    return {name: each.value for name, each in score(conversion.instrument, answers).items()}


def said(conversion, name):
    """Join the notes about one field."""
    return " ".join(note.text for note in conversion.notes if note.field == name)
