"""A pause that staff set: no reminders, while visits open and close as planned."""

from dataclasses import dataclass
from datetime import date

from bot.errors import UserError
from bot.protocol.records import UNTIL_BACK, Participant
from bot.protocol.reminders import announce, recall_reminders
from bot.protocol.staff_actions import StaffAction, plain_text, refuse_if_withdrawn
from bot.protocol.turn import Turn
from bot.study.calendar import at_minute


@dataclass(frozen=True)
class Pause(StaffAction):
    reason: str
    until: date | None = None  # Reminders start again on this day.

    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        reason = plain_text(self.reason, "reason")
        until = at_minute(self.until, 0, participant.timezone) if self.until else UNTIL_BACK
        if until <= turn.now:
            raise UserError(f"A pause until {self.until} is over already. Give a later day.")
        ending = f"until {self.until or 'resumed'}"
        if participant.paused_until != until:
            if participant.is_paused(turn.now):
                _remind_again(turn, participant)  # As of the new end, which may be earlier.
            participant.paused_until = until
            recall_reminders(turn, participant)
            self.log(turn, "pause", ending, reason)
        elif not self.is_repeat(turn, "pause", ending, reason):
            self.log(turn, "pause", ending, reason)  # So that a second reason is kept.
        turn.remarks.append(f"Paused {participant.code} {ending}. They get no reminders meanwhile.")


class Resume(StaffAction):
    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        if not participant.is_paused(turn.now):
            turn.remarks.append(f"{participant.code} is not paused. Only they can end a rest.")
            return
        participant.paused_until = turn.now
        _remind_again(turn, participant)
        self.log(turn, "resumption")
        turn.remarks.append(f"Resumed {participant.code}. Reminders start again at their hour.")


def _remind_again(turn: Turn, participant: Participant) -> None:
    for seat in map(turn.state.seat, participant.roles.values()):
        if seat.reminders.left:  # With none left, they have asked for none or have had them all.
            announce(seat, turn.now, seat.reminders.left)
