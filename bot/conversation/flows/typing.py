"""Typed text that is no command."""

from collections.abc import Callable
from datetime import datetime

from bot.conversation.buttons import Action, Verb, button, named_buttons, read_action, spoken
from bot.conversation.cards import Button, Card, column, fitted
from bot.conversation.flows import carers, settings
from bot.conversation.flows.answering import keep_working, submit
from bot.conversation.flows.changing import change_under_way
from bot.conversation.flows.crash import come_back, crash
from bot.conversation.flows.long_answers import add_piece, continued_question, expect_more
from bot.conversation.flows.presenting import ask_again, focused_seat, present, question_of
from bot.conversation.flows.safety import meet_distress
from bot.conversation.flows.sitting import rest
from bot.conversation.question import Question, written
from bot.conversation.screens.inputs import why_not_saved
from bot.conversation.screens.phrases import unread_notice
from bot.conversation.screens.question import (
    answer_or_button_card,
    confirmation_card,
    question_card,
)
from bot.conversation.state import SAME_BREATH, Awaiting
from bot.conversation.turn import Chat
from bot.protocol.records import Account, Seat
from bot.protocol.reminders import hold_reminders_today
from bot.protocol.tasks import Task, has_consented, tasks_of
from bot.study.calendar import local
from bot.study.translators import known_languages
from bot.typed.answers import Ambiguous, Reading, Refused, Understood, read_typed
from bot.typed.pleas import Plea, read_plea
from bot.typed.vocabulary import Vocabulary

_ECHO_ROOM = 80
_SHORTEST_SENTENCE = 3  # Words.
_ACROSS_A_CUT = 80  # Characters. A phrase of distress may be cut in two.

Tap = Callable[[Action], None]


def plea_in(chat: Chat, text: str, *, whole: bool = False) -> Plea:
    plea = read_plea(text, known_languages(chat.turn.study), whole=whole)
    is_resting = chat.account and chat.account.is_resting(chat.turn.now)
    return plea if is_resting else plea & ~Plea.RETURN


def typed(chat: Chat, account: Account, text: str, sent_at: datetime, tap: Tap) -> None:
    """Read text as what the card asks for, as one of its labels, or as a plea."""
    _ = chat.words
    seat = chat.seat_for(chat.screen.focus) or focused_seat(chat)
    chat.wrote_a_sentence = len(text.split()) >= _SHORTEST_SENTENCE
    if continued := continued_question(chat, text, sent_at):
        _as_next_piece(chat, seat, continued, text, sent_at)
    elif asking := _question_on_screen(chat, seat):
        task, question = asking
        shown_at = question.attempt.shown_at
        _at_question(chat, task, question, text, sent_at, tap)
        if question.item.type == "text":
            expect_more(question, text, sent_at, shown_at)
    elif action := _button_named(chat.screen.buttons, text):
        tap(action)
    elif plea := plea_in(chat, text):
        _heed(chat, seat, plea)
    elif chat.screen.awaiting in (Awaiting.LABEL, Awaiting.PLACE, Awaiting.TIME):
        _as_setting(chat, seat, text)
    else:
        chat.refuse(unread_notice(_))
        _stay(chat, seat)


def _stay(chat: Chat, seat: Seat) -> None:
    _ = chat.words
    if asking := _question_on_screen(chat, seat):
        ask_again(chat, asking[1])
    elif chat.screen.awaiting != Awaiting.NO_CARD or seat.account.is_resting(chat.turn.now):
        present(chat, seat)
    else:  # Whoever goes on writing after the help text must not be met with a question.
        chat.show(Card((), column(button(_("Continue"), Verb.CURRENT))), None, Awaiting.NO_CARD)


def _as_next_piece(
    chat: Chat, seat: Seat, question: Question, text: str, sent_at: datetime
) -> None:
    _, start = chat.words, len(str(question.earlier or ""))
    if add_piece(chat, question, text, sent_at):
        outcome = _("Your whole answer is saved.")
        text = str(question.earlier)[max(0, start - _ACROSS_A_CUT) :]
    else:
        outcome = _("The last part of that message was not saved.")
    if Plea.DISTRESS in (plea := plea_in(chat, text)):
        meet_distress(chat, plea, outcome)
    else:
        chat.notice, chat.offers_help = outcome, True
        _stay(chat, seat)


def _as_setting(chat: Chat, seat: Seat, text: str) -> None:
    chat.offers_help = chat.wrote_a_sentence
    if chat.screen.awaiting != Awaiting.LABEL:
        settings.typed_setting(chat, seat.account, text)
    elif seat.is_carer:
        carers.set_label(chat, seat, text)
    else:
        present(chat, seat)


