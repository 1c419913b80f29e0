"""Typed text that is no command."""

import re
from collections.abc import Callable
from datetime import datetime

from bot.conversation.buttons import Action, Verb, named_buttons, read_action, spoken
from bot.conversation.cards import Button, fitted
from bot.conversation.flows import carers, settings
from bot.conversation.flows.answering import submit
from bot.conversation.flows.presenting import focused_seat, present, question_of
from bot.conversation.flows.sitting import keep_sitting, rest
from bot.conversation.question import Question, written
from bot.conversation.screens.inputs import typing_hint
from bot.conversation.screens.question import (
    answer_or_button_card,
    confirmation_card,
    question_card,
)
from bot.conversation.state import SAME_BREATH, Account, Awaiting, Seat
from bot.conversation.tasks import Task, has_consented, tasks_of
from bot.conversation.turn import Chat
from bot.instruments.typed import Ambiguous, Refused, Understood, read_typed
from bot.study.calendar import local

_LONGEST_REST_PLEA = 6  # Words. In a longer text, "rest" is likely to mean something else.
_ECHO_ROOM = 80

Tap = Callable[[Action], None]


def typed(chat: Chat, account: Account, text: str, sent_at: datetime, tap: Tap) -> None:
    """Read text as what the card asks for, as one of its labels, or as a wish to rest."""
    _ = chat.words
    seat = chat.seat_for(account.focus) or focused_seat(chat)
    if asking := _question_on_screen(chat, seat):
        _at_question(chat, *asking, text, sent_at, tap)
    elif action := _button_named(account.buttons, text):
        tap(action)
    elif _pleads_for_rest(chat, text):
        rest(chat, seat)
    elif account.awaiting == Awaiting.LABEL and seat.is_carer:
        carers.set_label(chat, seat, text)
    elif account.awaiting in (Awaiting.PLACE, Awaiting.TIME):
        settings.typed_setting(chat, account, text)
    else:
        chat.lead = _("Not saved. Nobody reads this chat. Use the buttons, or see /help.")
        present(chat, seat)


def _question_on_screen(chat: Chat, seat: Seat) -> tuple[Task, Question] | None:
    account = seat.account
    if account.awaiting != Awaiting.ANSWER or account.focus != seat.participant.id:
        return None
    tasks = tasks_of(chat.turn, seat) if has_consented(chat.turn, seat) else []
    question = question_of(chat, seat, tasks[0]) if tasks else None
    # Typed text names no item. It counts only for the very question that this chat was shown.
    if question and seat.role.asked == question.key:
        return tasks[0], question
    return None


def _at_question(
    chat: Chat, task: Task, question: Question, text: str, sent_at: datetime, tap: Tap
) -> None:
    _, seat, item = chat.words, question.seat, question.item
    action = _button_named(named_buttons(question_card(question)), text)
    pleads = _pleads_for_rest(chat, text)
    if _is_still_on_its_way(chat, question, sent_at) and not pleads:
        chat.lead = _("That came before this question, so it was not saved.")
        present(chat, seat)
    elif item.type == "text" and (pleads or action):
        # "Tired" and "Back" may be answers as well as wishes, so neither reading is lost.
        question.attempt.draft = [text.strip()]
        save = question.button(_("Save that as my answer"), Verb.SAVE_DRAFT)
        if pleads:
            rest(chat, seat, save)
        else:
            chat.show(answer_or_button_card(question, save, text), seat)
    elif _answer(chat, task, question, text):
        pass
    elif action:
        tap(action)
    elif pleads:
        rest(chat, seat)
    else:
        chat.lead = _hint(question, text)
        present(chat, seat)


def _is_still_on_its_way(chat: Chat, question: Question, sent_at: datetime) -> bool:
    """Spot an answer given again during an outage, which must not land on the next item."""
    waiting_since, composed_at = chat.turn.state.card_waiting_since, question.attempt.shown_at
    if waiting_since is None or composed_at is None or composed_at < waiting_since:
        return False
    return abs(sent_at - composed_at) > SAME_BREATH


def _answer(chat: Chat, task: Task, question: Question, text: str) -> bool:
    _, seat = chat.words, question.seat
    today = local(chat.turn.now, seat.account.timezone).date()
    match read_typed(question.item, text, _.language, today):
        case Understood(value):
            # Typing gets no toast, so the next card shows what was understood.
            chat.lead = "✓ " + fitted(written(question, value), _ECHO_ROOM)
            submit(chat, task, question, value)
        case Ambiguous(readings):
            keep_sitting(chat, seat)
            chat.show(confirmation_card(question, readings), seat, Awaiting.ANSWER)
        case Refused():
            return False
    return True


def _button_named(buttons: list[Button], text: str) -> Action | None:
    """Find a button by its label, for those who dictate."""
    words = spoken(text)
    return next((read_action(data) for label, data in buttons if spoken(label) == words), None)


def _hint(question: Question, text: str) -> str:
    _ = question.words
    if question.item.options:
        return _("Not saved. Tap an answer.")
    if question.item.type == "text" and text.strip():
        return _("That is too long to save. Please shorten it.")
    return _("Not saved.") + " " + typing_hint(_, question.item)


def _pleads_for_rest(chat: Chat, text: str) -> bool:
    _ = chat.words
    # Translators: any words that mean "I need to stop", with spaces between.
    translated = _("tired exhausted stop pause rest break")
    rest_words = {"tired", "stop", "pause", "rest", *translated.casefold().split()}
    words = re.findall(r"\w+", text.casefold())
    return len(words) <= _LONGEST_REST_PLEA and not rest_words.isdisjoint(words)
