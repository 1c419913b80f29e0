"""When a role is next reminded, and how many reminders may go unanswered."""

from datetime import datetime, timedelta

from bot.protocol.facts import MessagesRecalled
from bot.protocol.people.crashes import begin_crash
from bot.protocol.records import END_TOLD, SITTING_GAP, UNTIL_BACK, Account, Participant, Seat
from bot.protocol.tasks import Task, all_tasks, has_consented, is_reminded_of, tasks_of
from bot.protocol.turn import Turn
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
    seat.reminders.next_at = their_hour(seat.account, moment - timedelta(minutes=1))
    seat.reminders.left, seat.reminders.snoozed = reminders, False
    seat.participant.earlier_plans = {}


def plan_next_nudge(turn: Turn, seat: Seat) -> None:
    """The person is here, so the count of unanswered reminders starts again."""
    nudges, account = turn.study.file.pacing.nudges, seat.account
    days = _DAYS_AFTER_PUT_OFFS[min(seat.reminders.put_offs, len(_DAYS_AFTER_PUT_OFFS) - 1)]
    moment = _tomorrow(account, turn.now) if days == 1 else in_days(account, turn.now, days)
    plan_reminder(turn, seat, moment if nudges else None, nudges)
    carer = seat.participant.roles.get("carer")
    if nudges and carer and carer.gets_reminders and not (seat.is_carer or carer.reminders.next_at):
        announce(turn.state.seat(carer), moment, nudges)


def remind_participant_again(turn: Turn, participant: Participant) -> None:
    """Send the participant the reminders that were going to their carer."""
    own = participant.roles.get("self")
    if own and not own.reminders.snoozed:
        plan_next_nudge(turn, turn.state.seat(own))


def hold_reminders_today(turn: Turn, account: Account) -> None:
    """Let no reminder come before tomorrow, whatever opens meanwhile, unless one is asked for."""
    account.reminders_held_until = _tomorrow(account, turn.now)
    turn.record(MessagesRecalled(account.address, only="reminder"))


def fall_silent(turn: Turn, account: Account) -> None:
    account.resting_until = UNTIL_BACK
    turn.record(MessagesRecalled(account.address, only="team"))
    turn.record(MessagesRecalled(account.address, only="reminder"))
    for seat in turn.state.seats_of(account):
        seat.reminders.next_at = seat.sitting.active_at = None
        begin_crash(turn, seat)


def plan_reminder(turn: Turn, seat: Seat, moment: datetime | None, reminders: int) -> None:
    """Set the next reminder, in place of any that is about to go out."""
    planned, moment = seat.reminders, moment and _after_any_pause(seat, moment)
    if (planned.next_at, planned.left) != (moment, reminders) or moment is None:
        turn.record(MessagesRecalled(seat.account.address, "reminder", seat.participant.id))
    planned.next_at, planned.left, planned.snoozed = moment, reminders, False
    seat.participant.earlier_plans = {}


def reminder_due(turn: Turn, seat: Seat) -> datetime | None:
    """Give the time of a reminder that is to go now. One that may not go yet is put off."""
    reminders = seat.reminders
    if reminders.next_at and reminders.next_at <= turn.now:
        reminders.next_at = _put_off(turn, seat, reminders.next_at)
    return reminders.next_at if reminders.next_at and reminders.next_at <= turn.now else None


def count_reminder(turn: Turn, seat: Seat, *, may_nudge: bool) -> None:
    reminders = seat.reminders
    reminders.left -= 1
    if may_nudge and reminders.left:
        reminders.next_at = in_days(seat.account, turn.now, DAYS_BETWEEN_NUDGES)


def try_again_at_their_hour(turn: Turn, seat: Seat) -> None:
    """Give back a reminder that never left, so that it does not count as ignored."""
    seat.reminders.left += 1
    seat.reminders.next_at = their_hour(seat.account, turn.now)
    if END_TOLD in seat.reminders.told:
        seat.reminders.told.remove(END_TOLD)


def _put_off(turn: Turn, seat: Seat, due: datetime) -> datetime | None:
    """Give the time at which a due reminder may go, or None for never."""
    account = seat.account
    if account.blocked or account.resting_until == UNTIL_BACK or seat.reminders.left < 1:
        return None
    if seat.participant.is_paused(turn.now):
        return _after_any_pause(seat, turn.now)
    if account.resting_until and account.resting_until > turn.now:
        return their_hour(account, account.resting_until)
    held_until = account.reminders_held_until
    if held_until and held_until > turn.now and not seat.reminders.snoozed:
        return their_hour(account, held_until)
    if turn.now - due > TIMELY:
        # If their hour has just come round again, there is no need to wait another day.
        return their_hour(account, turn.now - TIMELY)
    for active_at in (seat.sitting.active_at, account.answered_at):
        if active_at and abs(turn.now - active_at) < SITTING_GAP:
            return active_at + SITTING_GAP
    return due


def _after_any_pause(seat: Seat, moment: datetime) -> datetime | None:
    until = seat.participant.paused_until
    if until is None or until <= moment:
        return moment
    return None if until == UNTIL_BACK else their_hour(seat.account, until)


def recall_reminders(turn: Turn, participant: Participant) -> None:
    for seat in turn.state.seats_for(participant):
        turn.record(MessagesRecalled(seat.account.address, "reminder", participant.id))


def to_remind_of(turn: Turn, seat: Seat) -> list[Task]:
    if seat.is_carer or has_consented(turn, seat):
        return [task for task in tasks_of(turn, seat) if is_reminded_of(turn, seat, task)]
    # A participant's new consent also holds up what their carer is asked.
    return [task for task in all_tasks(turn, seat.participant) if task.is_expected]


def _tomorrow(account: Account, now: datetime) -> datetime:
    moment = in_days(account, now, 1)
    # Just before midnight, tomorrow can be minutes away.
    return moment if moment - now >= _SHORTEST_REST else in_days(account, now, 2)
