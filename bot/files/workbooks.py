"""The rows of an xlsx workbook, as text."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Set
from datetime import datetime, time
from itertools import islice
from typing import IO, Any

from bot.errors import UserError
from bot.files import archives, limits
from bot.files.headers import Header, find_header
from bot.files.text import log

_LAST_ROW = 1_048_576  # The format's own limit.
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(
    file: IO[bytes], name: str, known: Set[str]
) -> tuple[Header, Iterator[list[str]], int | None]:
    """Return the header, the rows and the stated row count of the sheet that fits best."""
    sheets = _open(file, name).worksheets
    heights = [sheet.max_row for sheet in sheets]
    headers = [
        find_header(islice(_rows(sheet, name), limits.ROWS_BEFORE_HEADER + 1), known)
        for sheet in sheets
    ]
    if not headers:
        raise archives.damaged(name)
    fits = [(header.known_names, header.filled_cells > 0) for header in headers]
    best = fits.index(max(fits))
    if headers[best].known_names and fits.count(fits[best]) > 1:
        log.warning('%s: only the sheet "%s" was read.', name, sheets[best].title)
    return headers[best], _rows(sheets[best], name), heights[best]


def _open(file: IO[bytes], name: str) -> Any:
    from openpyxl import load_workbook

    archive = archives.open_zip(file, name)
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    if "xl/workbook.xml" not in sizes:
        raise UserError(f"{name}: this is not an xlsx workbook. Save the table as xlsx or CSV.")
    held = sum(size for part, size in sizes.items() if not part.startswith("xl/worksheets/"))
    if held > limits.UNPACKED_IN_MEMORY_BYTES:
        raise archives.too_large(name, held)
    # Its warnings are about styles and drawings, which we do not read.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        _note_uncalculated(archive, name)
        return load_workbook(file, read_only=True, data_only=True, keep_links=False)
    except Exception as error:  # openpyxl has no error type of its own for a broken file.
        raise archives.damaged(name) from error


def _note_uncalculated(archive: zipfile.ZipFile, name: str) -> None:
    # Scripts write formulas without results, and openpyxl shows those as empty cells.
    for part in archive.namelist():
        if not part.startswith("xl/worksheets/"):
            continue
        with archive.open(part) as xml:
            while chunk := xml.read(limits.MEGABYTE):
                if b"</f>" in chunk and (cell := _UNCALCULATED.search(chunk)):
                    log.warning(
                        "%s: formulas, such as in cell %s, have no saved result and count as "
                        "empty. Open the file in a spreadsheet and save it.",
                        name,
                        cell[1].decode(),
                    )
                    return


def _rows(sheet: Any, name: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state a size that would cut the table short.
    try:
        for values in islice(sheet.iter_rows(values_only=True), _LAST_ROW):
            yield [_as_typed(value) for value in values]
    except Exception as error:
        raise archives.damaged(name) from error


def _as_typed(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"  # What a spreadsheet shows at most.
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)
