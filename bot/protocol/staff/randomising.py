"""Giving a participant their arm from the table of allocations, and showing it."""

from dataclasses import dataclass

from bot.errors import UserError
from bot.protocol.answers.screening import why_not_randomisable
from bot.protocol.facts import AllocationUsed, FieldsChanged
from bot.protocol.records import Participant
from bot.protocol.staff.actions import StaffAction, plain_text
from bot.protocol.tasks import decider_has_consented
from bot.protocol.turn import Turn
from bot.protocol.visits.replanning import replan
from bot.protocol.visits.visit_changes import changes_told
from bot.study.allocations import Allocation, randomisation_of, stratum_in_words, stratum_of


@dataclass(frozen=True)
class Randomise(StaffAction):
    shown_fields: frozenset[str] = frozenset()  # The arm is named only if it is among these.

    def apply(self, turn: Turn, participant: Participant) -> None:
        code = participant.code
        row = turn.state.history.allocation(code)
        if row is None:
            row = _next_row(turn, participant)
            turn.record(AllocationUsed(code, row.stratum))
            self.log(turn, "randomisation")
            turn.remarks.append(f"Randomised {code}{self._told(row)}")
        elif row.field in participant.fields:
            day = participant.day_of(row.used_at or turn.now)
            raise UserError(f"Nothing was done: {code} was randomised on {day}{self._told(row)}")
        else:  # A restored backup is from before the row was used.
            self.log(turn, "randomisation", "the earlier allocation")
            turn.remarks.append(f"{code} keeps their earlier allocation{self._told(row)}")
        before, participant.fields = participant.fields, participant.fields | {row.field: row.arm}
        turn.record(FieldsChanged(participant.id, self.actor, "Randomised"))
        with changes_told(turn, participant, [row.field]):
            replan(turn, participant, before)

    def _told(self, row: Allocation) -> str:
        stratum = f" ({stratum_in_words(row.stratum)})" * bool(row.stratum)
        arm = f"{row.field}: {row.arm}" if row.field in self.shown_fields else "The arm is blinded."
        return f"{stratum}." + f"\nKit: {row.kit}" * bool(row.kit) + f"\n{arm}"


class RandomiseAfterRestore(Randomise):
    works_while_locked = works_after_erasure = True


def _next_row(turn: Turn, participant: Participant) -> Allocation:
    file, fields = turn.study.file, participant.fields
    plan, cannot = randomisation_of(file), f'"{participant.code}" cannot be randomised'
    if reason := why_not_randomisable(turn, participant):
        raise UserError(f"{cannot}: {reason}")
    if not decider_has_consented(turn, participant):
        raise UserError(f"{cannot}: they have not agreed to the present consent text.")
    if plan.field in fields:
        raise UserError(f"{cannot}: {plan.field} was set for them before the study randomised.")
    if unset := [name for name in plan.by if fields.get(name) not in file.fields[name].options]:
        raise UserError(f"{cannot}: set {' and '.join(unset)} first, which the stratum needs.")
    stratum = stratum_of(plan, fields)
    row = turn.state.history.next_allocation(stratum)
    if row is None:
        raise UserError(
            f"{cannot}: no allocation is left for {stratum_in_words(stratum)}. Add rows with "
            "`pacebot allocations load FILE`, and try again."
        )
    if row.field != plan.field or row.arm not in file.fields[plan.field].options:
        raise UserError(
            f"{cannot}: the table of allocations was loaded for other arms than the study now has. "
            "Load the right one with `pacebot allocations load FILE --replace`."
        )
    return row


@dataclass(frozen=True)
class Unblind(StaffAction):
    blinded_fields: tuple[str, ...]
    reason: str

    works_while_locked = works_after_erasure = True

    def apply(self, turn: Turn, participant: Participant) -> None:
        reason, fields = plain_text(self.reason, "reason"), participant.fields
        names = [name for name in self.blinded_fields if name in fields]
        if not names:
            cause = "has no blinded field set" if self.blinded_fields else "is in an open study"
            raise UserError(f'"{participant.code}" {cause}, so there is nothing to show.')
        participant.unblinded_at = participant.unblinded_at or turn.now
        self.log(turn, "unblinding", ", ".join(names), reason)
        turn.remarks.append(f"Unblinded {participant.code}. The audit log says who, when and why.")
        turn.remarks += [f"{name}: {fields[name]}" for name in names]
