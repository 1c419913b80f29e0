"""The pictures and the PDF, as functions that can be named without loading their libraries."""

from datetime import date

from bot.conversation.cards import File
from bot.conversation.effects import SendNote
from bot.i18n import Translator
from bot.instruments.results import Results


def document(everything: list[Results], today: date, words: Translator, code: str = "") -> File:
    from bot.reports import pdf

    return pdf.document(everything, today, words, code)


def chart(found: Results, words: Translator) -> SendNote | File:
    from bot.reports import chart

    return chart.chart(found, words)


def trend(found: Results, words: Translator) -> SendNote | File:
    from bot.reports import trend

    return trend.trend(found, words)
