"""Drawing the printout's entries as blocks that fill pages. All text is drawn as it is."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import assert_never

from bot.conversation.cards import Card, Line
from bot.printout.content import Entry, Heading, Shown, Statement, Table, ToFillIn
from bot.reports.document import pages
from bot.reports.document.pages import BODY, BOLD, MARGIN, WIDTH, block, together
from bot.reports.document.table import Cell, table
from bot.reports.drawing import Drawing, Style

_CAPTION, _BUTTON = Style(8, "muted"), Style(7.5, "accent")
_LINE_STYLES = {"bold": BOLD, "italic": replace(BODY, tone="muted")}
_CAPTION_WIDTH, _PADDING, _GAP = 145, 4, 3
_CARD_LEFT = MARGIN + _CAPTION_WIDTH + 10
_TEXT_LEFT = _CARD_LEFT + 2 * _PADDING
_TEXT_WIDTH = MARGIN + WIDTH - _TEXT_LEFT - 2 * _PADDING
_LINES_UNBROKEN = 26  # A longer card may go on over the page.


def blocks_of(entries: Iterable[Entry]) -> list[Drawing]:
    """Draw entries. A heading, and a paragraph right under it, stay with what follows."""
    blocks: list[Drawing] = []
    lead: list[Drawing] = []
    before: Entry | None = None
    for entry in entries:
        if isinstance(entry, Heading):
            blocks += lead
            lead = _draw(entry)
        elif isinstance(before, Heading) and isinstance(entry, Statement):
            lead += _draw(entry)
        elif drawn := _draw(entry):
            blocks += pages.led_by(lead, drawn)
            lead = []
        before = entry
    return [*blocks, *pages.led_by(lead[:-1], lead[-1:])]


def _draw(entry: Entry) -> list[Drawing]:
    match entry:
        case Heading(text):
            return pages.heading(text, 12)
        case Statement("", text):
            return pages.text(text, space_above=4)
        case Statement(lead, text):
            opening, *rest = pages.run_in(lead, text, space_above=4)
            return pages.led_by([opening], rest) or [opening]
        case ToFillIn(text):
            return [_room_to_write(text)]
        case Table(heads, rows):
            return [block(4), *table(heads, [[Cell(each) for each in row] for row in rows])]
        case Shown(caption, card):
            return _beside(caption, card)
        case _:
            assert_never(entry)


def _room_to_write(text: str) -> Drawing:
    whole = together([*pages.run_in("☐ To fill in:", text, space_above=6), block(16)])
    whole.box(MARGIN, whole.y - 1, WIDTH, 0.4, "faint")
    return whole


def _beside(caption: str, card: Card) -> list[Drawing]:
    left = [_line(each, MARGIN, _CAPTION) for each in _CAPTION.wrap(caption, _CAPTION_WIDTH)]
    right = [*(each for line in card.lines for each in _card_lines(line)), *_buttons(card)]
    blocks: list[Drawing] = []
    for words, face in zip_longest(_pieces(left), _pieces(right), fillvalue=block()):
        whole = block(0 if blocks else _GAP)
        if face.y:
            whole.box(_CARD_LEFT, whole.y, MARGIN + WIDTH - _CARD_LEFT, face.y, "tint")
        for side in (words, face):
            whole.add(side)
            whole.y -= side.y
        whole.y += max(words.y, face.y)
        blocks.append(whole)
    return blocks


def _pieces(lines: list[Drawing]) -> list[Drawing]:
    """Pad lines, and join them into pieces between which a page may end."""
    pieces = [lines[at : at + _LINES_UNBROKEN] for at in range(0, len(lines), _LINES_UNBROKEN)]
    if pieces:
        pieces[0].insert(0, block(_PADDING))
        pieces[-1].append(block(_PADDING))
    return list(map(together, pieces))


def _line(text: str, left: float, style: Style) -> Drawing:
    line = block()
    line.y = line.lines([text], left, 0, style)
    return line


def _card_lines(line: Line) -> Iterator[Drawing]:
    style = _LINE_STYLES.get(line.style, BODY)
    for part in line.text.split("\n"):
        wrapped = style.wrap(part, _TEXT_WIDTH)
        yield from [_line(each, _TEXT_LEFT, style) for each in wrapped] or [block(4)]


def _buttons(card: Card) -> Iterator[Drawing]:
    """Set buttons side by side, as one to a row would take pages. A bar at the foot stays apart."""
    has_bar = card.rows and len(card.rows[-1]) > 2
    for rows in (card.rows[:-1], card.rows[-1:]) if has_bar else (card.rows,):
        yield from _side_by_side([each.label for row in rows for each in row])


def _side_by_side(labels: list[str]) -> Iterator[Drawing]:
    row, left = block(), 0.0
    for label in labels:
        lines = _BUTTON.wrap(label, _TEXT_WIDTH - 2 * _PADDING) or [""]
        width = max(map(_BUTTON.width, lines)) + 2 * _PADDING
        if left and left + width > _TEXT_WIDTH:
            yield row
            row, left = block(), 0.0
        height = len(lines) * _BUTTON.line_height + 3
        row.box(_TEXT_LEFT + left, _GAP, width, height, "paper")
        row.lines(lines, _TEXT_LEFT + left + _PADDING, _GAP + 1.5, _BUTTON)
        row.y, left = max(row.y, _GAP + height), left + width + _GAP
    if left:
        yield row
