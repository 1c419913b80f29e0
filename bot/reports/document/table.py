"""Tables whose cells wrap."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.reports.document.pages import MARGIN, MOST_LINES, WIDTH, block
from bot.reports.drawing import Align, Drawing, Style
from bot.reports.typeface import printable

CELL = Style(8)
STRONG = replace(CELL, bold=True)
HEAD = Style(7.5, "muted")
_GUTTER = 8


class Cell(NamedTuple):
    text: str
    style: Style = CELL
    align: Align = "left"


def table(heads: list[str], rows: list[list[Cell]]) -> list[Drawing]:
    """Give a block for the heads and each row. Columns that are empty are left out."""
    used = [at for at in range(len(heads)) if any(row[at].text for row in rows)]
    if not used:
        return []
    top = [Cell(heads[at], HEAD, rows[0][at].align) for at in used]
    rows = [[row[at] for at in used] for row in rows]
    widths = _widths(top, rows)
    return [part for cells in (top, *rows) for part in table_row(cells, widths)]


def table_row(cells: Sequence[Cell], widths: Sequence[float]) -> list[Drawing]:
    columns = [
        [line for part in cell.text.split("\n") for line in cell.style.wrap(part, width - _GUTTER)]
        for cell, width in zip(cells, widths, strict=False)
    ]
    blocks = []
    for start in range(0, max(1, *map(len, columns)), MOST_LINES):
        part, left = block(), float(MARGIN)
        for lines, cell, width in zip(columns, cells, widths, strict=False):
            x = left + width - _GUTTER if cell.align == "right" else left
            bottom = part.lines(lines[start : start + MOST_LINES], x, 1, cell.style, cell.align)
            part.y, left = max(part.y, bottom + 1), left + width
        blocks.append(part)
    blocks[-1].box(MARGIN, blocks[-1].y - 0.4, sum(widths[: len(cells)]), 0.4, "faint")
    return blocks


def _widths(heads: list[Cell], rows: list[list[Cell]]) -> list[float]:
    """Narrow the widest columns until all fit, and share out any room that is left."""
    wanted = [
        _GUTTER + 0.1 + max(head.style.width(part) for part in head.text.split("\n"))
        for head in heads
    ]
    for row in rows:
        for at, cell in enumerate(row):
            wanted[at] = max(wanted[at], _GUTTER + 0.1 + cell.style.width(printable(cell.text)))
    room, widths = WIDTH, list(wanted)
    for count, at in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[at] = min(wanted[at], room / (len(wanted) - count))
        room -= widths[at]
    return [width + room / len(widths) for width in widths]
