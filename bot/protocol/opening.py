"""What becomes of a visit when its time comes: a wave, or a reason for having none."""

from dataclasses import replace
from datetime import datetime
from typing import Literal

from bot.instruments.model import Instrument
from bot.protocol.conditions import holds
from bot.protocol.facts import VisitPassedOver, VisitReconsidered
from bot.protocol.history import Settled
from bot.protocol.records import Participant, Role, Wave
from bot.protocol.reminders import announce
from bot.protocol.schedule import (
    Window,
    amended_at,
    following_at,
    is_never_too_late,
    was_planned_too_late,
)
from bot.protocol.tasks import awaits_participant, responsible
from bot.protocol.turn import Turn
from bot.study.calendar import local

Reason = Literal["not_applicable", "not_asked", "after_withdrawal"]


def settle_visit(
    turn: Turn, participant: Participant, windows: list[Window], late: Reason | None
) -> None:
    """Settle one visit. Several entries may plan it, and the first that applies gives its window.

    With `late`, nothing could have opened before now, and that is the reason.
    """
    applying = (
        each for each in windows if holds(turn, participant, each.visit.series.plan.only_if)
    )
    window = next(applying, None)
    found = _as_it_can_open(turn, participant, window or windows[0], late)
    if window is None and found != "not_asked":
        found = "not_applicable"
    if isinstance(found, Window):
        _open(turn, participant, found)
    else:
        _pass_over(turn, participant, window or windows[0], found)


def _as_it_can_open(
    turn: Turn, participant: Participant, window: Window, late: Reason | None
) -> Window | Reason:
    if was_planned_too_late(turn, participant, window):
        return "not_asked"
    series = window.visit.series
    earliest = participant.started_at or participant.joined_at
    amended = amended_at(turn, participant, series)
    possible_from = turn.now if late else max(earliest, amended or earliest)
    if window.opens_at >= possible_from:
        return replace(window, opens_at=min(window.opens_at, turn.now))
    if is_never_too_late(series):
        return replace(window, opens_at=possible_from, counts_from=possible_from)
    if _can_open_late(turn, participant, window, possible_from):
        return replace(window, opens_at=possible_from)
    return late or "not_asked"


def reconsider_visits(turn: Turn, participant: Participant, fields: list[str]) -> None:
    """Plan afresh what was passed over on the strength of these fields. What has opened stays."""
    settled = turn.state.history.settled(participant.id)
    for series in turn.study.file.series:
        plan = series.plan
        named = [plan.anchor, *(turn.study.condition(plan.only_if).fields if plan.only_if else ())]
        if set(named).isdisjoint(fields):
            continue
        for key in ((series.instrument, name) for _place, name in series.visits()):
            if key in settled and settled[key].outcome in ("not_applicable", "not_asked"):
                del settled[key]
                turn.record(VisitReconsidered(participant.id, *key))


def _can_open_late(turn: Turn, participant: Participant, window: Window, moment: datetime) -> bool:
    zone = participant.timezone
    if window.visit.series.is_plain:  # Someone who returns starts afresh, with no backlog.
        return window.planned_on >= local(moment, zone).date()
    return moment < min(
        filter(None, (window.start_by(zone), following_at(turn, participant, window)))
    )


def _pass_over(turn: Turn, participant: Participant, window: Window, reason: Reason) -> None:
    key = window.visit.key
    turn.state.history.settled(participant.id)[key] = Settled(reason, window.planned_on)
    turn.record(VisitPassedOver(participant.id, *key, window.planned_on, reason))


def _open(turn: Turn, participant: Participant, window: Window) -> None:
    wave = new_wave(turn, participant, window)
    _end_untouched_waves(participant, wave)
    adopt_extra_attempt(participant, wave)
    announce_wave(turn, participant, turn.study.instruments[wave.instrument], wave.opened_at)


def new_wave(turn: Turn, participant: Participant, window: Window) -> Wave:
    series, zone = window.visit.series, participant.timezone
    instrument, track = (
        turn.study.instruments[series.instrument],
        participant.track(series.instrument),
    )
    next_at, start_by = following_at(turn, participant, window), window.start_by(zone)
    track.waves += 1
    wave = Wave(
        participant_id=participant.id,
        instrument=instrument.id,
        number=track.waves,
        version=instrument.version,
        opened_at=window.opens_at,
        start_by=min(start_by, next_at or start_by),
        finish_within=str(series.plan.finish_within),
        next_at=next_at,
        visit=window.visit.name,
        planned_on=window.planned_on,
        closes_at=window.closes_at(zone),
        in_window=not is_never_too_late(series)
        or local(window.opens_at, zone).date() <= window.planned_on,
    )
    participant.waves.append(wave)
    return wave


def announce_wave(
    turn: Turn, participant: Participant, instrument: Instrument, moment: datetime
) -> None:
    for role in _to_remind(turn, participant, instrument):
        announce(turn.state.seat(role), moment, 1 + turn.study.file.pacing.nudges)


def _to_remind(turn: Turn, participant: Participant, instrument: Instrument) -> list[Role]:
    role, own = responsible(participant, instrument), participant.roles.get("self")
    if role is None:  # With no carer to ask, the participant hears of it once.
        return [own] if own and not participant.carer_suggested else []
    if own and awaits_participant(turn, turn.state.seat(role)):
        return [role, own]
    # Which of two gets the reminder is settled as it falls due.
    return [each for each in participant.roles.values() if each is role or each.gets_reminders]


def _end_untouched_waves(participant: Participant, following: Wave) -> None:
    """A new hour or plan can bring a wave forward, and no wave can be started past the next."""
    for wave in participant.open_waves():
        attempt = participant.open_attempt(wave.attempt)
        is_earlier = (
            wave.instrument == following.instrument and wave.opened_at < following.opened_at
        )
        if is_earlier and not (attempt and attempt.started_at):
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
