"""A workbook's cell as the text that its owner sees."""

import re
from datetime import datetime, time
from functools import lru_cache
from typing import Any

# A number format's parts: a digit, or text that is shown as it stands.
_PART = re.compile(r'(0)|"([^"]*)"|\\(.)|([- ])')
# xlsx stores a control character, and an underscore that could be taken for one, as its number.
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_", re.IGNORECASE)


def as_typed(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"  # What a spreadsheet shows at most.
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)


def _pads_with_zeros(number_format: str) -> bool:
    """Recognise the formats that ids are given, such as 0000, "ME-"000 and 00-000."""
    return number_format.endswith("00") and not _PART.sub("", number_format)


def as_shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        text = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), value)
        return text.replace("\r\n", "\n").replace("\r", "\n")
    if value is None or cell.data_type != "n":
        return as_typed(value)
    try:
        return _number_as_shown(value, cell.number_format if cell.has_style else "")
    except IndexError:  # The file names a style that it lacks.
        return as_typed(value)


@lru_cache(4096, typed=True)  # Answers take few values.
def _number_as_shown(value: float, number_format: str) -> str:
    text = as_typed(value)
    if "%" in _PART.sub("", number_format):  # 50% is stored as 0.5.
        return f"{as_typed(value * 100.0)}%"
    if not (text.isdecimal() and _pads_with_zeros(number_format)):
        return text
    parts = _PART.findall(number_format)
    places = sum(bool(zero) for zero, *_ in parts)
    padded = text.zfill(places)
    first = len(padded) - places + 1  # The first place takes the digits that have none.
    digits = iter([padded[:first], *padded[first:]])
    return "".join(next(digits) if zero else "".join(shown) for zero, *shown in parts)
