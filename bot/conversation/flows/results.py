"""/results, and the buttons under a summary."""

from functools import partial

from bot.conversation.buttons import Verb, button
from bot.conversation.cards import Card, column, fitted, paragraphs
from bot.conversation.effects import ReportKind, SendReport
from bot.conversation.screens.phrases import about_line, label_of, scores_on_permission
from bot.conversation.summaries import PICTURES, send_summary
from bot.conversation.turn import Chat, ChatTurn
from bot.instruments.model import Instrument, pick
from bot.protocol.people.access import could_show_scores, may_see_scores, scores_are_shown
from bot.protocol.records import Account, Seat

_DRAWN: tuple[ReportKind, ...] = (*PICTURES, "dates")


def show_results(chat: Chat, account: Account) -> None:
    turn, _ = chat.turn, chat.words
    found = [(seat, *result) for seat in chat.seats for result in _results(turn, seat)]
    if len(found) == 1:
        send_summary(turn, found[0][0], found[0][1], offer_earlier=True)
    elif found:
        choices = []
        for seat, _attempt, instrument in found:
            name = pick(instrument.name, _.language)
            label = f"{label_of(_, seat)}: {name}" if seat.is_carer else name
            choices.append(button(fitted(label), Verb.RESULTS, seat.participant.id, instrument.id))
        chat.note(Card(paragraphs(_("Which results?")), column(*choices)))
    elif (own := chat.own_seat) and _has_document(turn, own):
        text = _("The results so far are your carer's ratings. The PDF has them.")
        pdf = button(_("PDF"), Verb.REPORT, own.participant.id, "pdf", 0)
        chat.note(Card(paragraphs(text), column(pdf)), own)
    elif cared_for := next(filter(partial(could_show_scores, turn.study), chat.seats), None):
        why, declaring = scores_on_permission(_, cared_for)
        chat.show(Card(paragraphs(about_line(_, cared_for), why), column(declaring)), cared_for)
    else:
        chat.note(Card(paragraphs(_why_none(chat, account))))


def show_result(chat: Chat, seat: Seat, instrument_id: str) -> None:
    for attempt, instrument in _results(chat.turn, seat):
        if instrument.id == instrument_id:
            send_summary(chat.turn, seat, attempt, offer_earlier=True)
            return
    chat.toast(_why_none(chat, seat.account))


def send_latest_summaries(chat: Chat, seat: Seat) -> None:
    for attempt, _instrument in _results(chat.turn, seat):
        send_summary(chat.turn, seat, attempt, offer_earlier=True)


def send_report(chat: Chat, seat: Seat, kind: str, attempt: int) -> None:
    """Queue what a button asks for. The right to see that attempt is checked as it is drawn."""
    drawn = next((each for each in _DRAWN if each == kind), None)
    has_results = bool(_results(chat.turn, seat))
    if kind == "summary" and has_results:
        send_summary(chat.turn, seat, attempt)
    elif drawn and (has_results or (drawn == "pdf" and _has_document(chat.turn, seat))):
        chat.send(SendReport(drawn, attempt), seat)
    else:
        chat.toast(_why_none(chat, seat.account))


def _has_document(turn: ChatTurn, seat: Seat) -> bool:
    """A participant with no summary may still have a carer's ratings."""
    has_ratings = any(track.result_attempt for track in seat.participant.tracks.values())
    return has_ratings and not seat.is_carer and scores_are_shown(turn.study, seat.account)


def _results(turn: ChatTurn, seat: Seat) -> list[tuple[int, Instrument]]:
    """List each instrument's latest attempt with scores, where this role may see it."""
    found = []
    if scores_are_shown(turn.study, seat.account):
        for track in seat.participant.tracks.values():
            if track.result_attempt and track.result_version and track.result_started_at:
                instrument = turn.study.versions[track.instrument, track.result_version]
                if may_see_scores(seat.role, instrument, track.result_started_at):
                    found.append((track.result_attempt, instrument))
    return found


def _why_none(chat: Chat, account: Account) -> str:
    _ = chat.words
    if not chat.turn.study.file.show_scores:
        return _("This study does not show scores.")
    if not account.show_scores:
        return _("Scores are hidden. You can show them in /settings.")
    return _("There are no results to show yet.")
