"""The rows of an xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from functools import lru_cache
from itertools import islice
from typing import IO, Any

from bot.errors import UserError
from bot.files import archives, limits
from bot.files.headers import Header, Weigh, column_key, find_header
from bot.files.notes import listed, quoted
from bot.files.text import log

# A number format's parts: a digit, or text that is shown as it stands.
_PART = re.compile(r'(0)|"([^"]*)"|\\(.)|([- ])')
# xlsx stores a control character, and an underscore that could be taken for one, as its number.
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_", re.IGNORECASE)
_LAST_ROW = 1_048_576  # The format's own limit.
# Things that openpyxl does not report. Each has a substring to find first, a pattern and a note.
_UNSEEN = (
    (
        b"</f>",
        rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>',
        "%s: formulas, such as in cell %s, have no saved result and count as empty. "
        "Open the file in a spreadsheet and save it.",
    ),
    (
        b' hidden="',
        rb'<row r="(\d+)"[^<>]* hidden="(?:1|true)"[^<>]*(?<!/)>\s*<c ',
        "%s: rows that are hidden or filtered out, such as row %s, were read too. "
        "Delete them if they should not count.",
    ),
)


def read_workbook(
    file: IO[bytes], name: str, weigh: Weigh, wanted: str | None, likely: str | None
) -> tuple[Header, Iterator[list[str]], int | None]:
    """Return a sheet's header, rows and stated row count.

    The sheet is `wanted`, or else `likely` if it is there, or else the one that fits best.
    """
    archive = archives.open_zip(file, name)
    book, parts = _open(file, archive, name)
    sheets = _candidates(book.worksheets, name, wanted, likely)
    heights = [sheet.max_row for sheet in sheets]
    headers = [
        find_header(islice(_rows(sheet, name), limits.ROWS_BEFORE_HEADER + 1), weigh)
        for sheet in sheets
    ]
    best = _best(sheets, headers, name) if sheets[1:] else 0
    _note_unseen(archive, parts[sheets[best].title], name)
    return headers[best], _rows(sheets[best], name), heights[best]


def _candidates(sheets: list[Any], name: str, wanted: str | None, likely: str | None) -> list[Any]:
    if not sheets:
        raise archives.damaged(name)
    key = column_key(wanted or likely or "")
    named = [sheet for sheet in sheets if column_key(sheet.title) == key]
    if wanted and not named:
        titles = listed([quoted(sheet.title) for sheet in sheets])
        raise UserError(f"{name}: there is no sheet {quoted(wanted)}. It has {titles}.")
    return named or sheets


def _best(sheets: list[Any], headers: list[Header], name: str) -> int:
    fits = [
        (sheet.sheet_state == "visible", header.known_names, header.filled_cells > 0)
        for sheet, header in zip(sheets, headers, strict=True)
    ]
    best = fits.index(max(fits))
    rivals = [
        quoted(sheet.title) + ("" if is_visible else " (hidden)")
        for sheet, (is_visible, known, _) in zip(sheets, fits, strict=True)
        if sheet is not sheets[best] and known and 2 * known > headers[best].known_names
    ]
    if rivals:
        log.warning(
            "%s: only the sheet %s was read, not %s. Choose another with --sheet.",
            *(name, quoted(sheets[best].title), listed(rivals)),
        )
    return best


def _open(file: IO[bytes], archive: zipfile.ZipFile, name: str) -> tuple[Any, dict[str, str]]:
    """Return the workbook, and each sheet's path in the archive by its title."""
    from openpyxl.reader.excel import ExcelReader

    sizes = {part.filename: part.file_size for part in archive.infolist()}
    if "xl/workbook.xml" not in sizes:
        raise UserError(f"{name}: this is not an xlsx workbook. Save the table as xlsx or CSV.")
    held = sum(size for part, size in sizes.items() if not part.startswith("xl/worksheets/"))
    if held > limits.UNPACKED_IN_MEMORY_BYTES:
        raise archives.too_large(name, held)
    # Its warnings are about styles and drawings, which we do not read.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        reader.read()
        return reader.wb, {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}
    except Exception as error:  # openpyxl has no error type of its own for a broken file.
        raise archives.damaged(name) from error


def _note_unseen(archive: zipfile.ZipFile, part: str, name: str) -> None:
    places: dict[str, bytes] = {}
    try:
        with archive.open(part) as xml:
            while chunk := xml.read(limits.MEGABYTE):
                for sign, pattern, note in _UNSEEN:
                    if note not in places and sign in chunk and (hit := re.search(pattern, chunk)):
                        places[note] = hit[1]
    except Exception as error:
        raise archives.damaged(name) from error
    for note, place in places.items():
        log.warning(note, name, place.decode())


def _rows(sheet: Any, name: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state a size that would cut the table short.
    try:
        for row in islice(sheet.iter_rows(), _LAST_ROW):
            yield [*map(as_shown, row)]
    except Exception as error:
        raise archives.damaged(name) from error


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
