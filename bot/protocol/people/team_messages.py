"""When a message from the study team is sent, and when it is dropped instead."""

from datetime import datetime, timedelta

from bot.protocol.facts import MessagesRecalled, TeamMessageStands
from bot.protocol.history import MessageOutcome, TeamMessage
from bot.protocol.people.reminders import TIMELY, in_days, their_hour
from bot.protocol.records import SITTING_GAP, Participant, Seat
from bot.protocol.turn import Turn
from bot.study.calendar import DAY

KEPT_FOR = timedelta(days=30)
# Messages written within this time of the newest are sent with it. Older ones are dropped.
_SENT_TOGETHER = timedelta(hours=25)


def reader_of(turn: Turn, participant: Participant) -> Seat | None:
    return turn.state.seat(participant.decider) if participant.decider else None


def take_due_messages(turn: Turn, participant: Participant) -> list[TeamMessage]:
    """List what is to be sent now. What may not go yet is put off, and what is stale is dropped."""
    due, seat = participant.message_at, reader_of(turn, participant)
    if due is None or due > turn.now:
        return []
    waiting = _waiting(turn, participant)
    for stale in [each for each in waiting if turn.now - each.written_at > KEPT_FOR]:
        _mark(turn, participant, stale, "too_old")
        waiting.remove(stale)
    is_urgent, participant.message_is_urgent = participant.message_is_urgent, False
    if not waiting or seat is None:
        participant.message_at = turn.now + DAY if waiting else None
        return []
    if moment := _put_off(turn, seat, due, is_urgent=is_urgent):
        participant.message_at = moment
        return []
    fresh = [each for each in waiting if waiting[-1].written_at - each.written_at < _SENT_TOGETHER]
    for message in waiting:
        _mark(turn, participant, message, "unconfirmed" if message in fresh else "replaced")
    participant.message_at = in_days(seat.account, turn.now, 1)  # In case the delivery fails.
    return fresh


def drop_messages(turn: Turn, participant: Participant) -> None:
    for message in _waiting(turn, participant) if participant.message_at else ():
        _mark(turn, participant, message, "had_left")
    participant.message_at = None
    if seat := reader_of(turn, participant):
        turn.record(MessagesRecalled(seat.account.address, "team", participant.id))


def _put_off(turn: Turn, seat: Seat, due: datetime, *, is_urgent: bool) -> datetime | None:
    account = seat.account
    if account.is_silent(turn.now):
        return their_hour(account, turn.now + timedelta(minutes=1))
    if turn.now - due > TIMELY and (hour := their_hour(account, turn.now - TIMELY)) > turn.now:
        return hour
    if not is_urgent and seat.sitting.active_at and seat.sitting.is_on(turn.now):
        return seat.sitting.active_at + SITTING_GAP
    return None


def _waiting(turn: Turn, participant: Participant) -> list[TeamMessage]:
    theirs = turn.state.history.team_messages(participant.id)
    return [each for each in theirs if each.outcome == "waiting"]


def _mark(
    turn: Turn, participant: Participant, message: TeamMessage, outcome: MessageOutcome
) -> None:
    turn.record(TeamMessageStands(participant.id, message._replace(outcome=outcome)))
