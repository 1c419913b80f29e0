"""Treatments that someone started, changed or stopped, and who may note and see them."""

from datetime import date

from bot.instruments.results import Treatment, TreatmentEvent
from bot.protocol.facts import TreatmentNoted, TreatmentRemoved
from bot.protocol.records import Participant, Seat
from bot.protocol.tasks import awaits_participant, has_consented
from bot.protocol.turn import Turn

LONGEST_NAME = 60
MOST_ENTRIES = 500


def may_note(turn: Turn, seat: Seat) -> bool:
    is_allowed = turn.study.file.keep_treatments and (seat.decides or seat.role.may_assist)
    return is_allowed and has_consented(turn, seat) and not awaits_participant(turn, seat)


def visible_to(seat: Seat, treatments: list[Treatment]) -> list[Treatment]:
    """A carer who only helps sees the entries that they made themself."""
    return [
        each
        for each in treatments
        if seat.decides or (each.noted_by == "carer" and each.noted_at >= seat.role.since)
    ]


def tidy_name(typed: str) -> str | None:
    """Give a name as one line, or None if it is empty or too long."""
    name = " ".join("".join(each if each.isprintable() else " " for each in typed).split())
    return name if 0 < len(name) <= LONGEST_NAME else None


def same_entry(known: list[Treatment], name: str, event: str, day: date) -> Treatment | None:
    wanted = name.casefold(), event, day
    return next((e for e in known if (e.name.casefold(), e.event, e.day) == wanted), None)


def note_treatment(
    turn: Turn,
    participant: Participant,
    known: list[Treatment],
    entry: tuple[str, TreatmentEvent, date],
    noted_by: str,
) -> Treatment:
    """Add an entry, unless it is among the `known` ones. A name keeps its first spelling."""
    name, event, day = entry
    if found := same_entry(known, *entry):
        return found
    name = next((each.name for each in known if each.name.casefold() == name.casefold()), name)
    participant.treatments_noted += 1
    treatment = Treatment(participant.treatments_noted, name, event, day, noted_by, turn.now)
    turn.record(TreatmentNoted(participant.id, treatment))
    return treatment


def remove_treatment(turn: Turn, participant: Participant, treatment: Treatment) -> None:
    turn.record(TreatmentRemoved(participant.id, treatment.number))
