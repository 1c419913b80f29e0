"""The buttons of a question card."""

from collections.abc import Callable
from datetime import date
from math import isfinite
from typing import Any

from bot.conversation.buttons import Verb
from bot.conversation.cards import fitted
from bot.conversation.flows import confirming
from bot.conversation.flows.answering import keep_working, move_on, submit
from bot.conversation.flows.changing import change_under_way
from bot.conversation.flows.finishing import finish
from bot.conversation.flows.presenting import ask_again, asking, present, question_of
from bot.conversation.flows.sitting import keep_sitting
from bot.conversation.question import Question, written
from bot.conversation.screens.inputs import PAGE_SIZE
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat
from bot.instruments.model import Item, Value
from bot.protocol.answers.progress import answered_last
from bot.protocol.records import Attempt, Seat
from bot.protocol.tasks import Task, has_consented, tasks_of
from bot.typed.answers import is_within_bounds

_TOAST_ROOM = 150


def tap_on_item(
    verb: Verb, chat: Chat, seat: Seat, attempt: int, step: int, position: int, *rest: int | str
) -> None:
    """Act on a tap only if it names the very step and item that the attempt stands at."""
    task = _task_at(chat, seat, attempt, step)
    if task is None:
        return
    question = question_of(chat, seat, task)
    if question and task.instrument.positions[question.item.id] == position:
        ITEM_VERBS[verb](chat, task, question, *rest)
    else:
        present(chat, seat, repeat=True)


def review(chat: Chat, seat: Seat, attempt: int, step: int) -> None:
    if (task := _task_at_end(chat, seat, attempt, step)) and task.attempt:
        keep_sitting(chat, seat)
        task.attempt.reviewed = task.attempt.reviewed or []
        task.attempt.step += 1
        seat.sitting.paused = False
        seat.sitting.burst_left = seat.sitting.burst_left or seat.sitting.burst
        present(chat, seat)


def back_from_end(chat: Chat, seat: Seat, attempt: int, step: int) -> None:
    if (task := _task_at_end(chat, seat, attempt, step)) and task.attempt:
        keep_sitting(chat, seat)
        _revisit(chat, seat, task.attempt, answered_last(task.attempt, task.progress()))


def finish_with_skips(chat: Chat, seat: Seat, attempt: int, step: int) -> None:
    if (task := _task_at_end(chat, seat, attempt, step)) and task.attempt:
        keep_sitting(chat, seat)
        finish(chat, seat, task, task.attempt)


def _task_at(chat: Chat, seat: Seat, number: int, step: int) -> Task | None:
    _ = chat.words
    if not has_consented(chat.turn, seat):
        chat.toast(_("Not saved. Please read this first."))
    else:
        for task in tasks_of(chat.turn, seat) + change_under_way(chat, seat):
            if task.attempt and task.attempt.number == number:
                if task.attempt.step == step:
                    return task
                chat.toast(_("That card is done. Nothing was changed."))
                break
        else:
            chat.toast(_("That questionnaire is closed. Earlier answers are kept."))
    present(chat, seat, repeat=True)
    return None


def _task_at_end(chat: Chat, seat: Seat, number: int, step: int) -> Task | None:
    task = _task_at(chat, seat, number, step)
    if task and task.attempt and (task.attempt.status != "open" or task.progress().unasked):
        present(chat, seat, repeat=True)
        return None
    return task


def _submit_tapped(chat: Chat, task: Task, question: Question, value: Value | None) -> None:
    _, step = chat.words, question.attempt.step
    submit(chat, task, question, value)
    if question.attempt.step == step:
        chat.toast(_("Not saved."))
    elif value is None:
        chat.toast(_("Skipped."))
    else:
        chat.toast(_("Saved: {answer}", answer=fitted(written(question, value), _TOAST_ROOM)))


def _choose(chat: Chat, task: Task, question: Question, index: int) -> None:
    options = question.item.options
    if question.item.type == "choice" and 0 <= index < len(options):
        _submit_tapped(chat, task, question, options[index].code)
    else:
        present(chat, question.seat, repeat=True)


