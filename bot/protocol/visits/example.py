"""An example participant's calendar, worked out with the bot's own scheduling rules."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import groupby
from operator import itemgetter

from bot.protocol.answers.screening import start_schedule
from bot.protocol.records import Participant, State, VisitRecord
from bot.protocol.turn import Turn
from bot.protocol.visits.outcomes import in_an_example, may_apply
from bot.protocol.visits.planned import planned_visits
from bot.protocol.visits.schedule import Visit, Window, following_at, next_visits, window_of
from bot.protocol.visits.waves import finish_deadline
from bot.study.calendar import NOON, Span, at_minute
from bot.study.fields import FieldValue
from bot.study.model import Study

_ANY_NEW_YEAR = date(2001, 1, 1)


@dataclass(frozen=True)
class Dated:
    visit: Visit
    outcome: str  # "opens", or why it does not.
    opens_at: datetime | None = None
    start_by: datetime | None = None
    closes_at: datetime | None = None  # For someone who starts at the last moment.


@dataclass(frozen=True)
class Occasion:
    """The waves that open on one day."""

    days_after_joining: int
    waves: tuple[tuple[str, str], ...]  # Instrument and visit.
    own_questions: int  # At most: branching or an adaptive form may ask fewer.
    carer_questions: int
    opens_at: datetime  # The first of them.
    has_screening: bool


def example_person(
    study: Study, joined_on: date, fields: Mapping[str, FieldValue]
) -> tuple[Turn, Participant]:
    """Make someone who joins at noon, and is in no database."""
    zone = study.file.timezone
    joined_at = at_minute(joined_on, NOON, zone)
    person = Participant(0, "", joined_at, joined_on, "en", zone, NOON, fields=dict(fields))
    since = dict.fromkeys(map(study.file.plan_key, study.file.series), joined_at)
    versions = {(each.id, each.version): each for each in study.instruments.values()}
    study = replace(study, planned_since=since, versions=versions)
    turn = Turn(study=study, state=State(), now=joined_at)
    if not study.file.screening:
        start_schedule(turn, person)
    return turn, person


def count_as_answered(person: Participant, visit: Visit, closed_at: datetime | None) -> None:
    person.visits[visit.key] = VisitRecord(0, *visit.key, visit.day, "complete", closed_at)
    person.track(visit.series.instrument).waves += 1


def calendar(study: Study, joined_on: date, fields: Mapping[str, FieldValue]) -> list[Dated]:
    """List the visits of someone who passes screening at once, and answers each on its day.

    A rhythm with no end is followed for a year from the latest first visit.
    """
    turn, person = example_person(study, joined_on, fields)
    found: list[Dated] = []
    horizon = Span(12, "month").after(joined_on)
    while window := _next_window(turn, person, horizon):
        visit = window.visit
        if visit.place == 0 and visit.series.times is None:
            horizon = max(horizon, Span(12, "month").after(window.planned_on))
        found.append(dated := _dated(turn, person, window))
        count_as_answered(person, visit, window.counts_from if dated.outcome == "opens" else None)
        if visit.series.is_screening:
            start_schedule(turn, person)
    rest = planned_visits(turn, person, until=joined_on)
    return found + [Dated(visit, outcome) for visit, outcome in rest]


def usual_fields(study: Study, usual: date = _ANY_NEW_YEAR) -> dict[str, FieldValue]:
    """Give an example person's fields: all their dates are the day of joining."""
    joined = str(example_joining(study, usual))
    return {name: joined for name, kind in study.file.fields.items() if kind.type == "date"}


def first_year(study: Study) -> list[Occasion]:
    joined, occasions = example_joining(study), []
    opening = [
        (each.visit.day or joined, each.opens_at, each.visit)
        for each in calendar(study, joined, usual_fields(study))
        if each.opens_at and each.visit.series.instrument in study.in_the_chat
    ]
    for day, group in groupby(sorted(opening, key=itemgetter(0)), itemgetter(0)):
        _days, moments, visits = zip(*group, strict=True)
        waves = tuple(visit.key for visit in visits)
        instruments = [study.instruments[name] for name, _visit in waves]
        own, carer = (
            sum(each.most_questions for each in instruments if each.respondent == respondent)
            for respondent in ("self", "proxy")
        )
        screens = any(visit.series.is_screening for visit in visits)
        occasions.append(Occasion((day - joined).days, waves, own, carer, min(moments), screens))
    return occasions


def example_joining(study: Study, usual: date = _ANY_NEW_YEAR) -> date:
    """Choose a day of joining from which the study's own dates, if it has any, lie just ahead."""
    file = study.file
    anchors = (each for each in file.series if each.plan.anchor[0].isdigit())
    firsts = [each.day_of(0, date.fromisoformat(each.plan.anchor)) for each in anchors]
    days = [Span(-14, "day").after(each) for each in firsts]
    if file.enrol_until:
        days.append(Span(-1, "month").after(file.enrol_until))
    elif file.ends:
        days.append(Span(-13, "month").after(file.ends))
    return min(days, default=usual)


def _next_window(turn: Turn, person: Participant, horizon: date) -> Window | None:
    windows = filter(None, (window_of(turn, person, each) for each in next_visits(turn, person)))
    wanted = [
        each
        for each in windows
        if each.visit.series.times or each.visit.place == 0 or each.planned_on < horizon
    ]
    return min(
        wanted, key=lambda each: (each.opens_at, not may_apply(turn, person, each)), default=None
    )


def _dated(turn: Turn, person: Participant, window: Window) -> Dated:
    zone, plan = person.timezone, window.visit.series.plan
    next_at = following_at(turn, person, window)
    start_by = min(filter(None, (window.start_by(zone), next_at)))
    if outcome := in_an_example(turn, person, window, start_by):
        return Dated(window.visit, outcome)
    opens_at = max(window.opens_at, person.joined_at)
    closes_at = finish_deadline(start_by, plan.finish_within, zone, next_at, window.closes_at(zone))
    return Dated(window.visit, "opens", opens_at, start_by, closes_at)
