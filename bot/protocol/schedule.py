"""When each of a participant's waves opens."""

from datetime import date, datetime

from bot.protocol.records import Participant
from bot.protocol.turn import Turn
from bot.study.calendar import DAY, at_minute, local
from bot.study.model import Plan


def upcoming(turn: Turn, participant: Participant) -> list[tuple[datetime, str]]:
    """List when each instrument's next wave opens, soonest first."""
    days = ((next_day(turn, participant, plan), plan) for plan in turn.study.file.schedule)
    coming = [(opening(participant, day), plan.instrument) for day, plan in days if day]
    return sorted(coming, key=lambda each: each[0])


def skip_to_today(turn: Turn, participant: Participant) -> None:
    """Let someone who returns after withdrawing start afresh, with no waves for the time away."""
    yesterday = local(turn.now, participant.timezone).date() - DAY
    for plan in turn.study.file.schedule:
        track = participant.track(plan.instrument)
        track.last_day = max(track.last_day or yesterday, yesterday)


def opening(participant: Participant, day: date) -> datetime:
    moment = at_minute(day, participant.reminder_minute, participant.timezone)
    return participant.joined_at if day == participant.joined_on else moment


def next_day(turn: Turn, participant: Participant, plan: Plan) -> date | None:
    track = participant.tracks.get(plan.instrument)
    limit = 1 if plan.every is None else plan.times
    if track and limit is not None and track.waves >= limit:
        return None
    earliest = track.last_day + DAY if track and track.last_day else participant.joined_on
    since = turn.study.planned_since.get(plan.instrument, turn.now)
    if since <= participant.joined_at:
        return plan.first_day_from(earliest, participant.joined_on)
    # The plan changed after they joined, and reaches only forward from then.
    earliest = max(earliest, local(since, participant.timezone).date())
    day = plan.first_day_from(earliest, participant.joined_on)
    if opening(participant, day) < since:
        return plan.first_day_from(day + DAY, participant.joined_on)
    return day
