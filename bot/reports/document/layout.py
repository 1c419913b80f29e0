"""The whole document: the first page, then each instrument in full, then treatments and crashes."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.document import pages, sentences
from bot.reports.document.answers import Answers
from bot.reports.document.first_page import first_page
from bot.reports.document.pages import MARGIN, SMALL, led_by, text
from bot.reports.document.scores import dated_table
from bot.reports.document.treatments import treatment_list
from bot.reports.document.trends import trend_blocks
from bot.reports.drawing import Drawing, Style
from bot.reports.occasions import closed, main_and_newer, shown_scores
from bot.reports.panels import period
from bot.reports.rows import score_rows

_SUBHEADING = Style(9.5, bold=True)


def document_pages(everything: list[Results], today: date, _: Translator) -> Iterator[Drawing]:
    """Lay out one page at a time, as years of results take megabytes while they are drawn."""
    later = (section for results in everything for section in _in_full(results, _))
    last = treatment_list(everything, _), _crashes(everything[0], _)
    sheets = chain(
        pages.on_pages([("", first_page(everything, today, _))]),
        pages.on_pages(chain(later, [("", each) for each in last])),
    )
    for number, page in enumerate(sheets, 1):
        place = _("Page {number}", number=number)
        page.y = pages.FOOT + 4
        page.label(f"{_.date(today)} · {place}", page.right, page.y, SMALL, "right")
        if number > 1:  # Printed pages can get separated.
            page.label(_("Name") + " " + "_" * 40, MARGIN, page.y, SMALL)
        page.y += SMALL.line_height
        yield page


def _in_full(results: Results, _: Translator) -> Iterator[tuple[str, list[Drawing]]]:
    name, (main, newer) = phrases.instrument_name(results, _), main_and_newer(results)
    scored, sections = closed(results), []
    if shown_scores(results.instrument) and scored.occasions:
        scale = " ".join([period(scored, _), *phrases.scale(score_rows(scored, _), _)])
        sections += [
            (_("{instrument}: scores by date", instrument=name), scale, dated_table(scored, _)),
            (_("{instrument} over time", instrument=name), "", trend_blocks(results, _)),
        ]
    for each in (main, *newer):
        standing = sentences.standing(each, _, is_newer=each is not main)
        how = sentences.circumstances(each.occasions[-1], _)
        day = _.date(each.occasions[-1].day)
        heading = _("{instrument}: all answers, {date}", instrument=name, date=day)
        sections.append((heading, f"{standing} {how}", Answers(each, _).in_full()))
    opening = pages.heading(sentences.full_name(results, _), 14)
    version = _("Questionnaire version {version}.", version=results.instrument.version)
    about = [sentences.source(results, _), version, *sentences.language_notes([results], _)]
    opening += text(" · ".join(filter(None, about)), SMALL)
    for heading, note, blocks in sections:
        if blocks:
            lead = [*opening, *text(heading, _SUBHEADING, 9), *text(note, SMALL)]
            yield _("{heading} (continued)", heading=heading), led_by(lead, blocks)
            opening = []


def _crashes(results: Results, _: Translator) -> list[Drawing]:
    lead = pages.heading(_("Reported crashes"), 14)
    lead += text(sentences.crash_meaning(results.crashes, _), SMALL)
    periods = (sentences.crash_period(each, _) for each in results.crashes)
    return led_by(lead, text(" • ".join(periods)))
