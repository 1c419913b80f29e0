"""/settings."""

from zoneinfo import ZoneInfo

from bot.conversation.flows.presenting import present
from bot.conversation.screens import settings as screens
from bot.conversation.state import Awaiting
from bot.conversation.turn import Chat
from bot.protocol.people.reminders import their_hour
from bot.protocol.records import Account
from bot.study.calendar import at_minute, local, minute_of_day
from bot.typed.places import find_places
from bot.typed.times import time_readings
from bot.typed.vocabulary import Vocabulary

_SWITCHES = ("sound", "show_scores", "helped", "separate_messages", "short_cards")
_MINUTES_A_DAY = 24 * 60
_DAYTIME = range(8 * 60, 21 * 60 + 1)
_SMALL_MOVE = 2 * 60


def show_settings(chat: Chat, account: Account, page: str = "") -> None:
    turn = chat.turn
    if page == "language":
        chat.show(screens.language_card(turn, account))
    elif page == "time":
        chat.show(screens.time_card(turn, account), awaiting=Awaiting.TIME)
    elif page == "zone":
        chat.show(screens.place_card(turn, account), awaiting=Awaiting.PLACE)
    else:
        chat.show(screens.settings_card(turn, account, is_participant=bool(chat.own_seat)))


def change(chat: Chat, account: Account, name: str, value: str) -> None:
    if name in _SWITCHES:
        setattr(account, name, value == "1")
    elif name == "language":
        account.language = chat.turn.study.language(value)
    elif name == "reminder_minute" and value.isdecimal() and int(value) < _MINUTES_A_DAY:
        _move_hour(chat, account, int(value), account.timezone)
    show_settings(chat, account)


def shorten_cards(chat: Chat, account: Account) -> None:
    _ = chat.words
    account.short_cards = True
    chat.hint(_("Cards are now shorter. “Key” shows the rest, and /settings undoes this."))
    present(chat)


def confirm_zone(chat: Chat, account: Account, zone: str) -> None:
    now = chat.turn.now
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        show_settings(chat, account, "zone")
        return
    before = minute = account.reminder_minute
    if not account.chose_hour:
        # The hour stands for a moment at which they were awake, whatever the clock called it.
        today = local(now, account.timezone).date()
        minute = minute_of_day(at_minute(today, minute, account.timezone), zone)
    is_doubtful = abs(minute - before) > (_SMALL_MOVE if minute in _DAYTIME else 0)
    if minute not in _DAYTIME and before in _DAYTIME:
        minute = before  # They may have travelled, and may never answer the question below.
    _move_hour(chat, account, minute, zone, chosen=account.chose_hour)
    if is_doubtful:
        _ = chat.words
        chat.notice = _(
            "The time zone is changed. Until you choose, reminders come at {time}.",
            time=screens.clock_time(_, minute),
        )
    show_settings(chat, account, "time" if is_doubtful else "")


def typed_setting(chat: Chat, account: Account, text: str) -> None:
    turn, _ = chat.turn, chat.words
    if chat.screen.awaiting == Awaiting.TIME:
        minutes = time_readings(text, Vocabulary(_))
        if not minutes:
            chat.refuse(_("That could not be read as a time."))
            show_settings(chat, account, "time")
        elif len(minutes) > 1:
            chat.show(screens.which_time_card(_, minutes), awaiting=Awaiting.TIME)
        else:
            change(chat, account, "reminder_minute", str(minutes[0]))
    elif places := find_places(text, _.language, turn.now):
        chat.show(screens.local_time_card(turn, account, places), awaiting=Awaiting.PLACE)
    else:
        chat.refuse(_("That place was not found. Try your country."))
        show_settings(chat, account, "zone")


def _move_hour(chat: Chat, account: Account, minute: int, zone: str, chosen: bool = True) -> None:
    """Change the reminder time, and with it the reminders that were planned for the old one."""
    old_minute, old_zone = account.reminder_minute, account.timezone
    account.reminder_minute, account.timezone, account.chose_hour = minute, zone, chosen
    for seat in chat.seats:
        planned = seat.reminders.next_at
        if planned is None:
            continue
        day = local(planned, old_zone).date()
        if planned == at_minute(day, old_minute, old_zone):  # "In 2 hours" stays as it was asked.
            seat.reminders.next_at = their_hour(
                account, max(at_minute(day, 0, zone), chat.turn.now)
            )
