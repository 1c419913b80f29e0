"""Measure and wrap text in the shipped font."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from threading import Lock

from PIL import ImageFont

LINE_HEIGHT = 1.25  # In font sizes, as is the baseline's distance from the top of a line.
BASELINE = 0.97
_MEASURED_AT = 1000
_UNSEEN = ("Cc", "Cf")
_measuring = Lock()  # A FreeType face serves one thread at a time.


def font_file(bold: bool) -> Path:
    return Path(__file__).with_name("fonts") / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


def load_font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(bold), size, layout_engine=ImageFont.Layout.BASIC)


def printable(text: str) -> str:
    """Join letters to their accents, and drop control characters, which would be drawn as boxes."""
    kept = (each for each in text if each.isspace() or unicodedata.category(each) not in _UNSEEN)
    return " ".join(unicodedata.normalize("NFC", "".join(kept)).split())


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Measure without kerning, which the PDF does not use."""
    return size * sum(_advance(character, bold) for character in text)


def wrap(text: str, width: float, size: float, bold: bool, most_lines: int | None) -> list[str]:
    """Break text into lines. What does not fit in `most_lines` ends in an ellipsis."""
    rest = printable(text)
    lines: list[str] = []
    while rest:
        end = _fitting(rest, width, size, bold)
        if end < len(rest) and len(lines) + 1 == most_lines:
            end = _fitting(rest, width - text_width("…", size, bold), size, bold)
            return [*lines, f"{rest[:end].rstrip()}…"]
        if end < len(rest):
            after_space = rest.rfind(" ", 0, end + 1) + 1
            end = after_space or max(rest.rfind(sign, 0, end) for sign in "/-") + 1 or end
        lines.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return lines


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    """Count the characters that fit: at least one, so that wrapping always ends."""
    for count, character in enumerate(text):
        width -= size * _advance(character, bold)
        if width < -1e-6:
            return max(count, 1)
    return len(text)


@lru_cache(maxsize=2048)
def _advance(character: str, bold: bool) -> float:
    with _measuring:
        return _measuring_font(bold).getlength(character) / _MEASURED_AT


@cache
def _measuring_font(bold: bool) -> ImageFont.FreeTypeFont:
    return load_font(_MEASURED_AT, bold)
