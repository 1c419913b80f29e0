"""The flow of participants, and enrolment over time."""

from datetime import date

from aiohttp import web

from bot.dashboard.acting import read_date
from bot.dashboard.charts import Chart, Point, chart_of
from bot.dashboard.context import Context, RefusalError
from bot.dashboard.pages.questionnaires import questionnaires
from bot.dashboard.words import day
from bot.errors import UserError
from bot.storage.database.connection import Connection, snapshot
from bot.storage.queries.flow import enrolment_curve, read_flow
from bot.storage.queries.visits import Visits
from bot.study.calendar import DAY, local

_MOST_POINTS = 120
_DAYS_WITHOUT_YEARS = 300


def show(db: Connection, context: Context) -> web.Response:
    served, now = context.served, context.served.clock()
    try:
        as_of = read_date(context.text("as_of"), "As of") if context.text("as_of") else None
    except UserError as error:
        raise RefusalError(400, str(error)) from None
    with snapshot(db):
        visits = Visits(db, served.study, now)
        by = context.choice("by", visits.splits()) or None
        flow, curve = read_flow(db, visits, by, as_of), enrolment_curve(db, as_of)
        names = questionnaires(db, context).names
    last = min(as_of or date.max, local(now, served.study.timezone).date())
    return context.render(
        "flow.html",
        flow=flow,
        by=by,
        splits=visits.splits(),
        as_of=as_of,
        last=str(last),
        names=names,
        curve=_chart(curve, last) if curve else None,
        by_month={f"{each:%B %Y}": total for each, total in curve},
    )


def _chart(curve: list[tuple[date, int]], last: date) -> Chart:
    first = curve[0][0] - DAY
    length = (max(last, curve[-1][0]) - first).days
    points = []
    for offset in sorted({*range(0, length, length // _MOST_POINTS + 1), length}):
        then = first + offset * DAY
        total = max((count for each, count in curve if each <= then), default=0)
        label = f"{then:%b %Y}" if length > _DAYS_WITHOUT_YEARS else f"{then.day} {then:%b}"
        points.append(Point(offset, label, total, note=f"{day(then)}: {total:,}"))
    return chart_of(points, 0, -(-curve[-1][1] // 4) * 4)
