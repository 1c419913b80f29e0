"""The list of participants."""

from aiohttp import web

from bot.dashboard.pages.questionnaires import questionnaires
from bot.dashboard.visit import ROWS_PER_PAGE, Visit
from bot.storage import adherence, audit, roster
from bot.storage.connection import Connection, snapshot


def show(db: Connection, visit: Visit) -> web.Response:
    now, order = visit.site.clock(), visit.choice("order", roster.ORDERS, "newest")
    # What was searched for stays out of the log, as it may name someone.
    audit.record(db, now, visit.member.actor, "view", detail="list of participants")
    with snapshot(db):
        asked = questionnaires(db, visit)
        wanted = roster.Filter(
            search=visit.text("search"),
            standing=visit.choice("standing", adherence.STANDINGS),
            instrument=visit.choice("instrument", asked.names),
            wave=visit.number("wave"),
            outcome=visit.choice("outcome", adherence.OUTCOMES),
        )
        paging = visit.paging(roster.count(db, wanted, now))
        entries = roster.find(db, wanted, now, order, ROWS_PER_PAGE, paging.offset)
    return visit.render(
        "participants.html",
        asked=asked,
        wanted=wanted,
        is_filtered=wanted != roster.Filter(),
        order=order,
        paging=paging,
        entries=entries,
    )
