"""Keep a spreadsheet from running text as a formula."""

import re
from typing import Any, TypeVar

Cell = TypeVar("Cell")

_NUMBER = re.compile(r"-[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")


def as_text(cell: Cell) -> Cell | str:
    """Put an apostrophe before text that would run. Numbers, negative ones too, stay numbers."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    runs = cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if runs else cell


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Write a string cell with XlsxWriter."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # It would take this for its own markup, and copy it in unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    elif text:
        sheet.write_string(row, column, text, *style)
