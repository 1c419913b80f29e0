"""Sending what the study team has written."""

from collections.abc import Sequence

from bot.conversation.buttons import Verb, button, named_buttons
from bot.conversation.cards import Card, Line, column, paragraphs
from bot.conversation.effects import SendTeamNote
from bot.conversation.screens.phrases import about_line, contact_line, day_of
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat, ChatTurn
from bot.protocol.history import TeamMessage
from bot.protocol.records import Participant, Seat
from bot.protocol.reminders import TIMELY
from bot.protocol.tasks import tasks_of
from bot.protocol.team_messages import reader_of, take_due_messages
from bot.study.calendar import DAY


def send_team_messages(turn: ChatTurn, participant: Participant) -> None:
    messages, seat = take_due_messages(turn, participant), reader_of(turn, participant)
    if not (messages and seat):
        return
    card, numbers = _card(turn, seat, messages), tuple(each.number for each in messages)
    # A typed reply must not be taken for an answer to the question above.
    screen = turn.state.screen_of(seat.account)
    screen.awaiting, screen.buttons = Awaiting.NO_CARD, named_buttons(card)
    seat.account.team_wrote_at = turn.now
    key = f"{participant.id}/team/{numbers[-1]}"
    turn.post(seat, SendTeamNote(card, key=key, timely_until=turn.now + TIMELY, numbers=numbers))


def expect_a_reply(chat: Chat) -> None:
    """From the team's message until the next answer, what is typed may be meant for the team."""
    account = chat.account
    if (
        account
        and (wrote_at := account.team_wrote_at)
        and wrote_at >= (account.answered_at or wrote_at)
    ):
        chat.contact = contact_line(chat.turn, chat.words)


def _card(turn: ChatTurn, seat: Seat, messages: Sequence[TeamMessage]) -> Card:
    _, written_at = turn.words(seat.account), messages[-1].written_at
    heading = _("From the study team")
    if turn.now - written_at > 2 * DAY:
        heading += f" · {day_of(turn, seat.account, written_at)}"
    foot = [Line(_("Replies here are not read."), "italic"), Line(contact_line(turn, _))]
    texts = (each.text for each in messages)
    way_on = button(_("Continue"), Verb.RESUME) if tasks_of(turn, seat) else None
    return Card(
        paragraphs(Line(heading, "bold"), *texts, about_line(_, seat), foot), column(way_on)
    )
