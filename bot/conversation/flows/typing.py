"""Typed text that is no command."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta

from bot.conversation.buttons import Action, Verb, read_action
from bot.conversation.cards import fitted
from bot.conversation.flows import carers, settings
from bot.conversation.flows.answering import submit
from bot.conversation.flows.presenting import current_card, focused_seat, present, question_of
from bot.conversation.flows.sitting import keep_sitting, rest
from bot.conversation.question import Question, written
from bot.conversation.screens.inputs import typing_hint
from bot.conversation.screens.question import confirmation_card
from bot.conversation.state import Account, Awaiting, Seat
from bot.conversation.tasks import Task, has_consented, tasks_of
from bot.conversation.turn import Chat
from bot.i18n import Translator
from bot.instruments.typed import Ambiguous, Refused, Understood, read_typed
from bot.study.calendar import local

_LONGEST_REST_PLEA = 8  # Words. In a longer text, "rest" is likely to mean something else.
_SAME_BREATH = timedelta(seconds=5)
_ECHO_ROOM = 80


def typed(
    chat: Chat, account: Account, text: str, sent_at: datetime, tap: Callable[[Action], None]
) -> None:
    """Read text as what the card asks for, as a button's label, or as a wish to rest."""
    _ = chat.words
    seat = chat.seat_for(account.focus) or focused_seat(chat)
    words = re.findall(r"\w+", text.casefold())
    pleads = len(words) <= _LONGEST_REST_PLEA and not _rest_words(chat).isdisjoint(words)
    asking = _question_on_screen(chat, seat)
    if asking and _is_for_an_unseen_card(account, sent_at) and not pleads:
        return
    if asking and asking[1].item.type == "text" and text.strip():
        _free_text(chat, *asking, text, is_rest_word=pleads and len(words) <= 2)
    elif asking and _answer(chat, *asking, text):
        pass
    elif pleads:
        rest(chat, seat)
    elif account.awaiting == Awaiting.LABEL and seat.is_carer:
        carers.set_label(chat, seat, text)
    elif account.awaiting in (Awaiting.PLACE, Awaiting.TIME):
        settings.typed_setting(chat, account, text)
    elif action := _button_named(chat, seat, words):
        tap(action)
    else:
        chat.lead = _hint(_, asking[1] if asking else None)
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


def _is_for_an_unseen_card(account: Account, sent_at: datetime) -> bool:
    """Spot an answer typed again during an outage, which must not land on the next item."""
    queued_at = account.card_queued_at
    return queued_at is not None and abs(sent_at - queued_at) > _SAME_BREATH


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


def _free_text(chat: Chat, task: Task, question: Question, text: str, is_rest_word: bool) -> None:
    _ = chat.words
    if is_rest_word:
        # "Tired" may be the answer as well as the plea, so neither is lost.
        question.attempt.draft = [text.strip()]
        rest(chat, question.seat, question.button(_("Save that as my answer"), Verb.SAVE_DRAFT))
    elif not _answer(chat, task, question, text):
        chat.lead = _("That is too long to save. Please shorten it.")
        present(chat, question.seat)


def _button_named(chat: Chat, seat: Seat, words: list[str]) -> Action | None:
    """Find a button of the current card by its label, for those who dictate."""
    if not words or words[0].isdigit():
        return None
    card, _awaiting = current_card(chat, seat)
    for row in card.rows:
        for each in row:
            action = read_action(each.data)
            label = re.findall(r"\w+", each.label.partition("·")[0].casefold())
            if label == words and action and action.verb is not Verb.CHOOSE:
                return action
    return None


def _hint(_: Translator, question: Question | None) -> str:
    if question is None:
        return _("Nobody reads this chat. Use the buttons, or see /help.")
    if question.item.options:
        return _("Not saved. Tap an answer.")
    return _("Not saved.") + " " + typing_hint(_, question.item)


def _rest_words(chat: Chat) -> set[str]:
    _ = chat.words
    # Translators: any words that mean "I need to stop", with spaces between.
    translated = _("tired exhausted stop pause rest break")
    return {"tired", "stop", "pause", "rest", *translated.casefold().split()}
