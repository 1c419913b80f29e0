"""Scores over time, a small panel for each. Lines that crossed in one plot would need colours."""

from dataclasses import dataclass, replace

from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases, treatments
from bot.reports.drawing import Drawing, Style
from bot.reports.occasions import having, value_on
from bot.reports.plot import crashes_shown, draw_plot, joined_pairs
from bot.reports.rows import Row, score_rows


@dataclass(frozen=True, slots=True)
class Grid:
    columns: int
    plot_height: float
    name: Style
    axis: Style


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


def panel_notes(results: Results, shown: list[Row], _: Translator) -> list[str]:
    values = [value_on(each, row.score) for each in results.occasions for row in shown]
    notes = [_("A gap in a line means a score is missing.")] if has_gaps(results, shown) else []
    if any(each.imputed for each in values):
        notes.append(_("○ Estimated, as an answer is missing."))
    notes += phrases.carer_mark_note(results, _) if shown else []
    if shown and any(each.is_earlier for each in results.occasions):
        notes.append(_("In a square: from before joining."))
    if any(each.se for each in values):
        notes.append(_("Upright lines show each score's uncertainty (95% interval)."))
    if shown and crashes_shown(results):
        notes.append(_("Shaded: a reported crash."))
    if shown and treatments.marked(results):
        notes.append(_("Dashed lines: treatments, by their numbers."))
    return notes


def draw_panels(
    drawing: Drawing, results: Results, bands: list[list[Row]], grid: Grid, _: Translator
) -> None:
    """Draw each band of panels side by side, `grid.columns` to the page's width."""
    gutter = grid.name.size * 1.8
    width = (drawing.inner_width + gutter) / grid.columns - gutter
    for band in bands:
        lefts = [drawing.margin + column * (width + gutter) for column in range(len(band))]
        top = drawing.y
        for row, left in zip(band, lefts, strict=True):
            bottom = _draw_name(drawing, row, left, width, grid.name)
            for note in (row.words, _age_note(results, row, _)):
                bottom = drawing.lines(grid.axis.wrap(note, width, 3), left, bottom, grid.axis)
            top = max(top, bottom)
        if any(row.score.direction for row in band):
            for row, left in zip(band, lefts, strict=True):
                way = _("Up is better") if row.score.direction else ""
                drawing.lines(grid.axis.wrap(way, width, 1), left, top, grid.axis)
            top += grid.axis.line_height
        top += grid.axis.line_height * (1 if treatments.marked(results) else 0.6)
        for row, left in zip(band, lefts, strict=True):
            size = width, grid.plot_height
            drawing.y = draw_plot(drawing, results, row, (left, top), size, grid.axis, _)
        drawing.y += grid.name.size * 0.9


def panel_rows(results: Results, _: Translator) -> list[Row]:
    """Give each score with its latest value, which a partial attempt may lack."""
    rows = score_rows(results, _)
    for at, row in enumerate(rows):
        if not row.figure and (valued := having(results, row.score)):
            rows[at] = score_rows(replace(results, occasions=(valued[-1],)), _)[at]
    return rows


def in_bands(rows: list[Row], columns: int) -> list[list[Row]]:
    return [rows[start : start + columns] for start in range(0, len(rows), columns)]


def _age_note(results: Results, row: Row, _: Translator) -> str:
    """Date a figure from before the last attempt, or it would pass for how things are now."""
    valued = having(results, row.score)
    if not valued or valued[-1] is results.occasions[-1]:
        return ""
    return _("Latest: {period}.", period=_.date(valued[-1].day, "yMMMd"))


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
