"""Typed text that is no command. A sentence never changes anything by itself.

In this order: an exact answer is stored, plain distress gets the help text, and a message that is
a request as a whole is obeyed. Anything else is refused, with buttons for help and for silence.
"""

from collections.abc import Callable
from datetime import datetime

from bot.conversation.buttons import (
    Action,
    Verb,
    button,
    help_button,
    named_buttons,
    quiet_button,
    read_action,
    spoken,
)
from bot.conversation.cards import Button, Card, column
from bot.conversation.flows import carers, mail, settings, treatments
from bot.conversation.flows.answering import submit
from bot.conversation.flows.changing import change_under_way
from bot.conversation.flows.crash import come_back, crash
from bot.conversation.flows.long_answers import (
    add_piece,
    continued_question,
    expect_more,
    text_so_far,
)
from bot.conversation.flows.presenting import ask_again, focused_seat, present, question_of
from bot.conversation.flows.safety import NEEDS_HELP, meet_distress
from bot.conversation.flows.sitting import rest
from bot.conversation.question import Question
from bot.conversation.screens.inputs import why_not_saved
from bot.conversation.screens.phrases import unread_notice
from bot.conversation.screens.question import (
    answer_or_button_card,
    confirmation_card,
    early_answer_card,
    echoed,
    question_card,
)
from bot.conversation.state import DATING_ERROR, Awaiting
from bot.conversation.turn import Chat
from bot.instruments.model import Value
from bot.protocol.people.reminders import hold_reminders_today
from bot.protocol.records import Account, Attempt, Seat
from bot.protocol.tasks import Task, has_consented, tasks_of
from bot.study.calendar import local
from bot.study.translators import known_languages
from bot.typed.answers import Ambiguous, Understood, read_typed
from bot.typed.intents import Intent, read_intent
from bot.typed.vocabulary import Vocabulary

_SHORTEST_SENTENCE = 3  # Words.
_ACROSS_A_CUT = 80  # Characters. A phrase of distress may be cut in two.

Tap = Callable[[Action], None]


def intent_of(chat: Chat, text: str) -> Intent | None:
    _ = chat.words
    labels = {help_button(_).label: Intent.HELP, quiet_button(_).label: Intent.SILENCE}
    by_label = (intent for label, intent in labels.items() if spoken(label) == spoken(text))
    intent = next(by_label, None) or read_intent(text, known_languages(chat.turn.study))
    is_resting = chat.account and chat.account.is_resting(chat.turn.now)
    return None if intent is Intent.RETURN and not is_resting else intent


def return_to_question(chat: Chat, back: str) -> None:
    """Text that names a question which is still open answers it, though a reminder came since."""
    action = read_action(back)
    if not (action and action.verb is Verb.BACK):
        return
    who, number, step, _position = map(int, action.arguments)
    seat = chat.seat_for(who)
    if seat and (attempt := seat.participant.open_attempt(number)) and attempt.step == step:
        chat.screen.focus, chat.screen.awaiting = who, Awaiting.ANSWER
        seat.sitting.asked, chat.unseen_since = attempt.key, None


def typed(chat: Chat, account: Account, text: str, sent_at: datetime, tap: Tap) -> None:
    """Read text as what the card asks for, as one of its labels, or as a request."""
    _ = chat.words
    seat = chat.seat_for(chat.screen.focus) or focused_seat(chat)
    chat.offers_help = True  # Only an exact answer goes without the button.
    chat.wrote_a_sentence = len(text.split()) >= _SHORTEST_SENTENCE
    if continued := continued_question(chat, text, sent_at):
        _as_next_piece(chat, seat, continued, text, sent_at)
    elif asking := _question_on_screen(chat, seat):
        task, question = asking
        shown_at = question.attempt.shown_at
        _at_question(chat, task, question, text, sent_at, tap)
        if question.item.type == "text" and chat.turn.channel(chat.address).is_chat_app:
            expect_more(question, text, sent_at, shown_at)
    elif mail.is_meant(chat, account, text):
        mail.typed(chat, account, text)
    elif action := button_named(chat.screen.buttons, text):
        if action.verb is Verb.CONFIRM and _may_confirm_unseen(chat, seat, action, sent_at):
            present(chat, seat)
        else:
            tap(action)
    elif intent := intent_of(chat, text):
        _obey(chat, seat, intent)
    elif chat.screen.awaiting in (Awaiting.PLACE, Awaiting.TIME):
        settings.typed_setting(chat, account, text)
    elif chat.screen.awaiting in (Awaiting.TREATMENT, Awaiting.TREATMENT_DAY):
        treatments.typed(chat, seat, text)
    elif chat.screen.awaiting in mail.AWAITED:
        mail.typed(chat, account, text)
    elif chat.screen.awaiting == Awaiting.LABEL and seat.is_carer:
        carers.set_label(chat, seat, text)
    else:
        has_stopped = chat.screen.awaiting == Awaiting.NO_CARD or account.is_resting(chat.turn.now)
        hint = "" if has_stopped else _("Please use the buttons.")
        chat.refuse(f"{unread_notice(_)} {hint}".strip())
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
    _, around_the_cut = chat.words, len(text_so_far(question)) - _ACROSS_A_CUT
    if add_piece(chat, question, text, sent_at):
        outcome = "" if question.draft else _("Your whole answer is saved.")
        text = text_so_far(question)[max(0, around_the_cut) :]
    else:
        outcome = _("The last part of that message was not saved.")
    if intent_of(chat, text) is Intent.DISTRESS:
        meet_distress(chat, Intent.DISTRESS, outcome)
        return
    chat.notice = outcome
    if question.draft:
        chat.show(early_answer_card(question, text_so_far(question)), seat, Awaiting.ANSWER)
    else:
        _stay(chat, seat)


