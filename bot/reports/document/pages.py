"""Blocks of a page, and filling pages with them. Nothing here is ever cut short."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from bot.reports.drawing import Drawing, Style
from bot.reports.typeface import printable

A4_WIDTH, A4_HEIGHT = 595.28, 841.89
MARGIN = 40
FOOT = A4_HEIGHT - MARGIN - 14  # Below this stands only the page's number.
WIDTH = A4_WIDTH - 2 * MARGIN
TITLE = Style(16, bold=True)
HEADING = Style(11, bold=True)
BODY = Style(8.5)
BOLD = replace(BODY, bold=True)
SMALL = Style(7.5, "muted")
_TALLEST_JOINED = 500
MOST_LINES = 20  # In one block, so that a long text can go on over the page.


def block(space_above: float = 0) -> Drawing:
    return Drawing(A4_WIDTH, MARGIN, y=space_above)


def text(words: str, style: Style = BODY, space_above: float = 1.5) -> list[Drawing]:
    lines, blocks = style.wrap(words, WIDTH), []
    for start in range(0, len(lines), MOST_LINES):
        part = block(0 if start else space_above)
        part.y = part.lines(lines[start : start + MOST_LINES], MARGIN, part.y, style)
        blocks.append(part)
    return blocks


def run_in(lead: str, words: str, style: Style = BODY, space_above: float = 2) -> list[Drawing]:
    """Write a paragraph that opens with some words in bold."""
    strong, words = replace(style, bold=True, tone="ink"), printable(words)
    *above, last = strong.wrap(lead, WIDTH) or [""]
    opening, indent = block(space_above), strong.width(f"{last} ")
    top = opening.lines(above, MARGIN, opening.y, strong)
    opening.y = opening.lines([last], MARGIN, top, strong)
    has_room = words and style.width(words.split()[0]) <= WIDTH - indent
    beside = style.wrap(words, WIDTH - indent)[:1] if has_room else []
    opening.lines(beside, MARGIN + indent, top, style)
    return [opening, *text(words.removeprefix("".join(beside)), style, 0)]


def two_columns(entries: list[str], style: Style) -> Drawing:
    width, indent = WIDTH / 2 if entries[1:] else WIDTH, style.size
    wrapped = [style.wrap(each, width - 1.5 * indent) for each in entries]
    lengths = list(map(len, wrapped))
    split = min(
        range(len(wrapped), 0, -1), key=lambda at: max(sum(lengths[:at]), sum(lengths[at:]))
    )
    drawing = block()
    for left, column in ((MARGIN, wrapped[:split]), (MARGIN + width, wrapped[split:])):
        top = 0.5
        for lines in column:
            drawing.label("•", left, top, style)
            top = drawing.lines(lines, left + indent, top, style)
        drawing.y = max(drawing.y, top)
    return drawing


def heading(words: str, space_above: float = 8) -> list[Drawing]:
    rule = block(space_above + 3)
    rule.box(MARGIN, space_above, WIDTH, 0.8, "ink")
    return [rule, *text(words, HEADING, 0)]


def together(blocks: Iterable[Drawing]) -> Drawing:
    whole = block()
    for each in blocks:
        whole.add(each)
    return whole


def led_by(lead: list[Drawing], blocks: list[Drawing]) -> list[Drawing]:
    """Keep a heading on the page of what it heads."""
    if not blocks:
        return []
    joined = [*lead, blocks[0]]
    return [*lead, *blocks] if height(joined) > _TALLEST_JOINED else [together(joined), *blocks[1:]]


def height(blocks: Iterable[Drawing]) -> float:
    return sum(each.y for each in blocks)


def on_pages(sections: Iterable[tuple[str | Drawing, list[Drawing]]]) -> Iterator[Drawing]:
    """Fill pages. Each section comes with the line or block that heads any further page of it."""
    page = block(MARGIN)
    for continued, blocks in sections:
        for index, each in enumerate(blocks):
            if page.y + each.y > FOOT and page.y > MARGIN:
                yield page
                page = block(MARGIN)
                if index and isinstance(continued, str):
                    page.paragraphs([continued], BOLD, 2)
                elif index and isinstance(continued, Drawing):
                    page.add(continued)
            page.add(each)
    if page.y > MARGIN:
        yield page
