"""Tell the formats apart by content, since a file's name often misleads."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bot.errors import UserError
from bot.files.text import decode, read_bytes
from bot.importers.draft import Form
from bot.importers.fhir.resources import fhir_forms
from bot.importers.redcap.dictionary import forms_from_records, forms_from_table

_PADDING = b"\x00\xef\xbb\xbf\xfe\xff \t\r\n"  # Byte-order marks, and UTF-16's empty bytes.
_SPACE = re.compile(r"\s*")
_ONLY = "Import reads a REDCap data dictionary (CSV, xlsx, zip) or a FHIR Questionnaire as JSON."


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
