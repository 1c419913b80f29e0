"""The rows of a worksheet as XML. XlsxWriter takes several times as long over each cell."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from html import escape

from bot.exporters.columns import Cell, Column, Row
from bot.exporters.conversion import Remembered, lines

LONGEST_TEXT = 32_767
_FIRST_DAY = "1900-03-01"  # Spreadsheets count earlier days wrongly, or not at all.
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_DAY = timedelta(days=1)
# What XML cannot hold is written as _x0007_. So is the _ of a text that looks like that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ROW_NUMBER = "\0"  # Stands in for it, so that a cell's XML can serve any row.


class TooLongError(Exception):
    """Its arguments are the column's name and the length of the text."""


class RowWriter:
    def __init__(self, columns: Sequence[Column], styles: Mapping[str, int]) -> None:
        """`styles` has the number of the workbook's format for each kind of date."""
        from xlsxwriter.utility import xl_col_to_name

        self._converters = [
            Remembered(partial(_cell, each, xl_col_to_name(index), styles.get(each.kind))).column
            for index, each in enumerate(columns)
        ]

    def xml(self, rows: Iterable[Row], first: int) -> list[str]:
        return [
            f'<row r="{number}">{row.replace(_ROW_NUMBER, str(number))}</row>'
            for number, row in enumerate(lines(rows, self._converters, ""), first)
        ]


def _cell(column: Column, letters: str, style: int | None, cell: Cell) -> str:
    if cell is None or cell == "":
        return ""
    opening = f'<c r="{letters}{_ROW_NUMBER}"'
    if not isinstance(cell, str):
        return f"{opening}><v>{cell:.16G}</v></c>"
    if style and cell >= _FIRST_DAY:
        moment = datetime.fromisoformat(cell).replace(tzinfo=UTC)
        return f'{opening} s="{style}"><v>{(moment - _DAY_ZERO) / _DAY:.16G}</v></c>'
    if len(cell) > LONGEST_TEXT:
        raise TooLongError(column.name, len(cell))
    text = escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", cell), quote=False)
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'{opening} t="inlineStr"><is><t{space}>{text}</t></is></c>'
