"""Working out which card is current. It follows from the stored state alone."""

from bot.conversation.cards import Card
from bot.conversation.question import Question
from bot.conversation.screens.carers import label_card
from bot.conversation.screens.consent import renewal_card
from bot.conversation.screens.pacing import (
    introduction_card,
    opening_card,
    respondent_card,
    rest_card,
    untold,
)
from bot.conversation.screens.question import question_card, review_card
from bot.conversation.screens.standing import (
    carer_suggestion,
    crash_card,
    end_card,
    idle_card,
    should_suggest_carer,
)
from bot.conversation.state import Awaiting, Seat
from bot.conversation.stems import lacks_stem
from bot.conversation.summaries import report_closed
from bot.conversation.tasks import Task, attempt_for, current_item, has_consented, tasks_of
from bot.conversation.turn import Chat


def focused_seat(chat: Chat) -> Seat:
    """Choose whom the next card is about: the same person, unless only another has work."""
    focus = chat.account.focus if chat.account else None
    seats = sorted(chat.seats, key=lambda seat: seat.participant.id != focus)
    if len(seats) == 1:
        return seats[0]
    return next((seat for seat in seats if tasks_of(chat.turn, seat)), seats[0])


def present(chat: Chat, seat: Seat | None = None, *, repeat: bool = False) -> None:
    if not chat.shows_cards:  # Working a card out marks it as shown.
        return
    seat = seat or focused_seat(chat)
    if report_closed(chat.turn, seat):
        chat.buried, repeat = True, False
    card, awaiting = current_card(chat, seat)
    chat.show(card, seat, awaiting, repeat=repeat)


def current_card(chat: Chat, seat: Seat) -> tuple[Card, Awaiting]:
    turn, role = chat.turn, seat.role
    if seat.account.is_resting(turn.now):
        return crash_card(turn, seat.account), Awaiting.NOTHING
    if not has_consented(turn, seat):
        return renewal_card(turn, seat), Awaiting.NOTHING
    if seat.is_carer and role.label is None:
        return label_card(turn, seat), Awaiting.LABEL
    tasks = tasks_of(turn, seat)
    if not tasks:
        return closing_card(chat, seat), Awaiting.NOTHING
    if role.in_sitting(turn.now) and role.paused:
        return rest_card(turn, seat, tasks), Awaiting.NOTHING
    if not role.in_sitting(turn.now) or role.energy is None:
        return opening_card(turn, seat, tasks), Awaiting.NOTHING
    return _card_in_burst(chat, seat, tasks[0])


def closing_card(chat: Chat, seat: Seat, *, just_finished: bool = False) -> Card:
    if seat.participant.status == "finished":
        return end_card(chat.turn, seat)
    if should_suggest_carer(chat.turn, seat):
        return carer_suggestion(chat.turn, seat, just_finished=just_finished)
    return idle_card(chat.turn, seat, just_finished=just_finished)


def question_of(chat: Chat, seat: Seat, task: Task) -> Question | None:
    """Find the question that a task stands at."""
    if task.attempt is None:
        return None
    progress = task.progress()
    item = current_item(task.attempt, progress)
    if item is None:
        return None
    return Question(chat.words, seat, task.instrument, task.attempt, progress, item)


def _card_in_burst(chat: Chat, seat: Seat, task: Task) -> tuple[Card, Awaiting]:
    turn, instrument = chat.turn, task.instrument
    if seat.is_carer and instrument.respondent == "self" and seat.role.answers_as is None:
        return respondent_card(turn, seat), Awaiting.NOTHING
    if untold(chat.words, seat, instrument) or lacks_stem(turn, seat, task):
        return introduction_card(turn, seat, task), Awaiting.NOTHING
    attempt = attempt_for(turn, seat.participant, task)
    task = Task(instrument, task.wave, attempt, task.deadline)
    question = question_of(chat, seat, task)
    if question is None:
        return review_card(
            chat.words, seat, attempt, len(task.progress().skipped)
        ), Awaiting.NOTHING
    attempt.shown_at, seat.role.asked = attempt.shown_at or turn.now, question.key
    attempt.card = turn.study.file.pacing.cards
    return question_card(question, recalls=not chat.just_introduced), Awaiting.ANSWER
