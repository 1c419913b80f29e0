"""The picture of the scores over time."""

from dataclasses import replace

from bot.conversation.cards import File
from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases, treatments
from bot.reports.drawing import Drawing, Style
from bot.reports.occasions import having, is_carers_judgement, value_on
from bot.reports.panels import Grid, draw_panels, in_bands, panel_notes, panel_rows, period
from bot.reports.picture import BODY, MOST_ROWS, NOTE, phone_drawing, to_png
from bot.reports.rows import Row, leading, written

_WIDE = Grid(columns=1, plot_height=72, name=BODY, axis=Style(11, "muted"))
_PAIRED = Grid(columns=2, plot_height=40, name=Style(12), axis=Style(10.5, "muted"))
_MOST_WIDE_PANELS = 3


def trend(results: Results, _: Translator) -> File:
    rows = panel_rows(results, _)
    caption = phrases.fitted_caption(
        leading(rows, MOST_ROWS), lambda shown: _caption(results, shown, rows, _)
    )
    picture = to_png(trend_drawing(results, _))
    return File("photo", phrases.file_name(results, "-trend.png"), picture, caption)


def trend_drawing(results: Results, _: Translator) -> Drawing:
    rows = panel_rows(results, _)
    shown = leading(rows, MOST_ROWS)
    # Each panel says which way is better.
    opening = [period(results, _), *phrases.scale(rows, _, with_direction=False)]
    drawing = phone_drawing(_heading(results, _), opening)
    if len(shown) <= _MOST_WIDE_PANELS:
        draw_panels(drawing, results, in_bands(shown, 1), _WIDE, _)
    else:
        # The odd one out gets the whole width. It is the total, where there is one.
        paired = len(shown) - len(shown) % 2
        draw_panels(drawing, results, in_bands(shown[:paired], 2), _PAIRED, _)
        last = replace(_PAIRED, columns=1, plot_height=56)
        draw_panels(drawing, results, in_bands(shown[paired:], 1), last, _)
    drawing.paragraphs(_notes(results, shown, rows, _), NOTE)
    return drawing


def _heading(results: Results, _: Translator) -> str:
    return _("{instrument} over time", instrument=phrases.instrument_name(results, _))


def _caption(results: Results, shown: list[Row], rows: list[Row], _: Translator) -> list[str]:
    lines = [_heading(results, _), *phrases.about(results, _), period(results, _)]
    lines += [*phrases.scale(rows, _), ""]
    if shown and len(results.occasions) > 1:
        lines.append(_("First and latest score:"))
    courses = [_course(results, row, _) for row in shown]
    for row, course in zip(shown, courses, strict=True):
        lines.append(f"{row.name}{phrases.own_scale(row, rows, _)}: {course}")
    if any("*" in course for course in courses):
        lines.append(phrases.estimate_note(_))
    return [*lines, "", *_notes(results, shown, rows, _)]


def _notes(results: Results, shown: list[Row], rows: list[Row], _: Translator) -> list[str]:
    noted = treatments.trend_notes(results, shown, _) if shown else []
    return panel_notes(results, shown, _) + noted + phrases.left_out(len(rows) - len(shown), _)


def _course(results: Results, row: Row, _: Translator) -> str:
    """Write the first score that there is, and the latest, dated if the last attempt lacks it."""
    valued = having(results, row.score)
    marks = [f" {phrases.CARER_MARK}" * is_carers_judgement(each) for each in valued] or [""]
    course = phrases.reading(row, _) + marks[-1]
    if valued[1:]:
        course = f"{written(value_on(valued[0], row.score), row.score, _)}{marks[0]} → {course}"
    if valued and valued[-1] is not results.occasions[-1]:
        course += f" ({_.date(valued[-1].day, 'yMMMd')})"
    return course
