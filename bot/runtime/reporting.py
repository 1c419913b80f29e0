"""Turning a queued report into its message, from the data and the rights of this moment."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Card, File, column, paragraphs
from bot.conversation.effects import Envelope, SendNote, SendReport
from bot.conversation.summaries import earlier_button
from bot.i18n import Translator
from bot.instruments.results import Results
from bot.protocol.people.access import scores_are_shown
from bot.reports import on_demand
from bot.reports.occasions import up_to
from bot.reports.summary import dates_card, earlier_results, summary_lines
from bot.reports.workbook import my_data_file, my_workbook
from bot.runtime.report_data import ReportData
from bot.storage.database.connection import Connection, snapshot
from bot.storage.turns.personal_data import personal_data
from bot.storage.turns.states import StoredState
from bot.study.calendar import local
from bot.study.model import Study
from bot.study.translators import translator_for

Drawing = Callable[[], SendNote | File]


def prepare_report(
    db: Connection, study: Study, envelope: Envelope[object], now: datetime
) -> SendNote | Drawing | None:
    """Read what a report needs. Text is made at once, and a file is left for another process."""
    report = envelope.message
    with snapshot(db):
        stored = StoredState(db)
        account = stored.load_account(envelope.address)
        if account is None or not isinstance(report, SendReport):
            return None
        words, seats = translator_for(study, account.language), stored.state.seats_of(account)
        if report.kind == "mydata":
            data = personal_data(db, study, seats)
            return partial(my_data_file, data, words, scores_withheld=not study.file.show_scores)
        if report.kind == "workbook":
            return partial(my_workbook, personal_data(db, study, seats), study.versions, words)
        seat = next((each for each in seats if each.participant.id == envelope.about), None)
        if seat is None or not scores_are_shown(study, account):
            return None
        visible = ReportData(db, study, seat, now)
        if report.kind == "pdf":
            everything, today = visible.for_document(), local(now, account.timezone).date()
            return partial(on_demand.document, everything, today, words) if everything else None
        found = visible.history(report.attempt or 0)
        return _about_one_attempt(report, visible, found, words) if found else None


def _about_one_attempt(
    report: SendReport, visible: ReportData, history: Results, words: Translator
) -> SendNote | Drawing:
    who = visible.seat.participant.id
    if report.kind == "trend":  # It runs until today, whichever summary has the button.
        return partial(on_demand.trend, history, words)
    found = up_to(history, [each.number for each in history.occasions].index(report.attempt or 0))
    if report.kind == "chart":
        return partial(on_demand.chart, found, words)
    if report.kind == "dates":
        return SendNote(dates_card(found, who, words))
    way_back = (earlier_button(words, who, found.occasions[-1].number),)
    rows = tuple(row for row in report.rows if row != way_back or earlier_results(found))
    return SendNote(Card(summary_lines(visible.for_summary(found), words), rows))


def failure_note(db: Connection, study: Study, envelope: Envelope[object]) -> SendNote | None:
    account, report = StoredState(db).load_account(envelope.address), envelope.message
    if account is None or not isinstance(report, SendReport):
        return None
    _ = translator_for(study, account.language)
    if envelope.about is None:
        again = button(_("Try again"), Verb.MY_DATA)
    else:
        which = envelope.about, report.kind, report.attempt or 0
        again = button(_("Try again"), Verb.REPORT, *which)
    return SendNote(Card(paragraphs(_("That could not be made.")), column(again)))