def _enter(chat: Chat, task: Task, question: Question, raw: str) -> None:
    value = _value_on_button(question.item, raw)
    if value is None:
        present(chat, question.seat, repeat=True)
    else:
        _submit_tapped(chat, task, question, value)


def _value_on_button(item: Item, raw: str) -> Value | None:
    """Check a button's number or date as strictly as a typed one: its data can be forged."""
    value: Any
    try:
        if item.type == "date":
            value = date.fromisoformat(raw).isoformat()
        elif item.type == "decimal" and not raw.lstrip("-").isdecimal():
            value = float(raw) if isfinite(float(raw)) else None
        else:
            value = int(raw) if item.type in ("integer", "decimal") else None
    except ValueError:
        return None
    return value if value is not None and is_within_bounds(item, value) else None


def _tick(chat: Chat, task: Task, question: Question, index: int, on: int) -> None:
    options = question.item.options
    if question.item.type != "multi" or not 0 <= index < len(options):
        present(chat, question.seat, repeat=True)
        return
    code = options[index].code
    ticked = {*question.ticked, code} if on else set(question.ticked) - {code}
    question.attempt.draft = [option.code for option in options if option.code in ticked]
    _turn_page(chat, task, question, index // PAGE_SIZE)


def _turn_page(chat: Chat, task: Task, question: Question, page: int) -> None:
    keep_working(chat, question)
    chat.show(asking(chat, question, page), question.seat, Awaiting.ANSWER, repeat=True)


def _show_key(chat: Chat, task: Task, question: Question) -> None:
    keep_working(chat, question)
    chat.show(asking(chat, question, with_key=True), question.seat, Awaiting.ANSWER, repeat=True)


def _save_draft(chat: Chat, task: Task, question: Question) -> None:
    draft = question.draft
    if question.item.type == "multi":
        _submit_tapped(chat, task, question, question.ticked)
    elif question.item.type == "text" and draft:
        question.seat.sitting.paused = False
        _submit_tapped(chat, task, question, draft[0])
    else:
        present(chat, question.seat, repeat=True)


def _discard_draft(chat: Chat, task: Task, question: Question) -> None:
    question.attempt.draft = None
    _turn_page(chat, task, question, 0)


def _keep(chat: Chat, task: Task, question: Question) -> None:
    if question.earlier is None:
        present(chat, question.seat, repeat=True)
    else:
        keep_working(chat, question)
        move_on(chat, task, question)


def _skip(chat: Chat, task: Task, question: Question) -> None:
    _submit_tapped(chat, task, question, None)


def _back(chat: Chat, task: Task, question: Question) -> None:
    attempt, progress = question.attempt, question.progress
    if attempt.status != "open":
        ask_again(chat, question)
        return
    keep_sitting(chat, question.seat)
    if attempt.reviewed and not attempt.revisiting:  # Skipped questions come out of order.
        before = answered_last(attempt, progress)
    else:
        before = question.before
    _revisit(chat, question.seat, attempt, before)


def _revisit(chat: Chat, seat: Seat, attempt: Attempt, item: Item | None) -> None:
    _, name = chat.words, item.id if item else None
    if attempt.just_confirmed:
        attempt.ask_each = attempt.just_confirmed + attempt.ask_each
        name = attempt.ask_each[0]
    if name is None:
        chat.hint(_("This is the first question."))
    else:
        attempt.move_to(name)
        seat.sitting.paused = False
        if seat.sitting.energy is None:  # A new sitting starts with its energy card all the same.
            chat.notice = _("The question that you went back to comes first.")
    present(chat, seat, repeat=name is None)


ITEM_VERBS: dict[Verb, Callable[..., None]] = {
    Verb.CHOOSE: _choose,
    Verb.ENTER: _enter,
    Verb.TICK: _tick,
    Verb.PAGE: _turn_page,
    Verb.SAVE_DRAFT: _save_draft,
    Verb.DISCARD_DRAFT: _discard_draft,
    Verb.KEEP: _keep,
    Verb.SKIP: _skip,
    Verb.BACK: _back,
    Verb.KEY: _show_key,
    Verb.CONFIRM: confirming.confirm,
    Verb.ASK_EACH: confirming.ask_each,
}
