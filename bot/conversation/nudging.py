"""When a role is next reminded, and how many reminders may go unanswered."""

from datetime import datetime, timedelta

from bot.conversation.effects import MessagesRecalled
from bot.conversation.state import Account, Seat
from bot.conversation.turn import Turn
from bot.study.calendar import DAY, at_minute, local, next_at_minute

# Later than this, a reminder may fall in the person's night, so it waits for their hour.
TIMELY = timedelta(hours=3)
DAYS_BETWEEN_NUDGES = 3
_DAYS_AFTER_PUT_OFFS = (1, 1, 3, 7)  # By how often in a row the person has said "Not today".
_SHORTEST_REST = timedelta(hours=8)


def their_hour(account: Account, earliest: datetime) -> datetime:
    return next_at_minute(earliest, account.reminder_minute, account.timezone)


def in_days(account: Account, now: datetime, days: int) -> datetime:
    day = local(now, account.timezone).date() + days * DAY
    return at_minute(day, account.reminder_minute, account.timezone)


def announce(seat: Seat, moment: datetime, reminders: int) -> None:
    """Plan a reminder of something new, for the person's own hour."""
    # A minute's grace: the hour is kept in whole minutes, and the moment of joining is not.
    seat.role.remind_at = their_hour(seat.account, moment - timedelta(minutes=1))
    seat.role.reminders_left, seat.role.snoozed = reminders, False


def plan_next_nudge(turn: Turn, seat: Seat) -> None:
    """The person is here, so the count of unanswered reminders starts again."""
    nudges, account = turn.study.file.pacing.nudges, seat.account
    days = _DAYS_AFTER_PUT_OFFS[min(seat.role.put_offs, len(_DAYS_AFTER_PUT_OFFS) - 1)]
    moment = _tomorrow(account, turn.now) if days == 1 else in_days(account, turn.now, days)
    plan_reminder(turn, seat, moment if nudges else None, nudges)
    carer = seat.participant.roles.get("carer")
    if nudges and carer and carer.gets_reminders and not (seat.is_carer or carer.remind_at):
        announce(turn.state.seat(carer), moment, nudges)


def hold_reminders_today(turn: Turn, seat: Seat) -> None:
    """Put off a reminder that would come before tomorrow, and add none."""
    role, tomorrow = seat.role, _tomorrow(seat.account, turn.now)
    if role.remind_at and role.remind_at < tomorrow:
        role.remind_at = tomorrow
    turn.record(MessagesRecalled(seat.account.chat_id, "reminder", seat.participant.id))


def plan_reminder(turn: Turn, seat: Seat, moment: datetime | None, reminders: int) -> None:
    """Set the next reminder, in place of any that is about to go out."""
    role = seat.role
    if (role.remind_at, role.reminders_left) != (moment, reminders) or moment is None:
        turn.record(MessagesRecalled(seat.account.chat_id, "reminder", seat.participant.id))
    role.remind_at, role.reminders_left, role.snoozed = moment, reminders, False


def _tomorrow(account: Account, now: datetime) -> datetime:
    moment = in_days(account, now, 1)
    # Just before midnight, tomorrow can be minutes away.
    return moment if moment - now >= _SHORTEST_REST else in_days(account, now, 2)
