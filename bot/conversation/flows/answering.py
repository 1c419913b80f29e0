"""Storing an answer, and moving on from it."""

from datetime import timedelta

from bot.conversation.cards import Card, paragraphs
from bot.conversation.flows import changing
from bot.conversation.flows.finishing import finish
from bot.conversation.flows.presenting import ask_again, present
from bot.conversation.flows.sitting import keep_sitting, pause_if_due
from bot.conversation.question import Question
from bot.conversation.screens.phrases import about_line
from bot.conversation.turn import Chat
from bot.instruments.model import Value, pick
from bot.instruments.routing import broken_rule
from bot.protocol.answers.progress import current_item
from bot.protocol.facts import AnswerGiven
from bot.protocol.records import SITTING_GAP, Respondent
from bot.protocol.tasks import Task
from bot.protocol.visits.waves import start_finish_window
from bot.study.calendar import local

_TIMES_KEPT = 20


def submit(chat: Chat, task: Task, question: Question, value: Value | None) -> None:
    """Take an answer, or a skip when `value` is None."""
    seat, attempt, item = question.seat, question.attempt, question.item
    keep_working(chat, question)
    if rule := broken_rule(task.instrument, attempt.answers | {item.id: value}, item.id):
        chat.notice = pick(rule.message, chat.words.language)
        ask_again(chat, question)
        return
    seat.account.answered_at = chat.turn.now
    seat.sitting.stem_read = question.stem_mark or seat.sitting.stem_read
    if item.id not in attempt.answers or attempt.answers[item.id] != value:
        if attempt.status == "open":
            _store(chat, task, question, value)
        else:
            changing.store_change(chat, question, as_given(question, value))
        _send_support(chat, question, value)
    if attempt.revisiting is None:
        seat.sitting.burst_left = max(0, seat.sitting.burst_left - 1)
        if attempt.reviewed is not None and item.id not in attempt.reviewed:
            attempt.reviewed.append(item.id)
    move_on(chat, task, question)


def keep_working(chat: Chat, question: Question) -> None:
    """Note a tap on a question. Changing a closed attempt starts no sitting, and ends no crash."""
    if question.attempt.status == "open":
        question.seat.reminders.put_offs = 0
        keep_sitting(chat, question.seat)


def move_on(chat: Chat, task: Task, question: Question) -> None:
    seat, attempt = question.seat, question.attempt
    if attempt.status != "open":
        changing.go_on(chat, question)
        return
    attempt.move_to(None)
    progress = task.progress()
    attempt.abandoned = sorted(progress.abandoned)
    if current_item(attempt, progress):
        pause_if_due(chat, seat)
    elif not progress.skipped or attempt.reviewed is not None:
        finish(chat, seat, task, attempt)
        return
    present(chat, seat)


def _store(chat: Chat, task: Task, question: Question, value: Value | None) -> None:
    turn, seat, attempt = chat.turn, question.seat, question.attempt
    sitting, zone = seat.sitting, seat.participant.timezone
    if attempt.started_at is None:
        attempt.started_at = turn.now
        start_finish_window(turn, seat.participant, task, attempt)
    # A participant and a carer who take turns are in one sitting.
    is_after_gap = (
        not attempt.last_answer_at or abs(turn.now - attempt.last_answer_at) >= SITTING_GAP
    )
    if attempt.sitting_at != sitting.began_at:
        attempt.sittings, attempt.sitting_at = attempt.sittings + is_after_gap, sitting.began_at
    respondent = _respondent(question)
    if respondent not in attempt.respondents:
        attempt.respondents.append(respondent)
    attempt.last_answer_at = turn.now
    if task.wave and task.wave.closes_at and (turn.as_of or turn.now) > task.wave.closes_at:
        task.wave.in_window = False  # A sitting is never cut off, even by a hard end.
    days = local(turn.now, zone).date() - local(attempt.started_at, zone).date()
    attempt.days_spanned = max(attempt.days_spanned, days.days + 1)
    if attempt.shown_at and timedelta() <= (took := turn.now - attempt.shown_at) < SITTING_GAP:
        attempt.active_ms += took // timedelta(milliseconds=1)
        if question.item.type == "choice":  # Typing is slow for everyone, and no sign of tiring.
            sitting.answer_seconds = [*sitting.answer_seconds, took.seconds][-_TIMES_KEPT:]
            sitting.timed_answers += 1
    attempt.answers[question.item.id] = value
    turn.record(as_given(question, value))


def as_given(question: Question, value: Value | None) -> AnswerGiven:
    attempt = question.attempt
    return AnswerGiven(
        participant_id=attempt.participant_id,
        attempt=attempt.number,
        item=question.item.id,
        value=value,
        respondent=_respondent(question),
        language=question.language,
        sitting=attempt.sittings,
        energy=question.seat.sitting.energy if attempt.status == "open" else None,
        shown_at=attempt.shown_at,
        card=attempt.card,
    )


def _respondent(question: Question) -> Respondent:
    seat = question.seat
    if not seat.is_carer:
        return "assisted" if seat.account.helped else "self"
    if question.instrument.respondent == "proxy":
        return "proxy"
    return seat.role.answers_as or "assisted"


def _send_support(chat: Chat, question: Question, value: Value | None) -> None:
    codes = value if isinstance(value, list) else [value]
    texts = dict.fromkeys(
        pick(option.support, chat.words.language)
        for option in question.item.options
        if option.support and option.code in codes
    )
    if texts:
        chat.note(Card(paragraphs(about_line(chat.words, question.seat), *texts)), question.seat)
