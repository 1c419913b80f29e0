"""The end of a questionnaire: its summary, and what comes next."""

from itertools import takewhile

from bot.conversation.cards import Card, column, paragraphs
from bot.conversation.effects import KeepCard
from bot.conversation.flows.presenting import closing_card, present
from bot.conversation.flows.sitting import pause_if_due
from bot.conversation.screens.changes import change_button
from bot.conversation.screens.phrases import about_line, names
from bot.conversation.summaries import report_closed, send_summary
from bot.conversation.turn import Chat
from bot.instruments.model import pick
from bot.protocol.people.access import gets_summary
from bot.protocol.people.reminders import plan_next_nudge, plan_reminder
from bot.protocol.records import Attempt, Seat
from bot.protocol.tasks import Task, may_answer, pinned, tasks_of
from bot.protocol.timeline import catch_up
from bot.protocol.visits.waves import close


def finish(chat: Chat, seat: Seat, task: Task, attempt: Attempt) -> None:
    turn, _ = chat.turn, chat.words
    last_notes = takewhile(lambda item: not item.is_question, reversed(task.progress().shown))
    closing_words = [pick(note.text, _.language) for note in last_notes][::-1]
    close(turn, seat.participant, task)
    for role in seat.participant.roles.values():  # A carer may have finished for the participant.
        if not tasks_of(turn, each := turn.state.seat(role)):
            plan_reminder(turn, each, None, 0)
    catch_up(turn, seat.participant)  # What waited for this one opens in the same sitting.
    if not (tasks := tasks_of(turn, seat)):
        seat.sitting.energy = None
        card = closing_card(chat, seat, just_finished=True)
        chat.show(Card(paragraphs(*closing_words, card.lines), card.rows, card.purpose), seat)
        _send_summaries(chat, seat, attempt)
        return
    plan_next_nudge(turn, seat)
    pause_if_due(chat, seat)
    if tasks[0].instrument.id == task.instrument.id:
        # The instrument's next wave is open already, but is left for another sitting.
        seat.sitting.paused = True
    saved = _("{name} is saved.", name=names(_, [task.instrument]))
    sum_up(chat, seat, attempt, *closing_words, saved)


def sum_up(chat: Chat, seat: Seat, attempt: Attempt, *texts: str) -> None:
    """Say that it is stored and send the summary. Whatever is under way goes on below that."""
    turn, _ = chat.turn, chat.words
    goes_on = bool(tasks_of(turn, seat)) and seat.sitting.is_on(turn.now)
    card = Card(paragraphs(about_line(_, seat), *texts))
    if not gets_summary(turn, seat, attempt):
        card = Card(card.lines, column(change_button(_, attempt, on_note=goes_on)))
    if goes_on:
        chat.send(KeepCard(card, chat.tapped_a_card), seat)
    else:
        chat.show(card, seat)
    _send_summaries(chat, seat, attempt)
    if goes_on:
        present(chat, seat)


def _send_summaries(chat: Chat, seat: Seat, attempt: Attempt) -> None:
    """Send the summary, also to a participant whose carer entered the answers."""
    turn, participant = chat.turn, seat.participant
    if gets_summary(turn, seat, attempt):
        send_summary(turn, seat, attempt.number)
    if seat.is_carer and (own := participant.roles.get("self")):
        reader = turn.state.seat(own)
        is_their_change = attempt.was_changed and may_answer(reader, pinned(turn, attempt))
        if is_their_change or gets_summary(turn, reader, attempt):
            participant.hold_news(own, attempt)
            report_closed(turn, reader)
