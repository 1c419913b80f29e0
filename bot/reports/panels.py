"""Scores over time, a small panel for each. Lines that crossed in one plot would need colours."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from bot.i18n import Translator
from bot.instruments.model import Score
from bot.instruments.results import Occasion, Results
from bot.reports import phrases
from bot.reports.drawing import Drawing, Point, Style
from bot.reports.rows import Row, score_rows, share, value_on

_DAYS_UNTIL_MONTHS_SUFFICE = 150


@dataclass(frozen=True, slots=True)
class Grid:
    columns: int
    plot_height: float
    name: Style
    axis: Style


def joined_pairs(occasions: tuple[Occasion, ...], score: Score) -> list[tuple[int, int]]:
    """List the neighbours that a line joins: none across a missed wave or a missing score."""
    waves = [(index, each.wave) for index, each in enumerate(occasions) if each.wave is not None]
    before_gap = {
        index
        for (start, wave), (end, next_wave) in pairwise(waves)
        if next_wave > wave + 1
        for index in range(start, end)
    }
    scored = [value_on(occasion, score).value is not None for occasion in occasions]
    return [
        (first, second)
        for first, second in pairwise(range(len(occasions)))
        if scored[first] and scored[second] and first not in before_gap
    ]


def period(results: Results, _: Translator) -> str:
    first, last = results.occasions[0].day, results.occasions[-1].day
    if len(results.occasions) == 1:
        return _("Answered once so far, on {date}.", date=_.date(last))
    return _.plural(
        "Answered {count} time, from {first} to {last}.",
        "Answered {count} times, from {first} to {last}.",
        len(results.occasions),
        first=_.date(first, "yMMMd"),
        last=_.date(last, "yMMMd"),
    )


def has_gaps(results: Results, shown: list[Row]) -> bool:
    unbroken = len(results.occasions) - 1
    return any(len(joined_pairs(results.occasions, row.score)) < unbroken for row in shown)


def panel_notes(results: Results, shown: list[Row], rows: list[Row], _: Translator) -> list[str]:
    notes = [_("A gap in a line means a score is missing.")] if has_gaps(results, shown) else []
    if any(value_on(each, row.score).imputed for each in results.occasions for row in shown):
        notes.append(_("○ Estimated, as an answer is missing."))
    return notes + phrases.left_out(len(rows) - len(shown), _)


def draw_panels(
    drawing: Drawing, results: Results, bands: list[list[Row]], grid: Grid, _: Translator
) -> None:
    """Draw each band of panels side by side, `grid.columns` to the page's width."""
    rows = score_rows(results, _)
    gutter = grid.name.size * 1.8
    width = (drawing.inner_width + gutter) / grid.columns - gutter
    for band in bands:
        lefts = [drawing.margin + column * (width + gutter) for column in range(len(band))]
        top = drawing.y
        for row, left in zip(band, lefts, strict=True):
            scale = phrases.own_scale(row, rows, _, with_range=False)
            bottom = _draw_name(drawing, row, left, width, grid.name)
            top = max(top, drawing.lines(grid.axis.wrap(scale, width, 1), left, bottom, grid.axis))
        top += grid.axis.line_height * 0.7
        for row, left in zip(band, lefts, strict=True):
            drawing.y = _draw_plot(drawing, results.occasions, row, (left, top), width, grid, _)
        drawing.y += grid.name.size * 0.9


def in_bands(rows: list[Row], columns: int) -> list[list[Row]]:
    return [rows[start : start + columns] for start in range(0, len(rows), columns)]


def _draw_name(drawing: Drawing, row: Row, left: float, width: float, style: Style) -> float:
    """Write the name, with the latest figure above the latest point."""
    if row.figure:
        latest = replace(style, tone="accent", bold=True)
        # The panel's own note explains an estimate, by its hollow point.
        figure = row.figure.rstrip("*")
        drawing.label(figure, left + width, drawing.y, latest, "right")
        width -= latest.width(figure) + style.size / 2
    style = replace(style, bold=row.is_total)
    lines = style.wrap(row.name, width, 3) if width > 2 * style.size else []
    return drawing.lines(lines, left, drawing.y, style)


def _draw_plot(
    drawing: Drawing,
    occasions: tuple[Occasion, ...],
    row: Row,
    corner: Point,
    width: float,
    grid: Grid,
    _: Translator,
) -> float:
    (x, top), axis, height = corner, grid.axis, grid.plot_height
    values = [value_on(occasion, row.score) for occasion in occasions]
    known = [each.value for each in values if each.value is not None]
    if not known:
        drawing.lines(axis.wrap(phrases.figure(row, _), width, 2), x, top, axis)
        return top + height + axis.line_height * 1.5
    bounds = row.bounds or _bounds_around(known)
    low, high = (phrases.axis_figure(bound, _) for bound in bounds)
    gap = axis.size * 0.6
    left = x + max(axis.width(low), axis.width(high)) + gap
    length = x + width - left - gap / 2
    for text, y in ((high, top), (low, top + height)):
        drawing.label(text, left - gap, y - axis.line_height / 2, axis, "right")
    for y in (top, top + height / 2, top + height):
        drawing.stroke((left, y), (left + length, y), axis.size * 0.07, "faint")

    days = [occasion.day.toordinal() for occasion in occasions]
    # A single date goes in the middle.
    span = (min(days), max(days)) if min(days) < max(days) else (days[0] - 1, days[0] + 1)
    points = {
        index: (left + length * share(day, span), top + height * (1 - share(each.value, bounds)))
        for index, (day, each) in enumerate(zip(days, values, strict=True))
        if each.value is not None
    }
    for first, second in joined_pairs(occasions, row.score):
        drawing.stroke(points[first], points[second], axis.size * 0.11, "accent")
    radius = min(axis.size * 0.28, max(axis.size * 0.14, length / len(days) * 0.35))
    for index, point in points.items():
        drawing.mark(point, radius * (1.4 if values[index].imputed else 1), "accent")
        if values[index].imputed:
            drawing.mark(point, radius * 0.8, "paper")

    dates_top = top + height + axis.line_height / 2
    _draw_dates(drawing, occasions, (left, dates_top), length, x, axis, _)
    return dates_top + axis.line_height


def _draw_dates(
    drawing: Drawing,
    occasions: tuple[Occasion, ...],
    corner: Point,
    length: float,
    edge: float,
    style: Style,
    _: Translator,
) -> None:
    """Date the two ends of a plot, or its middle when they are the same day."""
    left, top = corner
    days = [occasion.day for occasion in occasions]
    first, last = min(days), max(days)
    skeleton = "yMMM" if (last - first).days > _DAYS_UNTIL_MONTHS_SUFFICE else "MMMd"
    start, end = _.date(first, skeleton), _.date(last, skeleton)
    if first == last:
        drawing.label(end, left + (length - style.width(end)) / 2, top, style)
        return
    drawing.label(end, left + length, top, style, "right")
    # Long month names push the first date under the axis figures.
    start_left = min(left, left + length - style.width(f"{start}  {end}"))
    if start_left >= edge:
        drawing.label(start, start_left, top, style)


def _bounds_around(values: list[float]) -> tuple[float, float]:
    """Give a score without a stated range an axis from 0, so that small changes look small."""
    low, high = math.floor(min(0, *values)), math.ceil(max(0, *values))
    return low, max(high, low + 1)
