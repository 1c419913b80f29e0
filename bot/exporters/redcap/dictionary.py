"""The data dictionary: a form for the participant, and a repeating one for each instrument."""

import csv
import html
from collections.abc import Iterator, Mapping
from pathlib import Path

from bot.exporters import keys
from bot.exporters.columns import Column, printable
from bot.exporters.redcap.branching import branching_logic
from bot.exporters.redcap.forms import ABOUT_PARTICIPANT, RECORD_ID, Field, Form, Project
from bot.instruments.model import Item, Score, Text, pick

HEADER = {
    "name": "Variable / Field Name",
    "form": "Form Name",
    "header": "Section Header",
    "type": "Field Type",
    "label": "Field Label",
    "choices": "Choices, Calculations, OR Slider Labels",
    "note": "Field Note",
    "validation": "Text Validation Type OR Show Slider Number",
    "minimum": "Text Validation Min",
    "maximum": "Text Validation Max",
    "identifier": "Identifier?",
    "branching": "Branching Logic (Show field only if...)",
    "required": "Required Field?",
    "alignment": "Custom Alignment",
    "number": "Question Number (surveys only)",
    "matrix": "Matrix Group Name",
    "ranking": "Matrix Ranking?",
    "annotation": "Field Annotation",
}
_TYPES = {"choice": "radio", "multi": "checkbox", "text": "notes", "note": "descriptive"}
_VALIDATIONS = {"integer": "integer", "decimal": "number", "date": "date_ymd"}
_NOT_ASKED = "@READONLY @HIDDEN-SURVEY"
_Entry = dict[str, object]


def write_dictionary(path: Path, project: Project) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, HEADER)
        writer.writerow(HEADER)
        first: _Entry = {"form": project.first_form}
        writer.writerow(first | _our_field(RECORD_ID, keys.PARTICIPANT) | {"annotation": ""})
        writer.writerows(first | _our_field(*pair) for pair in ABOUT_PARTICIPANT.items())
        for form in project.forms:
            writer.writerows(entry | {"form": form.name} for entry in _form_entries(form))


def _form_entries(form: Form) -> Iterator[_Entry]:
    newest, language = form.wide.newest, form.wide.language
    yield from (_our_field(*pair) for pair in form.about.items())
    if instructions := _stacked(language, newest.instructions, newest.recall):
        yield {"name": form.instructions, "type": "descriptive", "label": instructions}
    in_force = ""
    for field in form.in_order():
        if isinstance(field.source, Score):
            heading, entry = "Scores", _score(form, field)
        else:
            heading = _stacked(language, field.source.section, field.source.stem)
            entry = _item(form, field, field.source)
        if heading != in_force:  # A heading holds until the next, so an empty one needs a stand-in.
            entry["header"], in_force = heading or _stacked(language, newest.name), heading
        yield entry
    yield from (_our_field(*pair) for pair in form.last.items())


def _our_field(name: str, column: Column) -> _Entry:
    entry: _Entry = {"name": name, "label": column.label, "annotation": _NOT_ASKED}
    if column.codes:
        labels = {str(code): label for code, label in column.codes.items()}
        return entry | {"type": "dropdown", "choices": _choices(labels)}
    return entry | {"type": "text", "validation": _VALIDATIONS.get(column.kind)}


def _score(form: Form, field: Field) -> _Entry:
    # A score is no calc field, because REDCap would recompute that by its own rules.
    label = _as_html(form.wide.columns[field.variable].label)
    return _our_field(field.name, Column(field.name, "decimal", label))


def _item(form: Form, field: Field, item: Item) -> _Entry:
    language = form.wide.language
    labels = {
        field.codes[each.code]: pick(each.label, language) for each in form.wide.options(item)
    }
    is_retired = field.version is not form.wide.newest
    return {
        "name": field.name,
        "type": _TYPES.get(item.type, "text"),
        "label": _stacked(language, item.text),
        "choices": _choices(labels),
        "note": _stacked(language, item.hint),
        "validation": _VALIDATIONS.get(item.type),
        "minimum": item.minimum,
        "maximum": item.maximum,
        "identifier": "y" if item.identifier else "",
        "branching": item.show_if and branching_logic(item.show_if, field.version, form),
        "annotation": " ".join(
            [
                *([f"Item {item.id}."] if field.name != item.id else []),
                *(["Not in the newest version.", _NOT_ASKED] if is_retired else []),
            ]
        ),
    }


def _choices(labels: Mapping[str, str]) -> str:
    listed = " | ".join(
        f"{code}, {_as_html(label).replace('|', '&#124;')}" for code, label in labels.items()
    )
    # An apostrophe would become part of a negative code. A space does not.
    return f" {listed}" if listed.startswith("-") else listed


def _stacked(language: str, *texts: Text) -> str:
    return _as_html("\n".join(pick(text, language) for text in texts if text))


def _as_html(text: str) -> str:
    """Labels are HTML, which can also keep a spreadsheet from running one as a formula."""
    text = printable(text)
    escaped = html.escape(text, quote=False).replace("\n", "<br>")
    return f"&#{ord(text[0])};{escaped[1:]}" if text.startswith(tuple("=+-@")) else escaped
