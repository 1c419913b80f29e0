"""The notes that tell someone of another's doing."""

from typing import assert_never

from bot.conversation.cards import Card, paragraphs
from bot.conversation.effects import Envelope, Message, SendNote
from bot.conversation.screens.carers import carer_news_note, leave_note
from bot.conversation.screens.phrases import about_line
from bot.conversation.turn import ChatTurn
from bot.protocol.records import Seat
from bot.protocol.turn import News


def news_notes(turn: ChatTurn) -> list[Envelope[Message]]:
    return [_note(turn, seat, news) for seat, news in turn.news]


def _note(turn: ChatTurn, seat: Seat, news: News) -> Envelope[Message]:
    _, address, who = turn.words(seat.account), seat.account.address, seat.participant.id
    match news:
        case News.CARER_CHANGED:
            return Envelope(address, SendNote(carer_news_note(turn, seat)), who)
        case News.LEAVE_CHANGED:
            return Envelope(address, SendNote(leave_note(turn, seat)), who)
        case News.NO_LONGER_CARER:
            text = _("You are no longer this person's carer in the study. Thank you.")
        case News.ACCOUNT_MOVED:
            text = turn.wording(seat.account).account_moved
        case _:
            assert_never(news)
    # A farewell is about nobody, or the erasure that it may tell of would take it along.
    return Envelope(address, SendNote(Card(paragraphs(about_line(_, seat), text))))
