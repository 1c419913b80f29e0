"""Staff noting a treatment for a participant, or removing an entry."""

from dataclasses import dataclass
from datetime import date

from bot.errors import UserError
from bot.instruments.results import TreatmentEvent
from bot.protocol.people import treatments
from bot.protocol.records import Participant
from bot.protocol.staff.actions import StaffAction, refuse_if_withdrawn
from bot.protocol.turn import Turn


@dataclass(frozen=True)
class NoteTreatment(StaffAction):
    name: str
    event: TreatmentEvent
    day: date | None = None  # Left out, it is today where the participant lives.
    remove: bool = False

    def apply(self, turn: Turn, participant: Participant) -> None:
        name, today = treatments.tidy_name(self.name), participant.day_of(turn.now)
        if name is None:
            raise UserError(f"Give the treatment a name of 1 to {treatments.LONGEST_NAME} letters.")
        entry = name, self.event, self.day or today
        known, said = turn.state.history.treatments(participant.id), "{}, {} on {}".format(*entry)
        found = treatments.same_entry(known, *entry)
        # The name stays out of the log, which outlives an erasure.
        if self.remove and found:
            treatments.remove_treatment(turn, participant, found)
            self.log(turn, "treatment_removed")
            turn.remarks.append(f"Removed for {participant.code}: {said}.")
        elif self.remove:
            theirs = "; ".join(f"{each.name}, {each.event} on {each.day}" for each in known[-10:])
            raise UserError(
                f'{participant.code} has no entry "{said}". Theirs: {theirs or "none"}.'
            )
        elif found:
            turn.remarks.append(f"That is noted already for {participant.code}.")
        else:
            _refuse_the_impossible(turn, participant, entry[2], len(known))
            treatments.note_treatment(turn, participant, known, entry, self.actor)
            self.log(turn, "treatment_noted")
            turn.remarks.append(f"Noted for {participant.code}: {said}. They can see it too.")


def _refuse_the_impossible(turn: Turn, participant: Participant, day: date, entries: int) -> None:
    refuse_if_withdrawn(participant)
    if not turn.study.file.keep_treatments:
        raise UserError(
            "The study keeps no treatments. Set keep_treatments = true, and restart the bot."
        )
    if day > participant.day_of(turn.now):
        raise UserError(f"{day} is in the future. Note a treatment once it has happened.")
    if entries >= treatments.MOST_ENTRIES:
        raise UserError(f"{participant.code} has {entries} entries, which is the most.")
