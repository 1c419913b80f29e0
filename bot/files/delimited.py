"""The rows of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import IO

from bot.errors import UserError
from bot.files import limits
from bot.files.headers import Header, Weigh, find_header
from bot.files.text import find_encoding

_SEPARATORS = ",;\t|"
_STATED_SEPARATOR = re.compile(r'"?sep=([^"\n])"?[,;\s]*', re.IGNORECASE)


def read_delimited(
    file: IO[bytes], name: str, weigh: Weigh, encoding: str | None
) -> tuple[Header, Iterator[list[str]], str]:
    """Return where the header is, every row from the top of the file, and the separator."""
    csv.field_size_limit(limits.CELL_CHARACTERS)
    text = io.TextIOWrapper(file, find_encoding(file.read(), name, encoding))
    text.seek(0)
    stated = _STATED_SEPARATOR.fullmatch(text.readline(1000).lstrip("\ufeff"))
    headers = {
        separator: find_header(_first_rows(text, name, separator), weigh)
        for separator in (stated[1] if stated else _SEPARATORS)
    }
    separator = max(headers, key=lambda separator: headers[separator][:2])
    return headers[separator], _rows(text, name, separator), separator


def _first_rows(text: IO[str], name: str, separator: str) -> Iterator[list[str]]:
    # A wrong separator can unbalance the quotes. A real fault shows again on the full read.
    with suppress(_BadQuotesError):
        yield from islice(_rows(text, name, separator), limits.ROWS_BEFORE_HEADER + 1)


class _BadQuotesError(UserError):
    def __init__(self, name: str, row: int) -> None:
        super().__init__(
            f'{name}: row {row}: a quotation mark (") is never closed, or a cell has over '
            f"{limits.CELL_CHARACTERS:,} characters. Fix that row."
        )


def _rows(text: IO[str], name: str, separator: str) -> Iterator[list[str]]:
    number, ended = 0, False

    def lines() -> Iterator[str]:
        nonlocal ended
        text.seek(0)
        while line := text.readline(limits.LINE_CHARACTERS):
            if len(line) == limits.LINE_CHARACTERS:
                raise UserError(f"{name}: row {number + 1} has over {len(line):,} characters.")
            yield line.lstrip("\ufeff")
        ended = True

    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            number += 1
            if ended:  # The reader ran off the end inside quotes, and swallowed the rest.
                raise _BadQuotesError(name, number)
            yield cells
    except csv.Error:
        raise _BadQuotesError(name, number + 1) from None
