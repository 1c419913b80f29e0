"""A participant's own calendar: the visits that are still to come, and each one's window."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import islice
from typing import NamedTuple

from bot.protocol.history import VisitKey
from bot.protocol.records import Participant, VisitRecord
from bot.protocol.turn import Turn
from bot.study.calendar import DAY, at_minute, later, local, next_at_minute, read_day
from bot.study.plans import AFTER_VISIT, JOINING, SCREENING_VISIT
from bot.study.series import Series


class Origin(NamedTuple):
    """The day that a series counts from."""

    day: date
    at: datetime | None = None  # The exact time, for an event such as joining or closing a visit.


class Visit(NamedTuple):
    series: Series
    place: int  # In the series, from 0.
    name: str
    origin: Origin | None  # None while it waits for its date.

    @property
    def key(self) -> VisitKey:
        return self.series.instrument, self.name

    @property
    def day(self) -> date | None:
        return self.series.day_of(self.place, self.origin.day) if self.origin else None


@dataclass(frozen=True, slots=True)
class Window:
    visit: Visit
    planned_on: date
    opens_at: datetime
    counts_from: datetime  # The time on the planned day from which deadlines count.

    def closes_at(self, zone: str) -> datetime | None:
        span = self.visit.series.plan.closes_after
        if span and not span.count:
            return at_minute(local(self.counts_from, zone).date() + DAY, 0, zone)
        return later(self.counts_from, span, zone) if span else None

    def start_by(self, zone: str) -> datetime:
        limit = later(self.counts_from, self.visit.series.plan.start_within, zone)
        return min(limit, self.closes_at(zone) or limit)


def stored_visits(turn: Turn, participant: Participant) -> dict[VisitKey, VisitRecord]:
    """Give the record of every visit whose time has come. This reads their whole past."""
    turn.state.history.load_visits(participant)
    return {key: each for key, each in participant.visits.items() if each}


def remaining(turn: Turn, participant: Participant) -> list[Iterator[Visit]]:
    """For each series, go through the visits that have no record yet."""
    return [_remaining(turn, participant, each) for each in turn.study.file.series]


def next_visits(turn: Turn, participant: Participant) -> list[Visit]:
    """List the next visit of each series, unless it falls after the study's end."""
    firsts = (visit for each in remaining(turn, participant) for visit in islice(each, 1))
    return [visit for visit in firsts if not is_past_the_end(turn, participant, visit)]


def upcoming(turn: Turn, participant: Participant) -> list[Window]:
    """List the windows of the next visits that have a date, soonest first."""
    windows = (window_of(turn, participant, each) for each in next_visits(turn, participant))
    return sorted(filter(None, windows), key=lambda window: window.opens_at)


def is_past_the_end(turn: Turn, participant: Participant, visit: Visit) -> bool:
    ends = turn.study.file.ends
    if ends is None:
        return False
    window = window_of(turn, participant, visit)
    return participant.day_of(window.opens_at if window else turn.now) > ends


def amended_at(turn: Turn, participant: Participant, series: Series) -> datetime | None:
    """Say when a series was planned, if that was after this person had joined."""
    since = turn.study.planned_since.get(turn.study.file.plan_key(series), turn.now)
    return since if since > participant.joined_at else None


def window_of(turn: Turn, participant: Participant, visit: Visit) -> Window | None:
    series, origin, day = visit.series, visit.origin, visit.day
    if origin is None or day is None:
        return None
    opens_at = _moment(participant, origin, (series.plan.opens_early * -1).after(day))
    amended = amended_at(turn, participant, series)
    if amended and opens_at < amended and is_never_too_late(series):
        opens_at = next_at_minute(amended, participant.reminder_minute, participant.timezone)
        return Window(visit, day, opens_at, opens_at)
    return Window(visit, day, opens_at, _moment(participant, origin, day))


