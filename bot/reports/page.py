"""Lay out the one A4 page for a doctor."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from bot.i18n import Translator
from bot.instruments.model import pick
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.drawing import Drawing, Style
from bot.reports.panels import Grid, draw_panels, in_bands, panel_notes, period
from bot.reports.rows import Row, leading, score_rows
from bot.reports.table import draw_table

A4_WIDTH, A4_HEIGHT = 595.28, 841.89
_MARGIN = 42
_TITLE = Style(17, bold=True)
_SECTION = Style(11, bold=True)
_BODY = Style(9.5)
_SMALL = Style(7.5, "muted")
_GRID = Grid(columns=3, plot_height=42, name=Style(8.5), axis=Style(7, "muted"))
_MOST_ROWS = 48


@dataclass(frozen=True, slots=True)
class _Plan:
    rows: int
    panels: int
    compact: bool = False
    plot_height: float = 30


def page_drawing(results: Results, _: Translator) -> Drawing:
    """Lay out the fullest version that fits on the page."""
    rows = score_rows(results, _)
    for plan in _plans(min(len(rows), _MOST_ROWS)):
        drawing = _lay_out(results, rows, plan, _)
        if drawing.height <= A4_HEIGHT:
            break
    return drawing


def circumstances(results: Results, _: Translator) -> list[str]:
    """Say when and by whom the latest answers were given."""
    latest = results.occasions[-1]
    days = (latest.day - latest.first_day).days + 1
    when = _("Answered on {date}.", date=_.date(latest.day))
    if days > 1:
        when = _.plural(
            "Answered over {count} day, from {first} to {last}.",
            "Answered over {count} days, from {first} to {last}.",
            days,
            first=_.date(latest.first_day),
            last=_.date(latest.day),
        )
    lines = [" ".join([when, *phrases.unfinished(results, _)])]
    if who := _respondents(set(latest.respondents), _):
        lines.append(_("Who answered: {who}.", who=who))
    return lines


def disclaimer(_: Translator) -> str:
    return _("These are questionnaire scores, not a diagnosis.")


def _plans(rows: int) -> Iterator[_Plan]:
    """Give up space first, then trend panels, and scores last."""
    for plot_height in (60, 45, 30):
        yield _Plan(rows, 12, plot_height=plot_height)
    for panels in (12, 9, 6, 3):
        yield _Plan(rows, panels, compact=True)
    for fewer in range(rows - 1, 0, -2):
        yield _Plan(fewer, 3, compact=True)


def _lay_out(results: Results, rows: list[Row], plan: _Plan, _: Translator) -> Drawing:
    instrument = results.instrument
    drawing = Drawing(A4_WIDTH, _MARGIN, y=_MARGIN)
    name = phrases.instrument_name(results, _)
    drawing.paragraphs([name], _TITLE, 2)
    if (title := pick(instrument.title, _.language)) and title != name:
        drawing.paragraphs([title], replace(_BODY, tone="muted"), 2)
    drawing.y += 5
    drawing.paragraphs(circumstances(results, _), _BODY)
    drawing.paragraphs([disclaimer(_)], replace(_BODY, bold=True))

    _section(drawing, _("Scores"), phrases.scale(rows, _))
    if rows:
        draw_table(drawing, results, leading(rows, plan.rows), plan.compact, _)
        _draw_trend(drawing, results, rows, plan, _)

    drawing.y += 6
    drawing.box(_MARGIN, drawing.y, drawing.inner_width, 0.6, "faint")
    drawing.y += 5
    if instrument.source:
        drawing.paragraphs([_("Source: {source}", source=instrument.source)], _SMALL, 4)
    version = _("Questionnaire version {version}.", version=phrases.shorten(instrument.version))
    drawing.paragraphs([f"{version} {instrument.rights}"], _SMALL)
    return drawing


def _draw_trend(
    drawing: Drawing, results: Results, rows: list[Row], plan: _Plan, _: Translator
) -> None:
    notes = [period(results, _)]
    earlier = {who for occasion in results.occasions[:-1] for who in occasion.respondents}
    if earlier != set(results.occasions[-1].respondents) and (who := _respondents(earlier, _)):
        notes.append(_("Who answered earlier: {who}.", who=who))
    _section(drawing, _("Over time"), notes)
    if len(results.occasions) > 1:
        shown = leading(rows, plan.panels)
        grid = replace(_GRID, columns=min(len(shown), _GRID.columns), plot_height=plan.plot_height)
        draw_panels(drawing, results, in_bands(shown, grid.columns), grid, _)
        drawing.paragraphs([" ".join(panel_notes(results, shown, rows, _))], _SMALL)


def _section(drawing: Drawing, heading: str, notes: list[str]) -> None:
    drawing.y += 9
    drawing.paragraphs([heading], _SECTION)
    drawing.paragraphs(notes, _BODY)
    drawing.y += 4


def _respondents(kinds: set[str], _: Translator) -> str:
    wording = {
        "self": _("the patient"),
        "assisted": _("the patient, with a helper entering the answers"),
        "proxy": _("a carer, by their own judgement"),
    }
    return "; ".join(text for kind, text in wording.items() if kind in kinds)
