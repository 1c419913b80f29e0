"""Falling silent during a relapse, and coming back."""

from bot.conversation.cards import Button
from bot.conversation.flows.presenting import present
from bot.conversation.screens.carers import carer_news_note, permissions_note
from bot.conversation.screens.standing import crash_card
from bot.conversation.turn import Chat
from bot.protocol.people.reminders import fall_silent, plan_next_nudge, their_hour
from bot.protocol.records import Account
from bot.study.calendar import Span, later

_LENGTHS = {"3d": Span(3, "day"), "1w": Span(7, "day"), "1m": Span(1, "month")}


def crash(chat: Chat, account: Account, extra: Button | None = None) -> None:
    fall_silent(chat.turn, account)
    chat.show(crash_card(chat.turn, account, extra))


def crash_for(chat: Chat, account: Account, length: str) -> None:
    now = chat.turn.now
    if length in _LENGTHS and account.is_resting(now):
        account.resting_until = until = later(now, _LENGTHS[length], account.timezone)
        for seat in chat.seats:
            seat.reminders.next_at = their_hour(account, until)
            seat.reminders.left = max(1, seat.reminders.left)
    elif length == "over":
        come_back(chat)
    present(chat)


def come_back(chat: Chat) -> None:
    """End a rest. Reading /help or /results does not; asking for questions does."""
    account, now = chat.account, chat.turn.now
    if account and account.is_resting(now):
        account.resting_until = now
        for seat in chat.seats:
            seat.reminders.put_offs = 0
            plan_next_nudge(chat.turn, seat)
    for seat in chat.seats:
        if seat.reminders.permissions_untold:
            seat.reminders.permissions_untold = False
            chat.note(permissions_note(chat.turn, seat), seat)
    if (own := chat.own_seat) and own.participant.carer_news:
        own.participant.carer_news = False
        chat.note(carer_news_note(chat.turn, own), own)
