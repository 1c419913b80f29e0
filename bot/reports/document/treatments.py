"""The treatments in the document: the latest in a line, and each with the results around it."""

from bot.conversation.screens.treatments import in_words
from bot.i18n import Translator
from bot.instruments.results import Results
from bot.reports import phrases
from bot.reports.document import pages
from bot.reports.document.pages import BOLD, SMALL, led_by, run_in, text
from bot.reports.drawing import Drawing
from bot.reports.occasions import closed
from bot.reports.rows import score_rows
from bot.reports.treatments import before_and_after, headline_rows, latest, no_proof

_ON_THE_FIRST_PAGE = 4


def latest_treatments(results: Results, _: Translator) -> list[Drawing]:
    numbered = latest(results)[-_ON_THE_FIRST_PAGE:]
    entries = " ".join(f"({number}) {in_words(each, _)}." for number, each in numbered)
    rest = _("The later pages list every treatment, with the results before and after.")
    return run_in(_("Treatments") + ":", f"{entries} {rest}") if entries else []


def treatment_list(everything: list[Results], _: Translator) -> list[Drawing]:
    scored = [each for each in map(closed, everything) if each.occasions]
    rows = [(each, score_rows(each, _)) for each in scored]
    blocks = []
    for number, treatment in enumerate(everything[0].treatments, 1):
        figures = [
            part
            for results, its in rows
            for row in headline_rows(its) or its
            for part in text(
                f"{phrases.instrument_name(results, _)}, {row.name}. "
                + before_and_after(results, row, treatment, _)
            )
        ]
        heading = text(f"{number}. {in_words(treatment, _)}", BOLD, 5)
        blocks += led_by(heading, figures) or heading
    return led_by([*pages.heading(_("Treatments"), 14), *text(no_proof(_), SMALL)], blocks)
