"""Storing an answer, and moving on from it."""

from dataclasses import replace
from datetime import timedelta

from bot.conversation.cards import Card, paragraphs
from bot.conversation.flows import changing
from bot.conversation.flows.finishing import finish
from bot.conversation.flows.presenting import ask_again, present
from bot.conversation.flows.sitting import keep_sitting, pause_if_due
from bot.conversation.question import Question
from bot.conversation.screens.phrases import about_line
from bot.conversation.turn import Chat
from bot.instruments.model import Item, Value, pick
from bot.instruments.routing import broken_rule
from bot.protocol.addresses import channel_of
from bot.protocol.answers.progress import current_item
from bot.protocol.facts import AnswerGiven
from bot.protocol.records import SITTING_GAP, Respondent
from bot.protocol.tasks import Task
from bot.protocol.visits.waves import note_answer

_TIMES_KEPT = 20


def submit(chat: Chat, task: Task, question: Question, value: Value | None) -> None:
    """Take an answer, or a skip when `value` is None."""
    attempt, item = question.attempt, question.item
    keep_working(chat, question)
    if rule := broken_rule(task.instrument, attempt.answers | {item.id: value}, item.id):
        chat.notice = pick(rule.message, chat.words.language)
        ask_again(chat, question)
        return
    if item.id not in attempt.answers or attempt.answers[item.id] != value:
        if attempt.status == "open":
            _count_effort(chat, task, question)
            _store(chat, question, as_given(question, value))
        else:
            changing.store_change(chat, question, as_given(question, value))
        attempt.note_aids(*question.seat.sitting.aids)
        _send_support(chat, question, value)
    _count_card(chat, question)
    move_on(chat, task, question)


def submit_confirmed(chat: Chat, task: Task, question: Question, items: list[Item]) -> None:
    """Store "cannot" for each of the items that one card listed."""
    keep_working(chat, question)
    _count_effort(chat, task, question)
    for each in (replace(question, item=item) for item in items):
        answer = as_given(each, each.item.cannot)
        _store(chat, each, replace(answer, previous_shown=True, confirmed=True))
        _send_support(chat, each, answer.value)
    question.attempt.note_aids(*question.seat.sitting.aids, "confirmed")
    _count_card(chat, question)
    move_on(chat, task, question)
    question.attempt.just_confirmed = [item.id for item in items]


def _count_card(chat: Chat, question: Question) -> None:
    seat, attempt = question.seat, question.attempt
    seat.account.answered_at = chat.turn.now
    seat.sitting.stem_read = question.stem_mark or seat.sitting.stem_read
    if attempt.revisiting is None:
        seat.sitting.burst_left = max(0, seat.sitting.burst_left - 1)
        if attempt.reviewed is not None and question.item.id not in attempt.reviewed:
            attempt.reviewed.append(question.item.id)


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
    # After Back from a confirmed list, its items come again one by one.
    attempt.ask_each = [each for each in attempt.ask_each if each != question.item.id]
    attempt.move_to(next((each for each in attempt.ask_each if each in attempt.answers), None))
    progress = task.progress()
    attempt.abandoned = sorted(progress.abandoned)
    if current_item(attempt, progress):
        pause_if_due(chat, seat)
    elif not progress.skipped or attempt.reviewed is not None:
        finish(chat, seat, task, attempt)
        return
    present(chat, seat)


def _count_effort(chat: Chat, task: Task, question: Question) -> None:
    """Note the sitting, the day and the time that a card of an open attempt took."""
    turn, seat, attempt = chat.turn, question.seat, question.attempt
    sitting, day_of = seat.sitting, seat.participant.day_of
    # A participant and a carer who take turns are in one sitting.
    is_after_gap = (
        not attempt.last_answer_at or abs(turn.now - attempt.last_answer_at) >= SITTING_GAP
    )
    if attempt.sitting_at != sitting.began_at:
        attempt.sittings, attempt.sitting_at = attempt.sittings + is_after_gap, sitting.began_at
    attempt.note_respondent(_respondent(question))
    note_answer(turn, seat, task, attempt)
    days = day_of(turn.now) - day_of(attempt.started_at or turn.now)
    attempt.days_spanned = max(attempt.days_spanned, days.days + 1)
    if attempt.shown_at and timedelta() <= (took := turn.now - attempt.shown_at) < SITTING_GAP:
        attempt.active_ms += took // timedelta(milliseconds=1)
        if question.item.type == "choice":  # Typing is slow for everyone, and no sign of tiring.
            sitting.answer_seconds = [*sitting.answer_seconds, took.seconds][-_TIMES_KEPT:]
            sitting.timed_answers += 1


def _store(chat: Chat, question: Question, answer: AnswerGiven) -> None:
    question.attempt.answers[answer.item] = answer.value
    chat.turn.record(answer)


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
        card="short" if question.is_short else attempt.card,
        previous_shown="previous_shown" in question.seat.sitting.aids,
        by_carer=question.seat.is_carer,
        channel=channel_of(question.seat.account.address),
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
