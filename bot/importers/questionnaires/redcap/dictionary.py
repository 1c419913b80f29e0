"""Read a data dictionary into forms."""

import io
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

from bot.errors import UserError
from bot.files import archives
from bot.files.tables import Table
from bot.importers.questionnaires.draft import FIELDS_IN_FILE, Form
from bot.importers.questionnaires.redcap.fields import Extras, Field
from bot.importers.questionnaires.redcap.form import draft_form
from bot.importers.questionnaires.wording import one_line, plain_text

# The web page's heading, the API's, and what people shorten them to.
_HEADINGS = {
    "name": ("Variable / Field Name", "field_name", "variable name", "variable"),
    "form": ("Form Name", "form", "instrument"),
    "header": ("Section Header",),
    "type": ("Field Type",),
    "label": ("Field Label",),
    "choices": (
        "Choices, Calculations, OR Slider Labels",
        "select_choices_or_calculations",
        "Choices OR Calculations",
        "choices",
    ),
    "note": ("Field Note",),
    "validation": ("Text Validation Type OR Show Slider Number", "Text Validation Type"),
    "minimum": ("Text Validation Min",),
    "maximum": ("Text Validation Max",),
    "identifier": ("Identifier?",),
    "branching": ("Branching Logic (Show field only if...)", "branching_logic"),
    "required": ("Required Field?",),
    "number": ("Question Number (surveys only)", "question_number"),
    "matrix": ("Matrix Group Name",),
    "ranking": ("Matrix Ranking?",),
    "annotation": ("Field Annotation", "Field Annotations"),
}
_NEEDED = ("name", "type", "label")
_NEVER_WORDING = ("validation", "minimum", "maximum", "identifier", "branching", "required")
_NOTHING = {"NA", "N/A", "#N/A", "NULL", "null", "NaN", "nan", "None"}  # From R, pandas or SQL.
_GUARDED = re.compile(r"^'(?=[=+@-])")  # Keeps a spreadsheet from running the cell.


def _key(heading: str) -> str:
    """R writes "Field Label" as Field.Label or field_label."""
    return re.sub(r"[^a-z]", "", heading.lower())


_COLUMNS = {_key(heading): column for column, each in _HEADINGS.items() for heading in each}
_KNOWN = [
    re.sub(r"\W", filler, heading) if filler else heading
    for each in _HEADINGS.values()
    for heading in each
    for filler in ("", "_", ".")
]


def forms_from_table(content: bytes, path: Path, encoding: str | None) -> list[Form]:
    name, extras = str(path), Extras()
    # An instrument's own file starts with a real question, and a project's with the record id.
    has_record_id = path.name.lower() != "instrument.csv"
    if content.startswith(archives.SIGNATURE):
        archive = archives.open_zip(io.BytesIO(content), name)
        if "xl/workbook.xml" not in archive.namelist():
            member = _dictionary_in(archive, name)
            content, extras = archives.read_member(archive, member, name), _extras(archive, name)
            name, has_record_id = f"{name}: {member}", not member.lower().endswith("instrument.csv")
    table = Table(io.BytesIO(content), name, _KNOWN, encoding)
    places = _places(table.header, f"{name}: row {table.header_row}")
    rows = (
        (row.number, {column: row.cells[place] for column, place in places.items()})
        for row in table
    )
    return _forms(_fields(rows, name), path, extras, has_record_id=has_record_id)


def forms_from_records(records: Sequence[Mapping[str, Any]], path: Path) -> list[Form]:
    """Read the dictionary as REDCap's API gives it in JSON."""
    rows = (
        {
            _COLUMNS[_key(key)]: str(cell).strip()
            for key, cell in record.items()
            if _key(key) in _COLUMNS and isinstance(cell, str | int | float)
        }
        for record in records
    )
    return _forms(_fields(enumerate(rows, start=1), str(path)), path, Extras(), has_record_id=True)


