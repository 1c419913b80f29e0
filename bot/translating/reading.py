"""The filled-in rows of a translator's workbook, whatever program has saved it."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from bot.errors import UserError
from bot.files import archives, limits
from bot.files.text import read_bytes
from bot.files.workbooks import as_typed
from bot.translating.rows import KEY, SOURCE, tidy, translation_heading

_MOST_ROWS, _MOST_COLUMNS = 250_000, 26
_TRANSLATION = re.compile(r"translation ?\( ?(\w+) ?\)")
_LIKE_A_KEY = re.compile(r"(?:bot|study\.toml)/\S+|\w+/(?:item|option)-\S+")


class Entry(NamedTuple):
    place: str  # The sheet and row.
    key: str
    source: str
    text: str
    fault: str  # Set if the cell holds something other than text.


def read_entries(path: Path, language: str) -> list[Entry]:
    content = read_bytes(path)
    # openpyxl gives either results or formulas, and finding a formula with no result takes both.
    values, formulas = (_sheets(content, str(path), results) for results in (True, False))
    tables = {
        title: list(_entries(f'{path}: sheet "{title}"', rows, formulas[title], language))
        for title, rows in values.items()
        if any(_is_heading(row) or any(map(_LIKE_A_KEY.fullmatch, _texts(row))) for row in rows)
    }
    if not tables:
        raise UserError(
            f"{path}: this is not a translator's workbook. Write one with "
            f"`pacebot translate {language} --out FILE.xlsx`."
        )
    return [entry for entries in tables.values() for entry in entries]


def _sheets(content: bytes, name: str, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    is_zip = content.startswith(archives.SIGNATURE)
    parts = archives.open_zip(io.BytesIO(content), name).infolist() if is_zip else []
    if "xl/workbook.xml" not in (part.filename for part in parts):
        raise UserError(f"{name}: this is not an xlsx workbook. Save it as .xlsx, unprotected.")
    if sum(part.file_size for part in parts) > limits.UNPACKED_IN_MEMORY_BYTES:
        raise UserError(f"{name}: this is far too large for a translator's workbook.")
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        book = load_workbook(io.BytesIO(content), True, data_only=results, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        return {
            sheet.title: list(islice(sheet.iter_rows(max_col=_MOST_COLUMNS), _MOST_ROWS))
            for sheet in book.worksheets
        }
    except Exception as error:  # openpyxl has no error type of its own for a broken file.
        raise archives.damaged(name) from error


def _texts(row: tuple[Any, ...]) -> list[str]:
    return ["" if cell.value is None else tidy(unescape(as_typed(cell.value))) for cell in row]


def _headings(row: tuple[Any, ...]) -> list[str]:
    return [" ".join(text.lower().split()) for text in _texts(row)]


def _is_heading(row: tuple[Any, ...]) -> bool:
    return any(map(_TRANSLATION.fullmatch, _headings(row)))


def _entries(
    sheet: str, rows: list[tuple[Any, ...]], formulas: list[tuple[Any, ...]], language: str
) -> Iterator[Entry]:
    start = next((at for at, row in enumerate(rows) if _is_heading(row)), None)
    headings = [] if start is None else _headings(rows[start])
    wanted = (KEY, SOURCE, translation_heading(language))
    named = [found[1] for found in map(_TRANSLATION.fullmatch, headings) if found]
    if named and language not in named:
        raise UserError(
            f'{sheet}: this workbook is for the language "{named[0]}", and not "{language}". '
            f"Install it with `pacebot translate {named[0]} --from …`."
        )
    if any(headings.count(each.lower()) != 1 for each in wanted):
        listed = ", ".join(f'"{each}"' for each in wanted)
        raise UserError(f"{sheet}: it needs one column under each of {listed}. Put them back.")
    columns = [headings.index(each.lower()) for each in wanted]
    for at, row in enumerate(rows):
        texts = _texts(row)
        key, source, text = (texts[column] for column in columns)
        fault = _fault(row[columns[-1]], formulas[at][columns[-1]])
        # Sorting can move the headings down, and a title may stand above them.
        is_title = not key and start is not None and at < start
        if (text or fault) and not (is_title or _is_heading(row)):
            yield Entry(f"{sheet}, row {at + 1}", key.lower(), source, text, fault)


def _fault(cell: Any, as_written: Any) -> str:
    if cell.data_type == "e" or (as_written.data_type == "f" and cell.value is None):
        return "the cell holds a formula with no result. Type the text, with ' before any = sign."
    if cell.value is not None and cell.data_type in ("d", "b"):
        return "the spreadsheet has made a date or TRUE/FALSE of this. Type it again, after a '."
    return ""