def _heed(chat: Chat, seat: Seat, plea: Plea, extra: Button | None = None) -> None:
    _ = chat.words
    if Plea.DISTRESS in plea:
        meet_distress(chat, plea)
        return
    chat.offers_help = True
    if plea is Plea.RETURN:
        come_back(chat)
        present(chat, seat)
        return
    if chat.wrote_a_sentence:
        chat.notice = _("Nobody reads this chat.")
    hold_reminders_today(chat.turn, seat.account)
    if plea is Plea.CRASH:
        crash(chat, seat.account, extra)
    else:
        rest(chat, seat, extra)


def _question_on_screen(chat: Chat, seat: Seat) -> tuple[Task, Question] | None:
    if chat.screen.awaiting != Awaiting.ANSWER or chat.screen.focus != seat.participant.id:
        return None
    tasks = tasks_of(chat.turn, seat)[:1] if has_consented(chat.turn, seat) else []
    for task in tasks + change_under_way(chat, seat):
        # Typed text names no item. It counts only for the very question that this chat was shown.
        if (
            question := question_of(chat, seat, task)
        ) and seat.sitting.asked == question.attempt.key:
            return task, question
    return None


def _at_question(
    chat: Chat, task: Task, question: Question, text: str, sent_at: datetime, tap: Tap
) -> None:
    _, seat, item = chat.words, question.seat, question.item
    is_free_text = item.type == "text"
    today = local(chat.turn.now, seat.account.timezone).date()
    reading = read_typed(item, text, _.language, today, Vocabulary(_))
    # "I crashed after the shower" is an answer where any text can be one.
    plea = plea_in(chat, text, whole=is_free_text and isinstance(reading, Understood))
    action = _button_named(named_buttons(question_card(question)), text)
    is_early = _is_still_on_its_way(chat, question, sent_at)
    if Plea.DISTRESS in plea:
        _in_distress(chat, task, question, None if is_early else reading, plea_in(chat, text))
    elif is_early and not plea:
        chat.refuse(_("Not saved: it came before this question."))
        ask_again(chat, question)
    elif is_free_text and isinstance(reading, Understood) and (plea or action):
        # "Tired" and "Back" may be answers as well as wishes, so neither reading is lost.
        question.attempt.draft = [reading.value]
        save = question.button(_("Save that as my answer"), Verb.SAVE_DRAFT)
        if plea:
            _heed(chat, seat, plea, save)
        else:
            chat.show(answer_or_button_card(question, save, text), seat)
    elif not (is_early or isinstance(reading, Refused)):
        chat.offers_help = is_free_text and chat.wrote_a_sentence
        _answer(chat, task, question, reading)
    elif action:
        chat.offers_help = action.verb is Verb.HELP  # Typed, the word may mean either kind.
        tap(action)
    elif plea:
        _heed(chat, seat, plea)
    else:
        # A sticker or a voice note has no text, and is no empty message.
        chat.refuse(why_not_saved(question, reading) if text else unread_notice(_))
        ask_again(chat, question)


def _in_distress(
    chat: Chat, task: Task, question: Question, reading: Reading | None, plea: Plea
) -> None:
    """Send the help text, last. Words that the item asked for are kept as its answer."""
    _, step = chat.words, question.attempt.step
    # A number with such a word after it is no number that anyone meant to give.
    if isinstance(reading, Understood) and question.item.type in ("text", "choice", "multi"):
        chat.shows_cards = False
        submit(chat, task, question, reading.value)
    meet_distress(chat, plea, _("Your answer is saved.") if question.attempt.step != step else "")


def _is_still_on_its_way(chat: Chat, question: Question, sent_at: datetime) -> bool:
    """Spot an answer given again during an outage, which must not land on the next item."""
    waiting_since, composed_at = chat.turn.state.card_waiting_since, question.attempt.shown_at
    if waiting_since is None or composed_at is None or composed_at < waiting_since:
        return False
    return abs(sent_at - composed_at) > SAME_BREATH


def _answer(chat: Chat, task: Task, question: Question, reading: Understood | Ambiguous) -> None:
    _, seat = chat.words, question.seat
    if isinstance(reading, Ambiguous):
        keep_working(chat, question)
        chat.show(confirmation_card(question, reading.values), seat, Awaiting.ANSWER)
        return
    # Typing gets no toast, so the next card shows what was understood.
    answer = fitted(" ".join(written(question, reading.value).split()), _ECHO_ROOM)
    chat.notice = _("Previous answer: {answer}", answer=answer)
    submit(chat, task, question, reading.value)


def _button_named(buttons: list[Button], text: str) -> Action | None:
    """Find a button by its label, for those who dictate."""
    words = spoken(text)
    return next((read_action(data) for label, data in buttons if spoken(label) == words), None)
