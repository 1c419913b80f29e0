"""Enrolment, completion by wave, and the cohort's scores over time."""

from dataclasses import dataclass

from aiohttp import web

from bot.dashboard.charts import Chart, Point, chart_of
from bot.dashboard.context import Context
from bot.dashboard.pages.questionnaires import headline_scores, questionnaires
from bot.dashboard.spread import Spread, is_too_few, spread_of
from bot.dashboard.words import figure
from bot.instruments.model import Instrument, Score
from bot.service.status import health_in_words
from bot.storage.database.connection import Connection, snapshot
from bot.storage.research import adherence, aggregates
from bot.storage.research.aggregates import Tally
from bot.storage.research.staff import Member


@dataclass(frozen=True)
class Course:
    """One score through the waves."""

    score: Score
    by_wave: dict[int, Spread | None]  # None is withheld.
    chart: Chart

    @property
    def sizes(self) -> list[int]:
        return sorted({each.n for each in self.by_wave.values() if each})


def show(db: Connection, context: Context) -> web.Response:
    served, now = context.served, context.served.clock()
    with snapshot(db):
        asked = questionnaires(db, context)
        enrolment, health = adherence.enrolment(db, now), adherence.health(db, served.folder, now)
        waves = adherence.wave_counts(db, asked.chosen)
        scored = [
            (instrument, courses)
            for instrument in asked.versions(asked.chosen)
            if (courses := _courses(db, instrument, context.member))
        ]
    return context.render(
        "overview.html",
        asked=asked,
        enrolment=enrolment,
        health=health,
        health_words=health_in_words(health, served.study.timezone),
        waves=waves,
        scored=scored,
    )


def _courses(db: Connection, instrument: Instrument, member: Member) -> list[Course]:
    tallies = aggregates.score_tallies(db, instrument.id, instrument.version)
    waves = {wave for by_wave in tallies.values() for wave in by_wave}
    return [
        _course(score, tallies[score.id], range(min(waves), max(waves) + 1), member)
        for score in headline_scores(instrument)
        if score.id in tallies
    ]


def _course(score: Score, tallies: dict[int, Tally], waves: range, member: Member) -> Course:
    by_wave = {
        wave: None if is_too_few(member, sum(tally.values())) else spread_of(tally)
        for wave, tally in tallies.items()
    }
    points = [_point(wave, by_wave.get(wave), score.decimals) for wave in waves]
    return Course(score, by_wave, chart_of(score, points))


def _point(wave: int, spread: Spread | None, decimals: int) -> Point:
    if spread is None:
        return Point(wave, str(wave), None)
    q1, median, q3 = (figure(each, decimals) for each in (spread.q1, spread.median, spread.q3))
    note = f"Wave {wave}: median {median}, middle half {q1} to {q3}, n = {spread.n:,}"
    return Point(wave, str(wave), spread.median, spread.q1, spread.q3, note)
