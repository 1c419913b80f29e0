"""The page for a doctor, as a PDF."""

import io
from functools import cache
from threading import Lock

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from bot.conversation.cards import File
from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.drawing import Drawing, Tone
from bot.reports.page import A4_HEIGHT, A4_WIDTH, circumstances, disclaimer, page_drawing
from bot.reports.rows import Row, score_rows
from bot.reports.typeface import BASELINE, font_file, printable

# These stay apart on a black-and-white printer.
LIGHT: dict[Tone, str] = {
    "paper": "#ffffff",
    "ink": "#1a1a1a",
    "muted": "#555555",
    "faint": "#dadada",
    "accent": "#35607f",
    "reference": "#333333",
}
_writing = Lock()  # reportlab's fonts are shared by all documents, and hold a read position.


def doctor_page(results: Results, _: Translator) -> File:
    rows = score_rows(results, _)
    caption = phrases.fitted_caption(rows, lambda shown: _caption(results, shown, rows, _))
    document = _to_pdf(page_drawing(results, _), phrases.dated_heading(results, _), _.language)
    return File("document", phrases.file_name(results, ".pdf"), document, caption)


def _caption(results: Results, shown: list[Row], rows: list[Row], _: Translator) -> list[str]:
    heading = _("{instrument}: a page for a doctor", instrument=phrases.instrument_name(results, _))
    scores = [
        f"{row.name}{phrases.own_scale(row, rows, _)}: {phrases.figure(row, _)}" for row in shown
    ]
    opening = [heading, *phrases.about(results, _), *circumstances(results, _)]
    opening += phrases.scale(rows, _)
    return [*opening, "", *scores, "", *phrases.footnotes(shown, rows, _), disclaimer(_)]


def _to_pdf(drawing: Drawing, title: str, language: str) -> bytes:
    output = io.BytesIO()
    with _writing:
        # Invariant: no time stamp, so the same results give the same file.
        canvas = Canvas(
            output, (A4_WIDTH, A4_HEIGHT), invariant=1, lang=language, initialFontName=_font(False)
        )
        canvas.setTitle(printable(title))
        canvas.setAuthor("")
        canvas.setSubject("")
        canvas.setCreator("pacebot")
        for polygon in drawing.polygons:
            first, *others = ((x, A4_HEIGHT - y) for x, y in polygon.points)
            path = canvas.beginPath()
            path.moveTo(*first)
            for point in others:
                path.lineTo(*point)
            path.close()
            canvas.setFillColor(LIGHT[polygon.tone])
            canvas.drawPath(path, stroke=0, fill=1)
        for label in drawing.labels:
            style = label.style
            canvas.setFillColor(LIGHT[style.tone])
            canvas.setFont(_font(style.bold), style.size)
            canvas.drawString(label.left, A4_HEIGHT - label.top - style.size * BASELINE, label.text)
        canvas.save()
    return output.getvalue()


@cache
def _font(bold: bool) -> str:
    file = font_file(bold)
    pdfmetrics.registerFont(TTFont(file.stem, str(file)))
    return file.stem
