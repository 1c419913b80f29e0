"""TOML as people type it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from bot.errors import UserError
from bot.files import limits
from bot.files.text import read_text

_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_CURLY_QUOTES = set("“”„‘’«»")
_ODD_SPACES = set("\u00a0\u202f\u2009\u200b\ufeff")
_ADVICE = {
    "Invalid value": 'Text needs quotes, as in key = "text". Write true and false in lower case.',
    "Invalid statement": 'A line holds key = "value" or a [table]. A comment starts with #.',
    "Cannot overwrite": "This key is set twice. Keep one.",
    "Cannot declare": "This table is there twice. A list of tables takes [[two]] brackets.",
    "Duplicate inline": "A key is set twice. Keep one.",
    "Unescaped": "Write a backslash twice, or put the text in 'single quotes'.",
    "Illegal character '\\n'": 'Close the quotes. Text of several lines takes """three""".',
    "Expected '='": 'Write key = "value", with no space inside the key. A comment starts with #.',
    "Expected newline": "Put quotes around all of a text, and write decimals with a point.",
    "Unclosed inline": "Put commas between the keys, and keep { … } on one line.",
    "Unclosed array": "Put commas between the values, and end the list with ].",
}


def read_toml(path: Path, text: str | None = None) -> dict[str, Any]:
    """Read a TOML file, or `text` as if it stood there. Keys come back trimmed, in lower case."""
    text = read_text(path, limit=limits.TOML_BYTES) if text is None else text
    if re.search(r"(?m)^[ \t\[]*+(?:[\w\"' -]{1,200}+\.){50}[\w\"' .-]*+[=\]]", text):
        raise _too_deep(path)  # The parser takes quadratic time over one long dotted key.
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: {_explain(str(error), text)}") from None
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError:
        raise UserError(f"{path}: a number has too many digits.") from None
    tidy: dict[str, Any] = _tidy(data, path, depth=0)
    return tidy


def _too_deep(path: Path) -> UserError:
    return UserError(f"{path}: tables and lists may nest at most {limits.TOML_NESTING} deep.")


def _tidy(value: Any, path: Path, depth: int) -> Any:
    if depth > limits.TOML_NESTING:
        raise _too_deep(path)
    if isinstance(value, list):
        return [_tidy(entry, path, depth + 1) for entry in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for key, entry in value.items():
        name = key.strip().lower()
        if name in table:
            raise UserError(f'{path}: "{name}" is there in two spellings. Use one throughout.')
        table[name] = _tidy(entry, path, depth + 1)
    return table


def _explain(message: str, text: str) -> str:
    place = _PLACE.search(message)
    cause = _PLACE.sub("", message)
    if not place or not place[1]:
        where, suspect = "at the end", text.rpartition("\n")[2]
    else:
        where = f"line {place[1]}"
        suspect = text.split("\n")[int(place[1]) - 1]
        if cause.startswith(("Invalid", "Expected", "Unclosed")):
            suspect = suspect[int(place[2]) - 1 :][:1]
    if _CURLY_QUOTES.intersection(suspect):
        return f'{where}: curly quotes, as word processors make them. Use straight ones: "text".'
    if _ODD_SPACES.intersection(suspect):
        return f"{where}: a non-breaking or invisible space. Replace it with an ordinary one."
    advice = next((text for start, text in _ADVICE.items() if cause.startswith(start)), "")
    return f"{where}: {cause}. {advice}".rstrip()
