"""What a role may take up without being asked."""

from bot.instruments.model import Instrument
from bot.protocol.conditions import holds
from bot.protocol.records import Seat
from bot.protocol.screening import may_screen_again
from bot.protocol.tasks import all_tasks, awaits_participant, may_answer
from bot.protocol.turn import Turn


def on_offer(turn: Turn, seat: Seat) -> list[Instrument]:
    """List a wave to help with, an extra attempt, a form on request, or the screening again."""
    participant, study = seat.participant, turn.study
    if participant.status == "withdrawn" or awaits_participant(turn, seat):
        return []
    offers = {task.instrument.id: task.instrument for task in all_tasks(turn, participant)}
    names = [each.id for each in on_request(turn, seat)]
    is_running = participant.status == "active" and not turn.has_ended(participant)
    if study.file.extra_attempts and is_running and participant.started_at:
        had = [name for name, track in participant.tracks.items() if track.waves]
        names += [plan.instrument for plan in study.file.schedule if plan.instrument in had]
    if study.file.screening and may_screen_again(turn, participant):
        names.append(study.file.screening.instrument)
    for name in names:
        offers.setdefault(name, study.instruments[name])
    return [instrument for instrument in offers.values() if may_answer(seat, instrument)]


def on_request(turn: Turn, seat: Seat) -> list[Instrument]:
    """These outlast a person's last visit: a side effect can come late."""
    participant = seat.participant
    if (
        participant.status == "withdrawn"
        or not participant.started_at
        or turn.has_ended(participant)
    ):
        return []
    names = dict.fromkeys(
        plan.instrument
        for plan in turn.study.file.schedule
        if plan.is_on_request and holds(turn, participant, plan.only_if)
    )
    instruments = (turn.study.instruments[name] for name in names)
    return [instrument for instrument in instruments if may_answer(seat, instrument)]
