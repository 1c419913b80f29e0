"""The card that lists what someone could not do last time, and asks whether that still holds."""

from bot.conversation.flows.answering import keep_working, submit_confirmed
from bot.conversation.flows.presenting import present
from bot.conversation.question import Question
from bot.conversation.screens.question import list_stamp
from bot.conversation.turn import Chat
from bot.instruments.model import Item
from bot.protocol.answers.last_time import to_confirm
from bot.protocol.tasks import Task


def confirm(chat: Chat, task: Task, question: Question, stamp: int) -> None:
    _, items = chat.words, _listed(chat, question)
    if not items or stamp != list_stamp(items):  # Only what the card showed can be confirmed.
        chat.toast(_("Not saved."))
        present(chat, question.seat, repeat=True)
        return
    submit_confirmed(chat, task, question, items)
    chat.hint(_.plural("{count} answer saved.", "{count} answers saved.", len(items)))


def ask_each(chat: Chat, task: Task, question: Question) -> None:
    keep_working(chat, question)
    if items := _listed(chat, question):
        question.attempt.ask_each += [item.id for item in items]
        question.attempt.move_to(None)
    present(chat, question.seat, repeat=not items)


def _listed(chat: Chat, question: Question) -> list[Item]:
    seat, instrument = question.seat, question.instrument
    return to_confirm(chat.turn, seat, instrument, question.attempt, question.item)
