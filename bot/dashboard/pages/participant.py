"""One participant: their visits, and for managers their scores and answers."""

from dataclasses import dataclass
from datetime import timedelta

from aiohttp import web

from bot.dashboard.acting import UNKNOWN
from bot.dashboard.charts import Chart, Point, chart_of
from bot.dashboard.context import Context, RefusalError
from bot.dashboard.pages.consultation import Scores, comparisons
from bot.dashboard.pages.questionnaires import Questionnaires, headline_scores, questionnaires
from bot.dashboard.words import day, figure
from bot.instruments.irt.adapting import in_order_met
from bot.instruments.model import Instrument, Item, Score
from bot.instruments.routing import Route
from bot.protocol.records import UNTIL_BACK, Attempt
from bot.protocol.tasks import deadline_of
from bot.storage.database import audit
from bot.storage.database.connection import Connection, snapshot, transaction
from bot.storage.queries import participant_details, participant_list
from bot.storage.queries.participant_details import Revision
from bot.storage.queries.visits import Visits
from bot.storage.turns import alerts, allocations, results, team_messages, treatments
from bot.storage.turns.history import current_answers
from bot.storage.turns.states import participant_id_of
from bot.study.calendar import local

Scored = list[tuple[Attempt, Scores]]
_LONG_COURSE = timedelta(days=300)  # From here on, the axis gives years.
_MOST_LOGGED = 50


@dataclass(frozen=True)
class Trend:
    instrument: Instrument
    scored: Scored
    charts: list[tuple[Score, Chart]]


@dataclass(frozen=True)
class Sheet:
    """The answers of one attempt."""

    instrument: Instrument
    attempt: Attempt
    revisions: dict[str, list[Revision]]
    questions: list[Item]  # For an adaptive form, only the items asked, in that order.
    not_chosen: list[str]


def show(db: Connection, context: Context) -> web.Response:
    code, now, member = context.request.match_info["code"], context.served.clock(), context.member
    with transaction(db):
        if (who := participant_id_of(db, code)) is None:
            raise RefusalError(404, UNKNOWN)
        seen = "waves, scores and answers" if member.is_manager else "waves"
        context.caller(db).log_view(seen, who)
    with snapshot(db):
        if (entry := participant_list.get(db, code.strip(), now)) is None:
            raise RefusalError(404, UNKNOWN)
        asked, attempts = questionnaires(db, context), participant_details.attempts(db, who)
        consents = participant_details.consents(db, who)
        visits = Visits(db, context.served.study, now)
        planned, waves = visits.of(who), participant_details.waves(db, who)
        is_manager = member.is_manager
        scores = participant_details.scores(db, who) if is_manager else {}
        trends = _trends(context, asked, attempts, scores)
        compared = comparisons(db, asked, attempts, scores)
        sheet = _sheet(db, context, asked, attempts) if is_manager and attempts else None
        crashes = results.crashes_of(db, who, entry.timezone, now) if is_manager else ()
        raised = alerts.of_participant(db, who) if is_manager else []
        messages = team_messages.of_participant(db, who) if is_manager else []
        is_mailed = participant_details.is_mailed(db, who)
        treated = treatments.of_participant(db, who) if is_manager else []
        allocation = allocations.given_to(db, entry.code) if is_manager else None
        log = [each for each in audit.entries(db, who) if is_manager and each.action != "view"]
    has_left = entry.standing == "withdrawn"
    was_declined = entry.screening == "ineligible" and any(each.action == "decline" for each in log)
    return context.render(
        "participant.html",
        asked=asked,
        entry=entry,
        rests_until=None if entry.resting_until == UNTIL_BACK else entry.resting_until,
        consents=consents,
        fields={name: entry.fields.get(name) for name in visits.fields()},
        visits=planned,
        waves={(each.instrument, each.number): each for each in waves},
        attempts={each.number: each for each in attempts},
        trends=trends,
        comparisons=compared,
        headline_scores=headline_scores,
        crashes=crashes[::-1],
        sheet=sheet,
        deadline_of=deadline_of,
        is_paused=not has_left and entry.paused_until is not None and entry.paused_until > now,
        paused_until=None if entry.paused_until == UNTIL_BACK else entry.paused_until,
        allocation=allocation and {"kit": allocation.kit, "at": allocation.used_at},
        may_randomise=bool(visits.study.file.randomisation) and not allocation,
        may_unblind=any(name in entry.fields for name in visits.blinded_fields()),
        is_erased=any(each.action == "erasure" for each in log),
        has_fields=bool(visits.fields(unblind=True)),
        may_approve=(entry.screening == "waiting" or was_declined)
        and visits.study.file.needs_approval,
        alerts=raised[::-1],
        messages=messages[::-1],
        is_mailed=is_mailed,
        treatments=treated[::-1],
        keeps_treatments=visits.study.file.keep_treatments,
        log=log[: -_MOST_LOGGED - 1 : -1],
        has_older=len(log) > _MOST_LOGGED,
    )


def _trends(
    context: Context, asked: Questionnaires, attempts: list[Attempt], scores: dict[int, Scores]
) -> list[Trend]:
    zone, trends = context.served.study.timezone, []
    # Each version has its own charts, as its scores may be on another scale.
    for instrument in (each for name in asked.names for each in asked.versions(name)):
        scored = [
            (attempt, scores[attempt.number])
            for attempt in attempts
            if (attempt.instrument, attempt.version) == (instrument.id, instrument.version)
            and attempt.number in scores
        ]
        if scored:
            shown = headline_scores(instrument)
            charts = [
                (each, chart_of(_points(each, scored, zone), each.minimum, each.maximum))
                for each in shown
            ]
            trends.append(Trend(instrument, scored, charts))
    return trends


def _points(score: Score, scored: Scored, zone: str) -> list[Point]:
    points: list[Point] = []
    last_wave = None
    starts = [local(each.started_at, zone) for each, _ in scored if each.started_at]
    is_long = starts[-1] - starts[0] > _LONG_COURSE
    for (attempt, scores), started in zip(scored, starts, strict=True):
        at, value = started.timestamp(), scores.get(score.id)
        label = f"{started:%b %Y}" if is_long else f"{started.day} {started:%b}"
        if last_wave and attempt.wave and attempt.wave > last_wave + 1:
            points.append(Point(at, label, None))  # No line is drawn across a missed wave.
        note = f"{day(started)}: {figure(value, score.decimals)}"
        points.append(Point(at, label, value, note=note))
        last_wave = attempt.wave or last_wave
    return points


def _sheet(
    db: Connection, context: Context, asked: Questionnaires, attempts: list[Attempt]
) -> Sheet:
    number = context.number("attempt")
    attempt = next((each for each in attempts if each.number == number), attempts[-1])
    revisions = participant_details.revisions(db, attempt.participant_id, attempt.number)
    instrument = asked.stored[attempt.instrument, attempt.version]
    answers = current_answers(db, attempt.participant_id, attempt.number)
    bank = instrument.adaptive_items
    following = attempt.stopped_at if attempt.stopped_at in bank else None
    met = in_order_met(instrument, answers, Route(instrument.items), following)
    not_chosen = [name for name in bank if name not in answers and name != following]
    questions = [item for item in met if item.is_question]
    return Sheet(instrument, attempt, revisions, questions, not_chosen)
