"""Find the forms in a REDCap or FHIR file, and convert one to a checked instrument file."""

import json
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bot.errors import UserError, suggest
from bot.files import limits
from bot.files.text import decode, read_bytes
from bot.importers.questionnaires.cautions import add_cautions, find_unshown
from bot.importers.questionnaires.draft import (
    WHOLE_FORM,
    Draft,
    Form,
    Note,
    NothingToAskError,
    slug,
)
from bot.importers.questionnaires.fhir.elements import language_of
from bot.importers.questionnaires.fhir.resources import fhir_forms
from bot.importers.questionnaires.logic import drop_too_long, resolve_logic
from bot.importers.questionnaires.missing_codes import handle_missing_codes
from bot.importers.questionnaires.redcap.dictionary import forms_from_records, forms_from_table
from bot.importers.questionnaires.score_roles import hide_helpers
from bot.importers.questionnaires.ticks import ask_lone_ticks
from bot.importers.questionnaires.writing import instrument_text, note_lines
from bot.instruments import schema
from bot.instruments.advice import alike_questions, alike_warning
from bot.instruments.loader import load_instrument
from bot.instruments.model import Instrument

_PADDING = b"\x00\xef\xbb\xbf\xfe\xff \t\r\n"  # Byte-order marks, and UTF-16's empty bytes.
_SPACE = re.compile(r"\s*")
_ONLY = "Import reads a REDCap data dictionary (CSV, xlsx, zip) or a FHIR Questionnaire as JSON."
_MOST_REASONS = 10


@dataclass(frozen=True)
class Conversion:
    toml: str
    notes: tuple[Note, ...]
    instrument: Instrument  # What the loader makes of `toml`.
    has_unshown_wording: bool


def convert(
    path: Path,
    form: str | None = None,
    *,
    instrument_id: str | None = None,
    language: str | None = None,
    encoding: str | None = None,
    value_sets: Sequence[Path] = (),
) -> Conversion:
    """Convert the named form, or a file's only one. Nothing is written."""
    forms = list_forms(path, encoding=encoding, value_sets=value_sets)
    return convert_form(choose(forms, form), instrument_id=instrument_id, language=language)


def choose(forms: Sequence[Form], wanted: str | None) -> Form:
    file, known = forms[0].file, [form.name for form in forms]
    if wanted is None:
        if len(forms) > 1:
            raise UserError(f"{file}: there are {len(forms)} forms. Choose one with --form NAME.")
        return forms[0]
    # From the strictest match to the loosest: a title, typed with spaces, works too.
    for found in (
        [form for form in forms if form.name == wanted],
        [form for form in forms if _key(form.name) == _key(wanted)],
        [form for form in forms if _key(form.title) == _key(wanted)],
    ):
        if len(found) == 1:
            return found[0]
    advice = suggest(wanted, known) or " See its forms with --list."
    raise UserError(f'{file}: there is no form "{wanted}".{advice}')


def convert_form(
    form: Form, *, instrument_id: str | None = None, language: str | None = None
) -> Conversion:
    name, language = _id(form, instrument_id), language and _language(language)
    place = f'{form.file}: form "{form.name}"'
    try:
        draft = form.draft(language or form.language or "en")
        if draft.questions:
            _adapt_logic(draft)
    except UserError as error:
        raise UserError(f"{place}: {error}") from None
    if not draft.questions:
        raise NothingToAskError(f"{place}: {_why_nothing(draft)}")
    if not (language or form.language):
        draft.note(WHOLE_FORM, "the wording is taken to be English. If it is not, use --language.")
    add_cautions(draft)
    find_unshown(draft)
    draft.notes = list(dict.fromkeys(draft.notes))
    instrument = _load(toml := instrument_text(draft, name), place)
    if groups := alike_questions(instrument):
        questions = draft.questions
        for group in groups:
            for item in group:
                draft.note(questions[item.id].source, f"warning: {alike_warning(group)}")
        toml = instrument_text(draft, name)
    return Conversion(toml, tuple(draft.notes), instrument, bool(draft.unshown))


def _adapt_logic(draft: Draft) -> None:
    resolve_logic(draft)
    hide_helpers(draft)
    handle_missing_codes(draft)
    ask_lone_ticks(draft)
    drop_too_long(draft)  # The last two steps lengthen expressions.


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _id(form: Form, wanted: str | None) -> str:
    if wanted is None:
        return slug(form.name, limits.INSTRUMENT_ID_CHARACTERS, prefix="form")
    try:
        return schema.instrument_id(wanted)
    except ValueError as error:
        raise UserError(f"--id: {error}") from None


def _language(tag: str) -> str:
    if not (language := language_of(tag)):
        raise UserError(f'--language: "{tag}" is not a language code such as "en" or "nb".')
    return language


def _why_nothing(draft: Draft) -> str:
    reasons = note_lines(dict.fromkeys(draft.notes))[:_MOST_REASONS]
    only_text = " What is left is text to read." if draft.items else ""
    return "\n  ".join([f"nothing in it can be asked in a chat.{only_text}", *reasons])


def _load(toml: str, place: str) -> Instrument:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "imported.toml")
        path.write_bytes(toml.encode())
        try:
            return load_instrument(path)
        except UserError as error:
            raise UserError(str(error).replace(str(path), f"{place}, once converted")) from None


def list_forms(
    path: Path, *, encoding: str | None = None, value_sets: Sequence[Path] = ()
) -> list[Form]:
    """Read a file. `value_sets` are FHIR files with answer lists that it only names."""
    content = read_bytes(path)
    start = content[:4096].translate(None, _PADDING)
    if not start and not content.strip(_PADDING):
        raise UserError(f"{path}: the file is empty.")
    if start.startswith(b"<"):
        raise UserError(f"{path}: this is XML or a web page. {_ONLY}")
    if not start.startswith((b"{", b"[{", b"[]")) and path.suffix.lower() != ".json":
        return forms_from_table(content, path, encoding)
    documents = _documents(content, path, encoding)
    if documents and all(isinstance(each, dict) and "field_name" in each for each in documents):
        return forms_from_records(documents, path)
    beside = [each for file in value_sets for each in _documents(read_bytes(file), file, encoding)]
    return fhir_forms(documents, beside, path)


def _documents(content: bytes, path: Path, encoding: str | None) -> list[Any]:
    """Read one JSON value, a list of them, or one a line."""
    text = decode(content, str(path), encoding)
    decoder, documents = json.JSONDecoder(strict=False), []
    position = 0
    try:
        while (space := _SPACE.match(text, position)) and space.end() < len(text):
            value, position = decoder.raw_decode(text, space.end())
            documents += value if isinstance(value, list) else [value]
    except json.JSONDecodeError as error:
        raise UserError(f"{path}: line {error.lineno}: {_json_fault(error)}") from None
    except RecursionError:
        raise UserError(f"{path}: the JSON is nested too deeply to be a form.") from None
    except ValueError:
        raise UserError(f"{path}: a number has too many digits.") from None
    return documents


def _json_fault(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the JSON ends too soon. Save or download the file again."
    if rest.startswith(tuple("“”„‘’'")):
        return 'curly or single quotes. JSON needs straight double ones: "text".'
    if rest.startswith("```"):
        return "a Markdown code fence. Remove the lines with ```."
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments. Remove this one."
    if "trailing comma" in error.msg or rest[0] in "]}":
        return "a comma or a bracket too many. Remove it."
    return f"this is not valid JSON ({error.msg}, column {error.colno})."
