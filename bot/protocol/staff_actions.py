"""What staff can do to a participant. Each is an event for the engine, as a tap is.

An action sends nothing: it may be taken in a process that has no line to Telegram. It changes the
records, and whatever that makes due is sent by the running bot's next sweep.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from bot.errors import UserError
from bot.protocol.facts import Audited
from bot.protocol.membership import erase, unlink_carer, withdraw
from bot.protocol.opening import reconsider_visits
from bot.protocol.records import Participant
from bot.protocol.screening import judge_afresh, start_schedule, why_not_approvable
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn
from bot.study.fields import Changes, changed, replaced


@dataclass(frozen=True)
class StaffAction(ABC):
    participant_id: int
    actor: str  # For the audit log.

    @abstractmethod
    def apply(self, turn: Turn, participant: Participant) -> None:
        """Change the records, or raise UserError, which undoes the whole turn."""


@dataclass(frozen=True)
class SetFields(StaffAction):
    changes: Changes

    def apply(self, turn: Turn, participant: Participant) -> None:
        before, participant.fields = participant.fields, changed(participant.fields, self.changes)
        names = [name for name in self.changes if before.get(name) != participant.fields.get(name)]
        if not names:
            return
        # Never the values: the log outlives an erasure, and a field may be blinded.
        again = replaced(before, self.changes)
        detail = ", ".join(f"{name} (replaced)" if name in again else name for name in names)
        turn.record(Audited(self.actor, "fields_set", participant.id, detail))
        reconsider_visits(turn, participant, names)
        judge_afresh(participant)
        catch_up(turn, participant, late="not_asked")


class Approve(StaffAction):
    def apply(self, turn: Turn, participant: Participant) -> None:
        if reason := why_not_approvable(turn, participant):
            raise UserError(f'"{participant.code}" cannot be approved: {reason}')
        participant.screening = "passed"
        start_schedule(turn, participant)
        turn.record(Audited(self.actor, "approval", participant.id))
        catch_up(turn, participant)


class Withdraw(StaffAction):
    def apply(self, turn: Turn, participant: Participant) -> None:
        withdraw(turn, participant, self.actor, "other")


class Erase(StaffAction):
    def apply(self, turn: Turn, participant: Participant) -> None:
        erase(turn, participant, self.actor)


class EraseCarer(StaffAction):
    """Remove the identity of this participant's carer, wherever it acts as a carer."""

    def apply(self, turn: Turn, participant: Participant) -> None:
        carer = participant.roles.get("carer")
        if carer is None:
            raise UserError(
                f'"{participant.code}" has no carer. Leave out --carer to erase the participant.'
            )
        for seat in turn.state.seats_of(turn.state.accounts[carer.account_id]):
            if seat.is_carer:
                unlink_carer(turn, seat.participant, self.actor)
        turn.record(Audited(self.actor, "erasure", None, "carer"))
