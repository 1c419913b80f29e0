"""Staff's no to someone who waits for approval."""

from bot.errors import UserError
from bot.protocol.records import Participant
from bot.protocol.staff_actions import StaffAction, refuse_if_withdrawn
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn


class Decline(StaffAction):
    """They stand as anyone who did not pass screening, and are told the same."""

    def apply(self, turn: Turn, participant: Participant) -> None:
        refuse_if_withdrawn(participant)
        if participant.screening != "waiting":
            raise UserError(
                f'"{participant.code}" is not waiting for staff, so cannot be declined. To end '
                "someone's part, withdraw them."
            )
        participant.screening = "ineligible"
        self.log(turn, "decline")
        turn.remarks.append(
            f"Declined {participant.code}. They are told that the study cannot include them."
        )
        catch_up(turn, participant)
