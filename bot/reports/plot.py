"""One score over time, with its uncertainty and the crashes behind it. Up is always better."""

import math
from dataclasses import replace
from datetime import date
from itertools import pairwise

from bot.i18n import Translator
from bot.instruments.model import Score
from bot.instruments.results import Crash, Occasion, Results, ScoreValue
from bot.reports import phrases, treatments
from bot.reports.drawing import Drawing, Point, Style
from bot.reports.occasions import is_carers_judgement, value_on
from bot.reports.rows import Row, share

_DAYS_UNTIL_MONTHS_SUFFICE = 150
_SMALL_DOT = 1.7
_MOST_DATES = 8
_ERRORS_IN_95_PERCENT = 1.96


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


def crashes_shown(results: Results) -> list[Crash]:
    return [each for each in results.crashes if each.last_day >= results.occasions[0].day]


def draw_plot(
    drawing: Drawing,
    results: Results,
    row: Row,
    corner: Point,
    size: Point,
    axis: Style,
    _: Translator,
) -> float:
    """Draw the plot with its axes, and return its lower edge."""
    (x, top), (width, height), occasions = corner, size, results.occasions
    values = [value_on(occasion, row.score) for occasion in occasions]
    known = [end for each in values for end in _interval(each)]
    if not known:
        drawing.lines(axis.wrap(phrases.figure(row, _), width, 2), x, top, axis)
        return top + height + axis.line_height * 1.5
    ends = row.ends(row.bounds or _bounds_around(known))
    foot, head = (phrases.axis_figure(end, _) for end in ends)
    gap = axis.size * 0.6
    left = x + max(axis.width(foot), axis.width(head)) + gap
    length = x + width - left - gap / 2
    crashes = crashes_shown(results)
    marks = treatments.marked(results)
    days = [*(each.last_day for each in crashes), *(each.day for _number, each in marks)]
    first = min([occasions[0].day, *days])
    last = max([occasions[-1].day, *days])

    def across(day: date) -> float:  # A single date goes in the middle.
        part = (
            share(day.toordinal(), (first.toordinal(), last.toordinal())) if first < last else 0.5
        )
        return left + length * part

    def up(value: float) -> float:
        return top + height * (1 - share(value, ends))

    for crash in crashes:
        start, end = across(crash.first_day), across(crash.last_day)
        widened = max(0, axis.size * 0.2 - (end - start)) / 2  # A day in three years still shows.
        drawing.box(start - widened, top, end - start + 2 * widened, height, "shade")
    for text, y in ((head, top), (foot, top + height)):
        drawing.label(text, left - gap, y - axis.line_height / 2, axis, "right")
    for y in (top, top + height / 2, top + height):
        drawing.stroke((left, y), (left + length, y), axis.size * 0.07, "faint")
    _draw_treatments(drawing, [(n, across(each.day)) for n, each in marks], top, height, axis)
    points = {
        index: (across(occasions[index].day), up(each.value))
        for index, each in enumerate(values)
        if each.value is not None
    }
    for one, other in joined_pairs(occasions, row.score):
        drawing.stroke(points[one], points[other], axis.size * 0.11, "accent")
    radius = min(axis.size * 0.28, max(axis.size * 0.14, length / len(values) * 0.35))
    for index, point in points.items():
        if occasions[index].is_earlier:
            _draw_frame(drawing, point, radius * 2)
        found, by_carer = values[index], is_carers_judgement(occasions[index])
        _draw_point(drawing, point, radius, found, list(map(up, _interval(found))), by_carer)
    dates_top = top + height + axis.line_height / 2
    _draw_dates(drawing, (first, last), (left, dates_top), length, x, axis, _)
    return dates_top + axis.line_height


def _draw_treatments(
    drawing: Drawing, marks: list[tuple[int, float]], top: float, height: float, axis: Style
) -> None:
    """Draw a dashed line for each, with its number above it where there is room."""
    style, dash, taken = replace(axis, tone="reference"), height / 9, -math.inf
    for number, x in marks:
        for start in (top + 2 * dash * each for each in range(5)):
            drawing.stroke((x, start), (x, start + dash), axis.size * 0.1, "reference")
        half = style.width(str(number)) / 2
        if x - half > taken:
            drawing.label(str(number), x - half, top - style.line_height, style)
            taken = x + half + style.size * 0.2


def _interval(found: ScoreValue) -> tuple[float, ...]:
    if found.value is None:
        return ()
    margin = _ERRORS_IN_95_PERCENT * (found.se or 0)
    return found.value - margin, found.value + margin


def _draw_point(
    drawing: Drawing,
    point: Point,
    radius: float,
    found: ScoreValue,
    interval: list[float],
    by_carer: bool,
) -> None:
    if found.se:
        x, (one, other) = point[0], interval
        drawing.stroke((x, one), (x, other), radius * 0.3, "muted")
        for y in interval:
            drawing.stroke((x - radius, y), (x + radius, y), radius * 0.3, "muted")
    corners = 20 if radius > _SMALL_DOT else 8  # Hundreds of small ones add up in memory.
    if by_carer:  # A diamond, and large enough to be told from a dot.
        radius, corners = radius * 2, 4
    drawing.mark(point, radius * (1.4 if found.imputed else 1), "accent", corners)
    if found.imputed:
        drawing.mark(point, radius * 0.8, "paper", corners if by_carer else 20)


def _draw_frame(drawing: Drawing, centre: Point, reach: float) -> None:
    steps = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    for one, other in pairwise((centre[0] + x * reach, centre[1] + y * reach) for x, y in steps):
        drawing.stroke(one, other, reach * 0.16, "muted")


def _draw_dates(
    drawing: Drawing,
    span: tuple[date, date],
    corner: Point,
    length: float,
    edge: float,
    style: Style,
    _: Translator,
) -> None:
    """Date a plot's ends and what fits between them, or its middle if it shows one day."""
    (left, top), (first, last) = corner, span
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
    taken, limit = start_left + style.width(start), left + length - style.width(end)
    for day in _month_starts(first, last):
        label = _.date(day, skeleton)
        x = left + length * (day - first).days / (last - first).days
        half = style.width(label) / 2
        if label != end and taken + style.size < x - half and x + half < limit - style.size:
            drawing.box(x - 0.25, top - style.line_height / 2, 0.5, style.size * 0.4, "muted")
            drawing.label(label, x - half, top, style)
            taken = x + half


def _month_starts(first: date, last: date) -> list[date]:
    """List some evenly spaced first days of a month between two dates."""
    months = range(first.year * 12 + first.month, last.year * 12 + last.month)
    step = next((each for each in (1, 2, 3, 6) if len(months) <= each * _MOST_DATES), 12)
    return [date(each // 12, each % 12 + 1, 1) for each in months if each % step == 0]


def _bounds_around(values: list[float]) -> tuple[float, float]:
    """Give a score without a stated range an axis from 0, so that small changes look small."""
    low, high = math.floor(min(0, *values)), math.ceil(max(0, *values))
    return low, max(high, low + 1)
