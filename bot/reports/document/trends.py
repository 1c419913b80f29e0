"""An instrument's trends, as blocks of a page."""

from dataclasses import replace

from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports.document.pages import SMALL, block, text, together
from bot.reports.drawing import Drawing, Style
from bot.reports.occasions import closed, has_a_score
from bot.reports.panels import Grid, draw_panels, in_bands, panel_notes, panel_rows

_DOMAINS = Grid(columns=3, plot_height=42, name=Style(8), axis=Style(7, "muted"))
_TOTALS = replace(_DOMAINS, columns=1, plot_height=54)


def trend_blocks(results: Results, _: Translator, *, totals_only: bool = False) -> list[Drawing]:
    results = closed(results)
    if sum(has_a_score(results, each) for each in results.occasions) < 2:
        return []
    rows = panel_rows(results, _)
    totals = [row for row in rows if row.is_total]
    domains = [] if totals_only else [row for row in rows if not row.is_total]
    blocks = []
    for grid, shown in ((_TOTALS, totals), (_DOMAINS, domains)):
        for band in in_bands(shown, grid.columns):
            blocks.append(part := block(4))
            draw_panels(part, results, [band], grid, _)
            part.y -= 6
    notes = text(" ".join(panel_notes(results, totals + domains, _)), SMALL)
    return [*blocks[:-1], together([blocks[-1], *notes])] if blocks else []
