"""Working out which card is current. It follows from the stored state alone."""

from bot.conversation.cards import Card, column
from bot.conversation.question import Question, is_short, lacks_stem, note_other_stem
from bot.conversation.screens.carers import label_card
from bot.conversation.screens.changes import change_button
from bot.conversation.screens.consent import renewal_card
from bot.conversation.screens.mail import mail_offer
from bot.conversation.screens.pacing import (
    introduction_card,
    opening_card,
    respondent_card,
    rest_card,
    untold,
)
from bot.conversation.screens.question import question_card, review_card, still_so_card
from bot.conversation.screens.standing import (
    carer_suggestion,
    crash_card,
    end_card,
    idle_card,
    locked_card,
    should_suggest_carer,
)
from bot.conversation.state import Awaiting
from bot.conversation.summaries import report_closed
from bot.conversation.turn import Chat
from bot.protocol.answers.last_time import previous_answer, to_confirm
from bot.protocol.answers.progress import current_item
from bot.protocol.people.access import gets_summary, may_change
from bot.protocol.records import Aid, Seat
from bot.protocol.tasks import Task, attempt_for, has_consented, open_to, tasks_of


def focused_seat(chat: Chat) -> Seat:
    """Choose whom the next card is about: the same person, unless only another has work."""
    focus = chat.screen.focus
    seats = sorted(chat.seats, key=lambda seat: seat.participant.id != focus)
    if len(seats) == 1:
        return seats[0]
    with_work = (seat for work in (tasks_of, open_to) for seat in seats if work(chat.turn, seat))
    return next(with_work, seats[0])


def present(chat: Chat, seat: Seat | None = None, *, repeat: bool = False) -> None:
    if not chat.shows_cards:  # Working a card out marks it as shown.
        return
    seat = seat or focused_seat(chat)
    # Scores are no reply to what may have been distress.
    if report_closed(chat.turn, seat, with_summaries=not chat.wrote_a_sentence):
        repeat = False
    card, awaiting = current_card(chat, seat)
    chat.show(card, seat, awaiting, repeat=repeat)


def ask_again(chat: Chat, question: Question) -> None:
    """Show the same question again, even if its attempt has closed and is being changed."""
    if question.attempt.status == "open":
        present(chat, question.seat)
    else:
        chat.show(asking(chat, question), question.seat, Awaiting.ANSWER)


def current_card(chat: Chat, seat: Seat) -> tuple[Card, Awaiting]:
    turn, sitting = chat.turn, seat.sitting
    if turn.is_locked:
        return locked_card(turn, chat.words, has_joined=True), Awaiting.NOTHING
    if seat.account.is_resting(turn.now):
        return crash_card(turn, seat.account), Awaiting.NOTHING
    if not has_consented(turn, seat):
        return renewal_card(turn, seat), Awaiting.NOTHING
    if seat.is_carer and seat.role.label is None:
        return label_card(turn, seat), Awaiting.LABEL
    tasks = tasks_of(turn, seat)
    if not tasks:
        return closing_card(chat, seat), Awaiting.NOTHING
    if sitting.is_on(turn.now) and sitting.paused:
        return rest_card(turn, seat, tasks), Awaiting.NOTHING
    if not sitting.is_on(turn.now) or sitting.energy is None:
        return opening_card(turn, seat, tasks), Awaiting.NOTHING
    return _card_in_burst(chat, seat, tasks[0])


def closing_card(chat: Chat, seat: Seat, *, just_finished: bool = False) -> Card:
    turn = chat.turn
    if seat.participant.status == "finished":
        card = end_card(turn, seat)
    elif should_suggest_carer(turn, seat):
        card = carer_suggestion(turn, seat, just_finished=just_finished)
    else:
        card = idle_card(turn, seat, just_finished=just_finished)
    recent = [each for each in seat.participant.attempts if may_change(turn, seat, each)]
    latest = max(recent, key=lambda each: each.closed_at or turn.now, default=None)
    change = None
    if latest and not gets_summary(turn, seat, latest):
        change = change_button(chat.words, latest, on_note=False)
    is_over = seat.participant.status == "finished"
    offer = None if is_over else mail_offer(turn, seat.account)
    return Card(card.lines, (*card.rows, *column(change, offer)), "" if is_over else "pause")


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
    attempt = attempt_for(seat.participant, task)
    task = Task(instrument, task.wave, attempt, task.deadline)
    question = question_of(chat, seat, task)
    if question is None:
        skipped = len(task.progress().skipped)
        return review_card(chat.words, seat, attempt, skipped), Awaiting.NOTHING
    if items := to_confirm(turn, seat, instrument, attempt, question.item):
        _note_as_shown(chat, question, "previous_shown")
        return still_so_card(question, items), Awaiting.NOTHING
    return asking(chat, question), Awaiting.ANSWER


def asking(
    chat: Chat, question: Question, page: int | None = None, *, with_key: bool = False
) -> Card:
    turn = chat.turn
    previous = previous_answer(turn, question.seat, question.attempt, question.item)
    _note_as_shown(chat, question, None if previous is None else "previous_shown")
    # The card was read a moment ago, and now needs its room for the notice or the key.
    was_read = chat.just_introduced or (turn.is_compact and chat.has_refused)
    previous = None if chat.has_refused or with_key else previous
    card = question_card(question, page, recalls=not was_read, previous=previous, with_key=with_key)
    return Card(card.lines, card.rows, "prose" if question.item.type == "text" else "answer")


def _note_as_shown(chat: Chat, question: Question, aid: Aid | None) -> None:
    """Keep how the question looked, as a setting may change before it is answered."""
    turn, seat, attempt = chat.turn, question.seat, question.attempt
    attempt.shown_at, attempt.card = attempt.shown_at or turn.now, turn.study.file.pacing.cards
    seat.sitting.asked, seat.sitting.aids = attempt.key, [aid] if aid else []
    if is_short(turn, seat, attempt.instrument):
        seat.sitting.aids.append("short_cards")
    if question.instrument.adaptive:
        note_other_stem(seat, question.instrument.id, question.item)