def _places(header: Sequence[str], place: str) -> dict[str, int]:
    places: dict[str, int] = {}
    for index, heading in enumerate(header):
        column = _COLUMNS.get(_key(heading))
        if column and places.setdefault(column, index) != index:
            first = header[places[column]]
            raise UserError(f'{place}: "{first}" and "{heading}" are the same column. Remove one.')
    if missing := [f'"{_HEADINGS[column][0]}"' for column in _NEEDED if column not in places]:
        if _is_xlsform(header):
            raise UserError(
                f"{place}: this is an XLSForm, as ODK and KoboToolbox use, which is not imported. "
                "Write its questions as an instrument file. `pacebot score` reads its answers."
            )
        raise UserError(
            f"{place}: this is not a REDCap data dictionary: it has no column "
            f"{' or '.join(missing)}. In REDCap, download it under Project Setup, Data Dictionary."
        )
    return places


def _is_xlsform(header: Sequence[str]) -> bool:
    """Recognise the headings of its sheet "survey" or "choices", or of its "settings"."""
    keys = {_key(heading.partition(":")[0]) for heading in header}
    is_survey = {"type", "name"} <= keys and not keys.isdisjoint(("label", "hint", "calculation"))
    return is_survey or {"listname", "label"} <= keys or {"formtitle", "formid"} <= keys


def _fields(rows: Iterable[tuple[int, dict[str, str]]], name: str) -> list[Field]:
    numbered = list(islice(rows, FIELDS_IN_FILE + 1))
    if len(numbered) > FIELDS_IN_FILE:
        raise UserError(f"{name}: a dictionary may have at most {FIELDS_IN_FILE:,} fields.")
    # "NA" can be a real label. It counts as empty only if a column that takes no wording has it.
    blanks = _NOTHING & {cells.get(column) for _, cells in numbered for column in _NEVER_WORDING}
    fields: list[Field] = []
    for number, raw in numbered:
        cells = {
            column: _GUARDED.sub("", cell) for column, cell in raw.items() if cell not in blanks
        }
        if not any(cells.values()) or _COLUMNS.get(_key(cells.get("type", ""))) == "type":
            continue  # Joining two dictionaries leaves a second header.
        cells["name"] = one_line(cells.get("name", "")) or f"row {number}"
        form = unicodedata.normalize("NFC", one_line(cells.get("form", "")))
        cells["form"] = form or (fields[-1].form if fields else "")
        for column in ("type", "validation"):
            cells[column] = one_line(cells.get(column, "")).lower()
        fields.append(Field(**cells))
    if not fields:
        raise UserError(f"{name}: the dictionary has no fields.")
    return fields


def _forms(fields: list[Field], path: Path, extras: Extras, *, has_record_id: bool) -> list[Form]:
    by_form: dict[str, list[Field]] = {}
    for field in fields:
        by_form.setdefault(field.form.lower() or one_line(path.stem), []).append(field)
    everywhere = {field.name.lower(): field for field in reversed(fields)}
    first = fields[0] if has_record_id else None
    return [
        Form(
            file=str(path),
            name=name,
            title=extras.title,
            fields=len(own),
            language=None,
            draft=partial(draft_form, name, own, everywhere, first, extras),
        )
        for name, own in by_form.items()
    ]


def _members(archive: ZipFile) -> list[PurePosixPath]:
    paths = map(PurePosixPath, archive.namelist())
    return [path for path in paths if not path.name.startswith(".")]  # macOS adds "._" twins.


def _dictionary_in(archive: ZipFile, name: str) -> str:
    tables = [path for path in _members(archive) if path.suffix.lower() in (".csv", ".tsv")]
    found = [path for path in tables if path.name.lower() == "instrument.csv"] or tables
    if len(found) != 1 or str(found[0]) not in archive.namelist():
        raise UserError(
            f"{name}: this is neither an xlsx workbook nor a REDCap instrument zip with one "
            "instrument.csv. Unpack it, and import the dictionary itself."
        )
    return str(found[0])


def _extras(archive: ZipFile, name: str) -> Extras:
    members = _members(archive)
    attached = {path.parent.name for path in members if path.parent.parent.name == "attachments"}
    settings: dict[str, str] = {}
    member = next((each for each in archive.namelist() if each == "survey_settings.csv"), None)
    if member and (content := archives.read_member(archive, member, name)).strip():
        table = Table(io.BytesIO(content), f"{name}: {member}", ("title", "instructions"))
        for row in islice(table, 1):
            settings = dict(zip(table.keys, map(plain_text, row.cells), strict=True))
    title = one_line(settings.get("title", ""))
    return Extras(title, settings.get("instructions", ""), frozenset(attached))
