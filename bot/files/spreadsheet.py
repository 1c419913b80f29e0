"""Keep a spreadsheet from running text as a formula."""

import re
from typing import TypeVar

Cell = TypeVar("Cell")

_NUMBER = re.compile(r"-[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")


def as_text(cell: Cell) -> Cell | str:
    """Put an apostrophe before text that would run. Numbers, negative ones too, stay numbers."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    runs = cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if runs else cell
