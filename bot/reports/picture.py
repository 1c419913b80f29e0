"""A drawing as a dark PNG for a phone."""

import io
import math
from threading import Lock

from PIL import Image, ImageDraw

from bot.reports.drawing import Drawing, Polygon, Style, Tone
from bot.reports.typeface import BASELINE, load_font

# No white and little blue, for eyes that light hurts. Text still has a contrast above 4.5 to 1.
DARK: dict[Tone, str] = {
    "paper": "#141311",
    "ink": "#bdb6a8",
    "muted": "#948e82",
    "faint": "#3f3b35",
    "shade": "#2b2420",
    "accent": "#a98852",
    "reference": "#87a09a",
}
HEADING = Style(15, bold=True)
BODY = Style(13)
NOTE = Style(12, "muted")
MOST_ROWS = 12  # Telegram shrinks a taller picture until it cannot be read.
_PIXELS_PER_POINT = 2  # Half the memory of 3, and Telegram scales photos down anyway.
_SMOOTHING = 3
# One bitmap at a time. The allocator still keeps some memory per thread, so paint on only one.
_painting = Lock()


def phone_drawing(heading: str, notes: list[str]) -> Drawing:
    """Start a drawing as wide as a phone, so that a point in it is about a point on screen."""
    drawing = Drawing(width=360, margin=16, y=16)
    drawing.paragraphs([heading], HEADING)
    drawing.paragraphs(notes, NOTE)
    drawing.y += 10
    return drawing


def to_png(drawing: Drawing) -> bytes:
    scale = _PIXELS_PER_POINT
    size = round(drawing.width * scale), round(drawing.height * scale)
    output = io.BytesIO()
    with _painting, Image.new("RGB", size, DARK["paper"]) as image:
        for polygon in drawing.polygons:
            _paint(image, polygon)
        styles = {label.style for label in drawing.labels}
        fonts = {style: load_font(style.size * scale, style.bold) for style in styles}
        pen = ImageDraw.Draw(image)
        for label in drawing.labels:
            style = label.style
            start = label.left * scale, (label.top + style.size * BASELINE) * scale
            pen.text(start, label.text, DARK[style.tone], fonts[style], anchor="ls")
        image.save(output, "PNG", compress_level=3)
    return output.getvalue()


def _paint(image: Image.Image, polygon: Polygon) -> None:
    """Smooth the edges through an enlarged mask of this shape alone, not of the whole page."""
    xs = [x * _PIXELS_PER_POINT for x, _y in polygon.points]
    ys = [y * _PIXELS_PER_POINT for _x, y in polygon.points]
    left, top = math.floor(min(xs)), math.floor(min(ys))
    width, height = math.ceil(max(xs)) - left + 1, math.ceil(max(ys)) - top + 1
    mask = Image.new("L", (width * _SMOOTHING, height * _SMOOTHING))
    points = [
        ((x - left) * _SMOOTHING, (y - top) * _SMOOTHING) for x, y in zip(xs, ys, strict=True)
    ]
    ImageDraw.Draw(mask).polygon(points, fill=255)
    image.paste(DARK[polygon.tone], (left, top), mask.reduce(_SMOOTHING))
