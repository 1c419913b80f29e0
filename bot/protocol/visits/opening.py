"""Storing a visit when its time comes, and opening its wave."""

from datetime import datetime

from bot.instruments.model import Instrument
from bot.protocol.people.reminders import announce
from bot.protocol.records import Attempt, NotOpened, Participant, Role, VisitRecord, Wave
from bot.protocol.tasks import awaits_participant, responsible
from bot.protocol.turn import Turn
from bot.protocol.visits.carrying import carry_on
from bot.protocol.visits.schedule import Window, following_at, is_never_too_late


def record_visit(
    turn: Turn, participant: Participant, window: Window, outcome: NotOpened | None
) -> None:
    """Store a visit with the outcome that kept it from opening, or else open it."""
    instrument = turn.study.instruments[window.visit.series.instrument]
    if outcome:
        record = VisitRecord(participant.id, *window.visit.key, window.planned_on, outcome, None)
        participant.visits[record.key] = record
        if outcome == "still_answering":  # Its reminder still comes, and leads to the earlier one.
            participant.track(instrument.id).held_back += 1
            announce_wave(turn, participant, instrument, window.opens_at)
        return
    wave = new_wave(turn, participant, window)
    _end_untouched_waves(participant, wave)
    adopt_extra_attempt(participant, wave)
    carry_on(turn, participant)
    announce_wave(turn, participant, instrument, wave.opened_at)


def new_wave(turn: Turn, participant: Participant, window: Window) -> Wave:
    series, zone = window.visit.series, participant.timezone
    instrument = turn.study.instruments[series.instrument]
    track = participant.track(series.instrument)
    next_at, start_by = following_at(turn, participant, window), window.start_by(zone)
    track.waves += 1
    wave = Wave(
        participant_id=participant.id,
        instrument=instrument.id,
        visit=window.visit.name,
        planned_on=window.planned_on,
        outcome="open",
        closed_at=None,
        number=track.waves,
        version=instrument.version,
        opened_at=window.opens_at,
        start_by=min(start_by, next_at or start_by),
        finish_within=str(series.plan.finish_within),
        next_at=next_at,
        closes_at=window.closes_at(zone),
        in_window=not is_never_too_late(series)
        or participant.day_of(window.opens_at) <= window.planned_on,
    )
    participant.visits[wave.key] = wave
    return wave


def announce_wave(
    turn: Turn, participant: Participant, instrument: Instrument, moment: datetime
) -> None:
    for role in _to_remind(turn, participant, instrument):
        announce(turn.state.seat(role), moment, 1 + turn.study.file.pacing.nudges)


def _to_remind(turn: Turn, participant: Participant, instrument: Instrument) -> list[Role]:
    role, own = responsible(participant, instrument), participant.roles.get("self")
    if instrument.is_for_staff:
        return []
    if role is None:  # With no carer to ask, the participant hears of it once.
        return [own] if own and not participant.carer_suggested else []
    if own and awaits_participant(turn, turn.state.seat(role)):
        return [role, own]
    # Whether the participant or the carer gets the reminder is decided when it falls due.
    return [each for each in participant.roles.values() if each is role or each.gets_reminders]


def _end_untouched_waves(participant: Participant, following: Wave) -> None:
    """A new hour or plan can bring a wave forward, and no wave can be started past the next."""
    for wave in (each for each in participant.open_waves() if each.opened_at < following.opened_at):
        attempt = participant.open_attempt(wave.attempt)
        if wave.instrument == following.instrument and not (attempt and attempt.started_at):
            wave.start_by = min(wave.start_by, following.opened_at)
            wave.extended_to = wave.extended_to and min(wave.extended_to, following.opened_at)
            if attempt:
                attempt.finish_by = wave.start_by


def adopt_extra_attempt(participant: Participant, wave: Wave) -> None:
    """Count an attempt under way as the wave's, so that nobody is asked the same things twice."""
    for attempt in participant.open_attempts():
        if attempt.wave is None and attempt.instrument == wave.instrument:
            attempt.join_wave(wave)
            if attempt.started_at is None:
                attempt.finish_by = wave.start_by
            else:
                wave.adopted_at_step, wave.in_window = attempt.step, False
                attempt.finish_by = min(attempt.finish_by, wave.closes_at or attempt.finish_by)


def release_extra_attempt(wave: Wave, attempt: Attempt | None) -> bool:
    """Detach an extra attempt that has not moved since the wave adopted it. Say if it did so."""
    if attempt is None or attempt.step != wave.adopted_at_step:
        return False
    attempt.wave = attempt.visit = wave.attempt = wave.adopted_at_step = None
    wave.in_window = True
    return True
