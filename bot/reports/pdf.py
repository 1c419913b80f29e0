"""The document for a doctor, as a PDF."""

import io
from collections.abc import Iterable
from datetime import date
from functools import cache
from threading import Lock

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from bot.conversation.cards import File
from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.document.layout import document_pages
from bot.reports.document.pages import A4_HEIGHT, A4_WIDTH, BOLD, MARGIN
from bot.reports.drawing import Drawing, Tone
from bot.reports.occasions import main_and_newer
from bot.reports.typeface import BASELINE, font_file, printable

# These stay apart on a black-and-white printer.
LIGHT: dict[Tone, str] = {
    "paper": "#ffffff",
    "ink": "#1a1a1a",
    "muted": "#484848",
    "faint": "#b4b4b4",
    "shade": "#dcdcdc",
    "tint": "#ececec",
    "accent": "#24465f",
    "reference": "#333333",
}
_MOST_IN_CAPTION = 5
_writing = Lock()  # reportlab's fonts are shared by all documents, and hold a read position.


def document(everything: list[Results], today: date, _: Translator, code: str = "") -> File:
    """Staff handle many people's documents, so theirs has the `code` on every page."""
    title = _("Reported health and daily function") + f" · {_.date(today)}"

    def with_code(page: Drawing) -> Drawing:
        if code:
            page.label(printable(code), MARGIN, MARGIN / 2, BOLD)
        return page

    content = to_pdf(map(with_code, document_pages(everything, today, _)), title, _.language)
    name = f"pacebot-{today.isoformat()}.pdf"  # With no label in it, since files get passed on.
    return File("document", name, content, _caption(everything, _))


def _caption(everything: list[Results], _: Translator) -> str:
    dated = [phrases.dated_heading(main_and_newer(each)[0], _) for each in everything]
    opening = _("For a doctor or an assessor. The first page stands alone.")
    by_hand = _("Write the name and date of birth on it by hand.")
    lines = [opening, *phrases.about(everything[0], _), "", *dated[:_MOST_IN_CAPTION]]
    return "\n".join([*lines, *["…"] * (len(dated) > _MOST_IN_CAPTION), "", by_hand])


def to_pdf(pages: Iterable[Drawing], title: str, language: str) -> bytes:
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
        for page in pages:
            _paint(canvas, page)
            canvas.showPage()
        canvas.save()
    return output.getvalue()


def _paint(canvas: Canvas, page: Drawing) -> None:
    for polygon in page.polygons:
        first, *others = ((x, A4_HEIGHT - y) for x, y in polygon.points)
        path = canvas.beginPath()
        path.moveTo(*first)
        for point in others:
            path.lineTo(*point)
        path.close()
        canvas.setFillColor(LIGHT[polygon.tone])
        canvas.drawPath(path, stroke=0, fill=1)
    for label in page.labels:
        style = label.style
        canvas.setFillColor(LIGHT[style.tone])
        canvas.setFont(_font(style.bold), style.size)
        canvas.drawString(label.left, A4_HEIGHT - label.top - style.size * BASELINE, label.text)


@cache
def _font(bold: bool) -> str:
    file = font_file(bold)
    pdfmetrics.registerFont(TTFont(file.stem, str(file)))
    return file.stem
