"""Turning a queued report into its message, from the data and the rights of this moment."""

from collections.abc import Callable
from functools import partial

from bot.conversation.cards import Card, File
from bot.conversation.effects import Envelope, SendNote, SendReport
from bot.conversation.screens.phrases import label_of
from bot.i18n import Translator
from bot.instruments.results import Results
from bot.protocol.access import may_see_scores, scores_are_shown
from bot.protocol.records import Seat
from bot.reports.mydata import my_data_file
from bot.reports.summary import summary_lines
from bot.storage.database.connection import Connection, snapshot
from bot.storage.turns import results
from bot.storage.turns.personal_data import personal_data
from bot.storage.turns.states import StoredState
from bot.study.model import Study
from bot.study.translators import translator_for

Drawing = Callable[[], SendNote | File]


def prepare_report(db: Connection, study: Study, envelope: Envelope) -> Drawing | None:
    """Read what a report needs. The slow part is returned, to run on another thread."""
    report = envelope.message
    with snapshot(db):
        stored = StoredState(db)
        stored.load_chat(envelope.chat_id)
        account = stored.state.account_of(envelope.chat_id)
        if account is None or not isinstance(report, SendReport):
            return None
        words, seats = translator_for(study, account.language), stored.state.seats_of(account)
        if report.kind == "mydata":
            data = personal_data(db, study, seats)
            return partial(my_data_file, data, words, scores_withheld=not study.file.show_scores)
        seat = next((each for each in seats if each.participant.id == envelope.about), None)
        found = _results(db, study, seat, report.attempt) if seat and report.attempt else None
    return partial(_draw, report, found, words) if found else None


def _results(db: Connection, study: Study, seat: Seat, attempt: int) -> Results | None:
    version = results.version_of(db, seat.participant.id, attempt)
    if version is None or not scores_are_shown(study, seat.account):
        return None
    instrument = study.versions[version]
    may_see = partial(may_see_scores, seat.role, instrument)
    occasions = results.occasions(
        db, seat.participant.id, instrument, attempt, seat.account.timezone, may_see
    )
    about = label_of(translator_for(study, seat.account.language), seat) if seat.is_carer else None
    return Results(instrument, occasions, about) if occasions else None


def _draw(report: SendReport, found: Results, words: Translator) -> SendNote | File:
    # Imported here: the picture and PDF libraries take memory that many studies never need.
    if report.kind == "chart":
        from bot.reports.chart import chart

        return chart(found, words)
    if report.kind == "trend":
        from bot.reports.trend import trend

        return trend(found, words)
    if report.kind == "pdf":
        from bot.reports.pdf import doctor_page

        return doctor_page(found, words)
    return SendNote(Card(summary_lines(found, words), report.rows))