def was_planned_too_late(turn: Turn, participant: Participant, window: Window) -> bool:
    """An amended rhythm starts at its next visit. A named one opens while it can be started."""
    series = window.visit.series
    amended = amended_at(turn, participant, series)
    if amended is None or window.opens_at >= amended:
        return False
    return series.plan.rhythm is not None or window.start_by(participant.timezone) <= amended


def is_never_too_late(series: Series) -> bool:
    """A "once" that counts waves is for everyone, however long ago its day was."""
    return series.counts_waves and not series.plan.rhythm


def following_at(turn: Turn, participant: Participant, window: Window) -> datetime | None:
    """Find when the instrument next opens for certain, or would if its rhythm went on."""
    visit, series = window.visit, window.visit.series
    windows = [
        each
        for each in upcoming(turn, participant)
        if each.visit.series.instrument == series.instrument and not each.visit.series.plan.only_if
        if each.visit.key != visit.key
    ]
    if series.plan.rhythm:
        one_more = visit._replace(place=visit.place + 1)
        windows += filter(None, [window_of(turn, participant, one_more)])
    return min((each.opens_at for each in windows if each.opens_at > window.opens_at), default=None)


def _remaining(turn: Turn, participant: Participant, series: Series) -> Iterator[Visit]:
    if series.is_screening and participant.started_at:
        return  # They joined before the study had a screening, or have passed it.
    origin = origin_of(turn, participant, series)
    visits: Iterator[Visit] = (
        Visit(series, place, name, origin)
        for place, name in _without_a_record(turn, participant, series)
    )
    if series.counts_waves and series.times:
        track = participant.tracks.get(series.instrument)
        screening = turn.state.history.visit(participant, (series.instrument, SCREENING_VISIT))
        had = (track.waves + track.held_back if track else 0) - bool(screening)
        visits = islice(visits, max(0, series.times - had))
    yield from visits


def _without_a_record(
    turn: Turn, participant: Participant, series: Series
) -> Iterator[tuple[int, str]]:
    behind, rhythm = participant.visits_behind, f"{series.instrument}|{series.key}"
    for place, name in series.visits(behind.get(rhythm, 0), all_of_them=series.counts_waves):
        if turn.state.history.visit(participant, (series.instrument, name)) is None:
            yield place, name
        elif series.plan.rhythm and place == behind.get(rhythm, 0):
            behind[rhythm] = place + 1


def origin_of(turn: Turn, participant: Participant, series: Series) -> Origin | None:
    anchor = series.plan.anchor
    if series.is_screening:
        return Origin(participant.joined_on, participant.joined_at)
    if participant.started_on is None:
        return None
    if anchor == JOINING:
        return Origin(participant.started_on, participant.started_at)
    if anchor.startswith(AFTER_VISIT):
        return _closing_of(turn, participant, anchor.removeprefix(AFTER_VISIT))
    try:
        return Origin(read_day(anchor if anchor[0].isdigit() else participant.fields.get(anchor)))
    except ValueError:  # It is not set, or was when the field had another type.
        return None


def _closing_of(turn: Turn, participant: Participant, visit: str) -> Origin | None:
    """A visit closes with the last of its instruments. One with no wave counts as on its day."""
    if visit == SCREENING_VISIT and participant.started_on and turn.study.file.screening:
        return Origin(participant.started_on, participant.started_at)
    keys = ((each.instrument, visit) for each in turn.study.file.series_with(visit))
    parts = [turn.state.history.visit(participant, key) for key in keys]
    ended = [each for each in parts if each and each.outcome != "open"]
    if not ended or len(ended) < len(parts):
        return None
    if closed_at := max(filter(None, (each.closed_at for each in ended)), default=None):
        return Origin(participant.day_of(closed_at), closed_at)
    return Origin(max(each.planned_on or participant.joined_on for each in ended))


def _moment(participant: Participant, origin: Origin, day: date) -> datetime:
    """Return the reminder hour on a day. A visit on the day of its origin opens at once."""
    if origin.at and day <= origin.day:
        return origin.at
    return at_minute(day, participant.reminder_minute, participant.timezone)
