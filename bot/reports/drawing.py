"""A page as labels and polygons, which the PNG and the PDF both know how to paint.

Lengths are in points, from the top left corner.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from bot.reports.typeface import LINE_HEIGHT, text_width, wrap

# What a colour is for. Each medium has its own palette.
Tone = Literal["paper", "ink", "muted", "faint", "shade", "tint", "accent", "reference"]
Point = tuple[float, float]
Align = Literal["left", "right"]


@dataclass(frozen=True, slots=True)
class Style:
    size: float
    tone: Tone = "ink"
    bold: bool = False

    @property
    def line_height(self) -> float:
        return self.size * LINE_HEIGHT

    def width(self, text: str) -> float:
        return text_width(text, self.size, self.bold)

    def wrap(self, text: str, width: float, most_lines: int | None = None) -> list[str]:
        return wrap(text, width, self.size, self.bold, most_lines)


@dataclass(frozen=True, slots=True)
class Label:
    text: str
    left: float
    top: float
    style: Style


@dataclass(frozen=True, slots=True)
class Polygon:
    points: tuple[Point, ...]
    tone: Tone


@dataclass(slots=True)
class Drawing:
    """Filled from the top down: `y` is where the next block goes."""

    width: float
    margin: float
    y: float
    polygons: list[Polygon] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    @property
    def right(self) -> float:
        return self.width - self.margin

    @property
    def inner_width(self) -> float:
        return self.width - 2 * self.margin

    @property
    def height(self) -> float:
        return self.y + self.margin

    def label(self, text: str, x: float, top: float, style: Style, align: Align = "left") -> None:
        left = x - style.width(text) if align == "right" else x
        self.labels.append(Label(text, left, top, style))

    def lines(
        self, lines: list[str], x: float, top: float, style: Style, align: Align = "left"
    ) -> float:
        """Write lines below each other, and return where they end."""
        for line in lines:
            self.label(line, x, top, style, align)
            top += style.line_height
        return top

    def paragraphs(self, texts: Iterable[str], style: Style, most_lines: int | None = 3) -> None:
        for text in texts:
            lines = style.wrap(text, self.inner_width, most_lines)
            self.y = self.lines(lines, self.margin, self.y, style) + style.size * 0.15

    def add(self, block: "Drawing") -> None:
        """Put a block that was drawn from y = 0 below what is here."""
        down = self.y
        self.labels += [replace(each, top=each.top + down) for each in block.labels]
        self.polygons += [
            Polygon(tuple((x, y + down) for x, y in each.points), each.tone)
            for each in block.polygons
        ]
        self.y += block.y

    def box(self, left: float, top: float, width: float, height: float, tone: Tone) -> None:
        right, bottom = left + width, top + height
        corners = ((left, top), (right, top), (right, bottom), (left, bottom))
        self.polygons.append(Polygon(corners, tone))

    def stroke(self, start: Point, end: Point, thickness: float, tone: Tone) -> None:
        (x1, y1), (x2, y2) = start, end
        angle = math.atan2(y2 - y1, x2 - x1)
        dx, dy = -math.sin(angle) * thickness / 2, math.cos(angle) * thickness / 2
        corners = ((x1 + dx, y1 + dy), (x2 + dx, y2 + dy), (x2 - dx, y2 - dy), (x1 - dx, y1 - dy))
        self.polygons.append(Polygon(corners, tone))

    def mark(self, centre: Point, radius: float, tone: Tone, corners: int = 20) -> None:
        """Draw a regular polygon with a corner at the top. With many corners it is a dot."""
        x, y = centre
        angles = (math.tau * corner / corners for corner in range(corners))
        points = tuple((x + radius * math.sin(a), y - radius * math.cos(a)) for a in angles)
        self.polygons.append(Polygon(points, tone))
