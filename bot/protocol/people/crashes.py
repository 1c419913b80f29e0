"""Recording a crash, which lasts while the account that speaks for the participant is resting."""

from bot.protocol.facts import CrashBegan, CrashEnds
from bot.protocol.records import UNTIL_BACK, Participant, Seat
from bot.protocol.tasks import has_consented
from bot.protocol.turn import Turn


def begin_crash(turn: Turn, seat: Seat) -> None:
    """A carer's rest counts as a crash only if the participant has no account of their own."""
    participant = seat.participant
    is_kept = turn.study.file.keep_crashes and seat.decides and has_consented(turn, seat)
    if is_kept and not _is_in_a_crash(turn, participant):
        participant.crash_until = UNTIL_BACK
        turn.record(CrashBegan(participant.id, seat.role.kind))


def follow_crash(turn: Turn, participant: Participant) -> None:
    """End a crash when the rest ends, or when no account is left to say that it is over."""
    if not _is_in_a_crash(turn, participant):
        return
    role = participant.decider if participant.status != "withdrawn" else None
    until = turn.state.seat(role).account.resting_until if role else None
    if until == participant.crash_until:
        return
    if until is None or until < turn.now:
        until, end = turn.now, CrashEnds(participant.id, turn.now, "other")
    elif until == UNTIL_BACK:
        end = CrashEnds(participant.id, None, None)
    else:
        end = CrashEnds(participant.id, until, "back" if until == turn.now else "timed")
    participant.crash_until = until
    turn.record(end)


def _is_in_a_crash(turn: Turn, participant: Participant) -> bool:
    return participant.crash_until is not None and participant.crash_until > turn.now