def _obey(chat: Chat, seat: Seat, intent: Intent, extra: Button | None = None) -> None:
    if intent in NEEDS_HELP:
        meet_distress(chat, intent)
    elif intent is Intent.RETURN:
        come_back(chat)
        present(chat, seat)
    else:
        hold_reminders_today(chat.turn, seat.account)
        if intent is Intent.SILENCE:
            crash(chat, seat.account, extra)
        else:
            rest(chat, seat, extra)


def _question_on_screen(chat: Chat, seat: Seat) -> tuple[Task, Question] | None:
    if chat.screen.awaiting != Awaiting.ANSWER or chat.screen.focus != seat.participant.id:
        return None
    tasks = tasks_of(chat.turn, seat) if has_consented(chat.turn, seat) else []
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
    _, seat = chat.words, question.seat
    today = local(chat.turn.now, seat.account.timezone).date()
    reading = read_typed(question.item, text, _.language, today, Vocabulary(_))
    is_early = _note_if_early(chat, question.attempt, sent_at)
    if isinstance(reading, Ambiguous):
        chat.show(confirmation_card(question, reading.values), seat, Awaiting.ANSWER)
        return
    if isinstance(reading, Understood) and question.item.type != "text":
        chat.offers_help = False
        _answer(chat, task, question, reading.value, is_early=is_early)
        return
    intent = intent_of(chat, text)
    action = button_named(named_buttons(question_card(question)), text)
    if isinstance(reading, Understood):
        _as_free_text(chat, task, question, text.strip(), intent, action, is_early=is_early)
    elif action and not is_early:
        tap(action)
    elif intent:
        _obey(chat, seat, intent)
    else:
        # A sticker or a voice note has no text, and is no empty message.
        chat.refuse(why_not_saved(question, reading) if text else unread_notice(_))
        ask_again(chat, question)


def _as_free_text(
    chat: Chat,
    task: Task,
    question: Question,
    text: str,
    intent: Intent | None,
    action: Action | None,
    *,
    is_early: bool,
) -> None:
    """Any text can be the answer here, so no reading of it is thrown away."""
    _, attempt, step = chat.words, question.attempt, question.attempt.step
    if intent and intent in NEEDS_HELP:
        if not is_early:
            chat.shows_cards = False  # The help text must come last, with no question after it.
            submit(chat, task, question, text)
        meet_distress(chat, intent, _("Your answer is saved.") if attempt.step != step else "")
    elif intent or action:  # "Tired" and "Back" may be answers as well as wishes.
        attempt.draft = [text]
        save = question.button(_("Save that as my answer"), Verb.SAVE_DRAFT)
        if intent:
            _obey(chat, question.seat, intent, save)
        else:
            chat.show(answer_or_button_card(question, save, text), question.seat)
    else:
        _answer(chat, task, question, text, is_early=is_early)


def _may_confirm_unseen(chat: Chat, seat: Seat, action: Action, sent_at: datetime) -> bool:
    attempt = seat.participant.open_attempt(int(action.arguments[1]))
    return attempt is not None and _note_if_early(chat, attempt, sent_at)


def _note_if_early(chat: Chat, attempt: Attempt, sent_at: datetime) -> bool:
    """Spot text that may have been meant for the question before, such as a repeated answer."""
    unseen_since, shown_at = chat.unseen_since, attempt.shown_at
    if shown_at is None:
        return False
    was_sent_before = chat.turn.as_of is not None and sent_at < shown_at - DATING_ERROR
    is_early = was_sent_before or (unseen_since is not None and shown_at >= unseen_since)
    if is_early:
        attempt.shown_at = chat.turn.now  # So that further repeats count as early too.
    return is_early


def _answer(chat: Chat, task: Task, question: Question, value: Value, *, is_early: bool) -> None:
    if not is_early:
        chat.notice = _what_was_understood(question, value)
        submit(chat, task, question, value)
        return
    if question.item.type in ("text", "multi"):  # No button has room for such an answer.
        question.attempt.draft = value if isinstance(value, list) else [value]
    chat.offers_help = True
    chat.show(early_answer_card(question, value), question.seat, Awaiting.ANSWER)


def _what_was_understood(question: Question, value: Value) -> str:
    """Typing gets no toast, so the next card repeats the answer, and any that it replaces."""
    _, earlier = question.words, question.earlier
    if question.item.id not in question.attempt.answers or earlier == value:
        return _("Previous answer: {answer}", answer=echoed(question, value))
    replaced = _("skipped") if earlier is None else echoed(question, earlier)
    saved = _("Saved: {answer}", answer=echoed(question, value))
    return f"{saved}\n{_('Previous answer: {answer}', answer=replaced)}"


def button_named(buttons: list[Button], text: str) -> Action | None:
    """Find a button by its label, for those who dictate."""
    words = spoken(text)
    return next((read_action(data) for label, data in buttons if spoken(label) == words), None)
