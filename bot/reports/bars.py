"""A score as a bar, with the published group means marked below it."""

from dataclasses import dataclass

from bot.i18n import Translator
from bot.instruments.model import Instrument, Score, pick
from bot.instruments.results import Results
from bot.reports.drawing import Drawing, Point, Style
from bot.reports.phrases import axis_figure, same_range, shorten
from bot.reports.rows import Row, share

# Groups differ by shape, and each shape has a character for captions and column heads.
_SHAPES = (("▲", 3), ("◆", 4), ("●", 20))


@dataclass(frozen=True, slots=True)
class Group:
    symbol: str
    corners: int
    name: str
    size: int | None
    means: dict[str, float]

    @property
    def name_and_size(self) -> str:
        return f"{self.name} (n={self.size})" if self.size else self.name

    def mean(self, row: Row, _: Translator) -> str | None:
        mean = self.means.get(row.score.id)
        if mean is None:
            return None
        # The mean of a whole-number score is seldom whole.
        return _.number(mean, row.score.decimals or int(mean != round(mean)))


def reference_groups(results: Results, rows: list[Row], _: Translator) -> list[Group]:
    return groups_with_means(results.instrument, [row.score for row in rows], _)


def groups_with_means(instrument: Instrument, scores: list[Score], _: Translator) -> list[Group]:
    relevant = [
        group
        for group in instrument.reference_groups
        if any(score.id in group.means for score in scores)
    ]
    groups = []
    for group, (symbol, corners) in zip(relevant, _SHAPES, strict=False):
        name = shorten(pick(group.name, _.language))
        groups.append(Group(symbol, corners, name, group.size, group.means))
    return groups


def legend(groups: list[Group], _: Translator) -> list[str]:
    keys = [f"{group.symbol} {group.name_and_size}" for group in groups]
    return [_("Published group means:"), *keys] if keys else []


def written_means(row: Row, groups: list[Group], _: Translator) -> str:
    return " ".join(f"{group.symbol} {mean}" for group in groups if (mean := group.mean(row, _)))


def bound_widths(rows: list[Row], style: Style, _: Translator) -> tuple[float, float]:
    """Find the room for the figures at each end, so that all bars start and end together."""
    if _share_a_scale(rows):  # It is drawn once, above the bars.
        return 0, 0
    bounds = [row.ends(row.bounds) for row in rows if row.bounds]
    low, high = (
        max((style.width(axis_figure(pair[end], _)) for pair in bounds), default=0)
        + style.size * 0.6
        for end in (0, 1)
    )
    return low, high


def draw_scale(drawing: Drawing, rows: list[Row], style: Style, _: Translator) -> None:
    """Say above the bars which end is the better one."""
    barred = [row for row in rows if row.bounds]
    if not barred or not all(row.score.direction for row in barred):
        return
    left, right = "← " + _("worse"), _("better") + " →"
    if _share_a_scale(rows) and (bounds := rows[0].bounds):
        worst, best = (axis_figure(end, _) for end in rows[0].ends(bounds))
        left, right = f"{worst} {left}", f"{right} {best}"
    drawing.label(left, drawing.margin, drawing.y, style)
    drawing.label(right, drawing.right, drawing.y, style, "right")
    drawing.y += style.line_height + 6


def _share_a_scale(rows: list[Row]) -> bool:
    return same_range(rows) and len({row.is_turned for row in rows}) == 1


def draw_bar(
    drawing: Drawing,
    row: Row,
    groups: list[Group],
    corner: Point,
    width: float,
    ends: tuple[float, float],
    style: Style,
    _: Translator,
) -> float:
    """Draw the bar from the worst score to the best, and return its lower edge."""
    x, top = corner
    if row.bounds is None:
        return top
    low, high = scale = row.ends(row.bounds)
    left, length = x + ends[0], width - sum(ends)
    gap, thickness = style.size * 0.6, style.size * 0.6
    if any(ends):
        drawing.label(axis_figure(low, _), left - gap, top, style, "right")
        drawing.label(axis_figure(high, _), left + length + gap, top, style)
    bar_top = top + (style.line_height - thickness) / 2
    drawing.box(left, bar_top, length, thickness, "faint")
    if row.latest.value is not None:
        # The worst score keeps a sliver, which tells it from a missing one.
        filled = max(length * share(row.latest.value, scale), thickness / 4)
        drawing.box(left, bar_top, filled, thickness, "accent")
    bottom, radius = top + style.line_height, style.size * 0.4
    marked: list[float] = []
    for group in groups:
        if (mean := group.means.get(row.score.id)) is not None:
            x = left + length * share(mean, scale)
            # Close means go below each other, so that neither is hidden.
            crowd = sum(abs(x - other) < 2 * radius for other in marked)
            y = bar_top + thickness + radius * (1 + 2 * crowd)
            drawing.mark((x, y), radius, "reference", group.corners)
            marked.append(x)
            bottom = max(bottom, y + radius)
    return bottom
