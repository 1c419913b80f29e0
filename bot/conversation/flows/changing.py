"""Changing an answer after its questionnaire has closed."""

from itertools import groupby

from bot.conversation.flows.finishing import sum_up
from bot.conversation.flows.presenting import ask_again, present
from bot.conversation.question import Question
from bot.conversation.screens.changes import domains_card, questions_card
from bot.conversation.summaries import remove_summaries
from bot.conversation.turn import Chat
from bot.instruments.model import Item
from bot.protocol.answers.attempts import correct
from bot.protocol.answers.progress import answered_last, progress_of
from bot.protocol.facts import AnswerGiven
from bot.protocol.people.access import may_change
from bot.protocol.records import Attempt, Seat
from bot.protocol.tasks import Task, pinned
from bot.protocol.timeline import catch_up


def begin(chat: Chat, seat: Seat, number: int, on_note: int) -> None:
    if on_note:  # It stays as it is until an answer has changed.
        chat.tapped_a_card = False
    show_domains(chat, seat, number, 0)


def show_domains(chat: Chat, seat: Seat, number: int, page: int) -> None:
    if attempt := _changeable(chat, seat, number):
        instrument, domains = pinned(chat.turn, attempt), _domains(chat, attempt)
        last = answered_last(attempt, progress_of(instrument, attempt)) or domains[-1][-1]
        chat.show(domains_card(chat.words, seat, instrument, attempt, domains, last, page), seat)


def show_questions(chat: Chat, seat: Seat, number: int, domain: int, page: int) -> None:
    if attempt := _changeable(chat, seat, number):
        domains = _domains(chat, attempt)
        items = domains[domain % len(domains)]
        questions = [_question(chat, seat, attempt, each) for each in items]
        if len(questions) == 1:
            _ask(chat, questions[0])
        else:
            chat.show(questions_card(questions, domain, page), seat)


def show_question(chat: Chat, seat: Seat, number: int, position: int) -> None:
    if attempt := _changeable(chat, seat, number):
        positions = pinned(chat.turn, attempt).positions
        for item in (each for domain in _domains(chat, attempt) for each in domain):
            if positions[item.id] == position:
                _ask(chat, _question(chat, seat, attempt, item))
                return
        present(chat, seat, repeat=True)


def change_under_way(chat: Chat, seat: Seat) -> list[Task]:
    """List the closed attempt whose question this role was last shown, if it is to be answered."""
    return [
        Task(pinned(chat.turn, attempt), None, attempt, attempt.finish_by)
        for attempt in seat.participant.attempts
        if attempt.revisiting and attempt.key == seat.sitting.asked
        if may_change(chat.turn, seat, attempt)
    ]


def store_change(chat: Chat, question: Question, answer: AnswerGiven) -> None:
    seat, attempt = question.seat, question.attempt
    correct(chat.turn, seat.participant, attempt, answer)
    # Whoever stops before the questions that this brings out gets the new summary later.
    seat.participant.hold_news(seat.role, attempt)
    remove_summaries(chat.turn, seat.participant, attempt.number)


def go_on(chat: Chat, question: Question) -> None:
    """Ask what the change has brought out of hiding, or else end it."""
    _, seat, attempt = chat.words, question.seat, question.attempt
    if attempt.follow_ups:
        _ask(chat, _question(chat, seat, attempt, question.instrument.item(attempt.follow_ups[0])))
        return
    attempt.move_to(None)
    if attempt.number in seat.reminders.unreported:
        seat.reminders.unreported.remove(attempt.number)
        catch_up(chat.turn, seat.participant)
        sum_up(chat, seat, attempt, _("The answer is changed."))
    else:
        chat.notice = _("Nothing was changed.")
        present(chat, seat)


def _changeable(chat: Chat, seat: Seat, number: int) -> Attempt | None:
    _ = chat.words
    for attempt in seat.participant.attempts_among([number]):
        if may_change(chat.turn, seat, attempt):
            return attempt
    chat.toast(_("These answers can no longer be changed."))
    if chat.tapped_a_card:
        present(chat, seat, repeat=True)
    return None


def _domains(chat: Chat, attempt: Attempt) -> list[list[Item]]:
    """Group the questions that were reached. A change is no way to go on past the deadline."""
    instrument = pinned(chat.turn, attempt)
    questions = progress_of(instrument, attempt).questions
    reached = [each for each in questions if each.id in (*attempt.answers, *attempt.follow_ups)]
    if instrument.adaptive:  # An adaptive form goes back and forth between sections.
        sections = [item.section for item in reached]
        reached.sort(key=lambda item: sections.index(item.section))
    return [list(items) for _section, items in groupby(reached, lambda item: item.section)]


def _question(chat: Chat, seat: Seat, attempt: Attempt, item: Item) -> Question:
    instrument = pinned(chat.turn, attempt)
    return Question(chat.words, seat, instrument, attempt, progress_of(instrument, attempt), item)


def _ask(chat: Chat, question: Question) -> None:
    question.attempt.move_to(question.item.id)
    question.seat.account.answered_at = chat.turn.now  # So that no reminder breaks in.
    if not question.seat.sitting.is_on(chat.turn.now):
        question.seat.sitting.stem_read = None
    ask_again(chat, question)
