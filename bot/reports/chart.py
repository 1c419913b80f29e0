"""The picture of the latest scores beside the published group means."""

from dataclasses import replace

from bot.conversation.cards import File
from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.bars import (
    Group,
    bound_widths,
    draw_bar,
    draw_scale,
    legend,
    reference_groups,
    written_means,
)
from bot.reports.drawing import Drawing
from bot.reports.occasions import whole_before
from bot.reports.picture import BODY, HEADING, MOST_ROWS, NOTE, phone_drawing, to_png
from bot.reports.rows import Row, leading, score_rows


def chart(results: Results, _: Translator) -> File:
    rows = phrases.worth_showing(results, _)
    caption = phrases.fitted_caption(
        leading(rows, MOST_ROWS), lambda shown: _caption(results, shown, rows, _)
    )
    picture = to_png(chart_drawing(results, _))
    return File("photo", phrases.file_name(results, "-chart.png"), picture, caption)


def chart_drawing(results: Results, _: Translator) -> Drawing:
    rows = phrases.worth_showing(results, _)
    whole = whole_before(results)
    shown = leading(rows, MOST_ROWS - 2 if whole else MOST_ROWS)
    drawing = phone_drawing(phrases.dated_heading(results, _), _opening(results, rows, _))
    others = score_rows(whole, _) if whole else []
    beside = leading(others, MOST_ROWS - 1 - len(shown))  # Their heading takes one row.
    groups = reference_groups(results, shown + beside, _)
    _draw_rows(drawing, shown, rows, groups, _)
    if whole:
        drawing.y += 8
        drawing.paragraphs([phrases.whole_heading(whole, _)], HEADING)
        drawing.paragraphs(phrases.whose_judgement(whole.occasions[-1], _), NOTE)
        drawing.y += 4
        _draw_rows(drawing, beside, others, groups, _)
    drawing.paragraphs(legend(groups, _), replace(NOTE, tone="reference"))
    drawing.paragraphs(phrases.footnotes(shown + beside, rows + others, _), NOTE)
    return drawing


def _draw_rows(
    drawing: Drawing, shown: list[Row], rows: list[Row], groups: list[Group], _: Translator
) -> None:
    ends = bound_widths(rows, NOTE, _)
    draw_scale(drawing, rows, NOTE, _)
    for row in shown:
        _draw_name_and_figure(drawing, row, phrases.own_scale(row, rows, _, with_range=False), _)
        if row.bounds:
            corner = drawing.margin, drawing.y
            drawing.y = draw_bar(drawing, row, groups, corner, drawing.inner_width, ends, NOTE, _)
        elif means := written_means(row, groups, _):
            drawing.paragraphs([means], replace(NOTE, tone="reference"))
        drawing.y += 7


def _draw_name_and_figure(drawing: Drawing, row: Row, scale: str, _: Translator) -> None:
    figure = phrases.figure(row, _)
    figure_style = replace(BODY, bold=True) if row.figure else NOTE
    drawing.label(figure, drawing.right, drawing.y, figure_style, "right")
    style = replace(BODY, bold=row.is_total)
    room = drawing.inner_width - figure_style.width(figure) - 10
    drawing.y = drawing.lines(style.wrap(row.name, room, 2), drawing.margin, drawing.y, style)
    drawing.paragraphs(filter(None, [row.words, scale]), NOTE)


def _opening(results: Results, rows: list[Row], _: Translator) -> list[str]:
    whose = phrases.whose_judgement(results.occasions[-1], _)
    return whose + phrases.unfinished(results, _) + phrases.scale(rows, _)


def _caption(results: Results, shown: list[Row], rows: list[Row], _: Translator) -> list[str]:
    groups = reference_groups(results, shown, _)
    lines = [phrases.dated_heading(results, _), *phrases.about(results, _)]
    lines += [*_opening(results, rows, _), ""]
    for row in shown:
        line = f"{row.name}{phrases.own_scale(row, rows, _)}: {phrases.reading(row, _)}"
        means = written_means(row, groups, _).replace(" ", "\N{NO-BREAK SPACE}")
        lines.append(f"{line} ({means})" if means else line)
    lines += ["", *legend(groups, _), *phrases.footnotes(shown, rows, _)]
    return [*lines, "", *phrases.whole_lines(results, _)]
