"""The table of scores on the page for a doctor."""

from dataclasses import dataclass, replace

from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.bars import Group, bound_widths, draw_bar, legend, reference_groups
from bot.reports.drawing import Drawing, Style
from bot.reports.rows import Row, previous_occasion, score_rows

_HEAD = Style(7.5, "muted")
_GUTTER = 12
_WIDEST_COLUMN = 100
_NARROWEST_NAMES = 90
_SHORTEST_BAR = 30
_NAME_SHARE = 0.58  # Of the width that the figures leave. The bar gets the rest.


@dataclass(frozen=True, slots=True)
class _Column:
    head: str
    cells: list[str]
    style: Style

    @property
    def width(self) -> float:
        widest = max(_HEAD.width(self.head), *map(self.style.width, self.cells))
        return min(widest, _WIDEST_COLUMN)


def draw_table(
    drawing: Drawing, results: Results, shown: list[Row], compact: bool, _: Translator
) -> None:
    rows = score_rows(results, _)
    body = Style(7.5 if compact else 9)
    small = Style(body.size - 1, "muted")
    groups = reference_groups(results, shown, _)
    columns = _columns(results, shown, groups, body, _)
    widths = [column.width for column in columns]
    free = drawing.inner_width - sum(widths) - _GUTTER * len(columns)
    ends = bound_widths(rows, small, _)
    widest_name = max(replace(body, bold=row.is_total).width(row.name) for row in shown)
    name_width = min(free * _NAME_SHARE, max(widest_name + _GUTTER, _NARROWEST_NAMES))
    has_bars = any(row.bounds for row in shown) and free - name_width - sum(ends) >= _SHORTEST_BAR
    if not has_bars:
        name_width = free

    def draw_cells(cells: list[tuple[str, Style]]) -> None:
        right = drawing.margin + free
        for (text, style), width in zip(cells, widths, strict=True):
            right += _GUTTER + width
            for line in style.wrap(text, width, 1):
                drawing.label(line, right, drawing.y, style, "right")

    draw_cells([(column.head, _HEAD) for column in columns])
    drawing.y += _HEAD.line_height + 3
    for index, row in enumerate(shown):
        draw_cells([(column.cells[index], column.style) for column in columns])
        style = replace(body, bold=row.is_total)
        scale = phrases.own_scale(row, rows, _, with_range=not has_bars)
        name = style.wrap(row.name, name_width - 6, 1 if compact else 2)
        bottom = drawing.lines(name, drawing.margin, drawing.y, style)
        bottom = drawing.lines(small.wrap(scale, name_width - 6, 1), drawing.margin, bottom, small)
        if has_bars:
            corner, width = (drawing.margin + name_width, drawing.y), free - name_width
            marked = [] if compact else groups  # Their columns still give the means.
            bottom = max(bottom, draw_bar(drawing, row, marked, corner, width, ends, small, _))
        padding = 0.75 if compact else 2
        drawing.box(drawing.margin, bottom + padding, drawing.inner_width, 0.3, "faint")
        drawing.y = bottom + 2 * padding
    drawing.y += 2
    notes = [" ".join(legend(groups, _)), *phrases.footnotes(shown, rows, _)]
    drawing.paragraphs(filter(None, notes), _HEAD)


def _columns(
    results: Results, shown: list[Row], groups: list[Group], body: Style, _: Translator
) -> list[_Column]:
    figures = [phrases.figure(row, _) for row in shown]
    is_whole = all(row.figure for row in shown)
    columns = [_Column(_("Score"), figures, replace(body, bold=is_whole))]
    errors = ["" if row.latest.se is None else _.number(row.latest.se, 1) for row in shown]
    columns.append(_Column(_("Standard error"), errors, body))
    if previous := previous_occasion(results):
        head = _("Since {date}", date=_.date(previous.day, "yMMMd"))
        columns.append(_Column(head, [row.change or "" for row in shown], body))
    for group in groups:
        means = [group.mean(row, _) or "" for row in shown]
        columns.append(_Column(group.symbol, means, replace(body, tone="muted")))
    return [column for column in columns if any(column.cells)]
