"""Enrolment, completion by visit, and the cohort's scores over time."""

from collections.abc import Iterator
from dataclasses import dataclass

from aiohttp import web

from bot.dashboard.charts import Chart, Point, Spread, chart_of, is_too_few, spread_of
from bot.dashboard.context import Context
from bot.dashboard.pages.questionnaires import headline_scores, questionnaires
from bot.dashboard.words import statistic
from bot.instruments.model import Instrument, Score
from bot.operations.status import health_in_words
from bot.storage.database.connection import Connection, snapshot
from bot.storage.queries import adherence, aggregates
from bot.storage.queries.aggregates import Tally
from bot.storage.queries.visits import Visits, group_order
from bot.storage.staff.members import Member
from bot.storage.turns import alerts
from bot.study.fields import FieldValue


@dataclass(frozen=True)
class Course:
    """One score across the visits."""

    score: Score
    by_visit: dict[str, Spread | None]  # None is withheld.
    chart: Chart

    @property
    def sizes(self) -> list[int]:
        return sorted({each.n for each in self.by_visit.values() if each})


@dataclass(frozen=True)
class Scored:
    instrument: Instrument
    group: FieldValue | None
    visits: list[str]
    courses: list[Course]


def show(db: Connection, context: Context) -> web.Response:
    served, now, member = context.served, context.served.clock(), context.member
    with snapshot(db):
        asked, visits = questionnaires(db, context), Visits(db, served.study, now)
        enrolment, health = adherence.enrolment(db, now), adherence.health(db, served.folder, now)
        fields = visits.fields()
        by = context.choice("by", fields) or None
        waiting_alerts = len(alerts.waiting(db)) if member.is_manager else 0
        counts = visits.counts(asked.chosen, by)
        in_order = list(dict.fromkeys(each.visit for each in counts if each.visit))
        # From the whole and the larger groups, a viewer could work out a hidden small one.
        scores_by = by if member.is_manager else None
        scored = [
            each
            for instrument in asked.versions(asked.chosen)
            for each in _scored(db, instrument, scores_by, in_order, member)
        ]
    return context.render(
        "overview.html",
        asked=asked,
        enrolment=enrolment,
        health=health,
        health_words=health_in_words(health, served.study.timezone),
        splits=visits.splits(),
        waiting_alerts=waiting_alerts,
        by=by,
        scores_by=scores_by,
        counts=counts,
        scored=scored,
    )


def _scored(
    db: Connection, instrument: Instrument, by: str | None, in_order: list[str], member: Member
) -> Iterator[Scored]:
    groups = aggregates.score_tallies(db, instrument.id, instrument.version, by)
    for group in sorted(groups, key=group_order):
        tallies = groups[group]
        places = [in_order.index(visit) for by_visit in tallies.values() for visit in by_visit]
        visits = in_order[min(places) : max(places) + 1]
        courses = [
            _course(score, tallies[score.id], visits, member)
            for score in headline_scores(instrument)
            if score.id in tallies
        ]
        if courses:
            yield Scored(instrument, group, visits, courses)


def _course(score: Score, tallies: dict[str, Tally], visits: list[str], member: Member) -> Course:
    by_visit = {
        visit: None if is_too_few(member, sum(tally.values())) else spread_of(tally)
        for visit, tally in tallies.items()
    }
    points = [
        _point(place, visit, by_visit.get(visit), score.decimals)
        for place, visit in enumerate(visits)
    ]
    return Course(score, by_visit, chart_of(points, score.minimum, score.maximum))


def _point(place: int, visit: str, spread: Spread | None, decimals: int) -> Point:
    if spread is None:
        return Point(place, visit, None)
    q1, median, q3 = (statistic(each, decimals) for each in (spread.q1, spread.median, spread.q3))
    note = f"{visit}: median {median}, middle half {q1} to {q3}, n = {spread.n:,}"
    return Point(place, visit, spread.median, spread.q1, spread.q3, note)
