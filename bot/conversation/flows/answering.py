"""Storing an answer, and moving on from it."""

from datetime import timedelta
from itertools import takewhile
from statistics import median

from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import AnswerGiven
from bot.conversation.flows.presenting import closing_card, present
from bot.conversation.flows.results import send_summaries
from bot.conversation.flows.sitting import keep_sitting
from bot.conversation.nudging import plan_reminder
from bot.conversation.question import Question
from bot.conversation.screens.phrases import about_line, names
from bot.conversation.state import SITTING_GAP, Respondent, Role, Seat
from bot.conversation.tasks import Task, current_item, tasks_of
from bot.conversation.turn import Chat
from bot.conversation.waves import close, note_the_end, start_finish_window
from bot.instruments.model import Value, pick
from bot.instruments.routing import broken_rule
from bot.study.calendar import local

_TIMES_KEPT = 20
_TIMES_FOR_USUAL = 4
_SLOW_RUN = 3


def submit(chat: Chat, task: Task, question: Question, value: Value | None) -> None:
    """Take an answer, or a skip when `value` is None."""
    seat, attempt, item = question.seat, question.attempt, question.item
    keep_sitting(chat, seat)
    if rule := broken_rule(task.instrument, attempt.answers | {item.id: value}, item.id):
        chat.notice = pick(rule.message, chat.words.language)
        present(chat, seat)
        return
    seat.account.answered_at = chat.turn.now
    seat.role.stem_read = question.stem_mark or seat.role.stem_read
    if item.id not in attempt.answers or attempt.answers[item.id] != value:
        _store(chat, task, question, value)
        _send_support(chat, question, value)
    if attempt.revisiting is None:
        seat.role.burst_left = max(0, seat.role.burst_left - 1)
    if attempt.reviewed is not None and item.id not in attempt.reviewed:
        attempt.reviewed.append(item.id)
    move_on(chat, task, question)


def move_on(chat: Chat, task: Task, question: Question) -> None:
    seat, attempt = question.seat, question.attempt
    attempt.step += 1
    attempt.revisiting = attempt.draft = attempt.shown_at = None
    progress = task.progress()
    attempt.abandoned = sorted(progress.abandoned)
    if current_item(attempt, progress):
        _pause_if_due(chat, seat)
    elif not progress.skipped or attempt.reviewed is not None:
        finish(chat, seat, task)
        return
    present(chat, seat)


def finish(chat: Chat, seat: Seat, task: Task) -> None:
    turn, _ = chat.turn, chat.words
    last_notes = takewhile(lambda item: not item.is_question, reversed(task.progress().shown))
    closing_words = [pick(note.text, _.language) for note in last_notes][::-1]
    close(turn, seat.participant, task)
    for role in seat.participant.roles.values():  # A carer may have finished for the participant.
        if not tasks_of(turn, each := turn.state.seat(role)):
            plan_reminder(turn, each, None, 0)
    note_the_end(turn, seat.participant)
    if not tasks_of(turn, seat):
        seat.role.energy = None
        card = closing_card(chat, seat, just_finished=True)
        chat.show(Card(paragraphs(*closing_words, card.lines), card.rows), seat)
        send_summaries(chat, seat, task)
        return
    saved = _("{name} is saved.", name=names(_, [task.instrument]))
    card = Card(paragraphs(about_line(_, seat), *closing_words, saved))
    if chat.tapped:
        chat.show(card, seat)
    else:
        chat.note(Card(paragraphs(card.lines, chat.notice)), seat)
        chat.notice = ""
    send_summaries(chat, seat, task)
    chat.buried = True
    _pause_if_due(chat, seat)
    if tasks_of(turn, seat)[0].instrument.id == task.instrument.id:
        seat.role.paused = True  # Its next wave is open already, but not for this sitting.
    present(chat, seat)


def _store(chat: Chat, task: Task, question: Question, value: Value | None) -> None:
    turn, seat, attempt = chat.turn, question.seat, question.attempt
    role, zone = seat.role, seat.participant.timezone
    if attempt.started_at is None:
        attempt.started_at = turn.now
        start_finish_window(turn, seat.participant, task, attempt)
    # A participant and a carer who take turns are in one sitting.
    is_after_gap = (
        not attempt.last_answer_at or abs(turn.now - attempt.last_answer_at) >= SITTING_GAP
    )
    if attempt.sitting_at != role.sitting_at:
        attempt.sittings, attempt.sitting_at = attempt.sittings + is_after_gap, role.sitting_at
    respondent = _respondent(question)
    if respondent not in attempt.respondents:
        attempt.respondents.append(respondent)
    attempt.last_answer_at = turn.now
    days = local(turn.now, zone).date() - local(attempt.started_at, zone).date()
    attempt.days_spanned = max(attempt.days_spanned, days.days + 1)
    if attempt.shown_at and timedelta() <= (took := turn.now - attempt.shown_at) < SITTING_GAP:
        attempt.active_ms += took // timedelta(milliseconds=1)
        if question.item.type == "choice":  # Typing is slow for everyone, and no sign of tiring.
            role.answer_seconds = [*role.answer_seconds, took.seconds][-_TIMES_KEPT:]
            role.sitting_answers += 1
    attempt.answers[question.item.id] = value
    turn.record(
        AnswerGiven(
            participant_id=attempt.participant_id,
            attempt=attempt.number,
            item=question.item.id,
            value=value,
            respondent=respondent,
            language=question.language,
            sitting=attempt.sittings,
            energy=role.energy,
            shown_at=attempt.shown_at,
            card=attempt.card,
        )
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


def _pause_if_due(chat: Chat, seat: Seat) -> None:
    role = seat.role
    if role.energy is None or role.paused:
        return
    if role.burst_left == 0:
        role.paused = True
    elif not role.rest_offered and _is_tiring(role):
        role.paused = role.rest_offered = True
        _ = chat.words
        chat.notice = _("This may be a good place to stop.")


def _is_tiring(role: Role) -> bool:
    """Say whether the last answers of this sitting each took far longer than is usual."""
    usual, recent = role.answer_seconds[:-_SLOW_RUN], role.answer_seconds[-_SLOW_RUN:]
    if role.sitting_answers < _SLOW_RUN or len(usual) < _TIMES_FOR_USUAL:
        return False
    typical = median(usual)
    return min(recent) > max(3 * typical, typical + 15)
