"""The list of participants."""

from aiohttp import web

from bot.dashboard.pages.questionnaires import questionnaires
from bot.dashboard.visit import ROWS_PER_PAGE, Visit
from bot.storage.database import audit
from bot.storage.database.connection import Connection, snapshot
from bot.storage.research import adherence, participant_list


def show(db: Connection, visit: Visit) -> web.Response:
    now, order = visit.site.clock(), visit.choice("order", participant_list.ORDERS, "newest")
    # What was searched for stays out of the log, as it may name someone.
    audit.record(db, now, visit.member.actor, "view", detail="list of participants")
    with snapshot(db):
        asked = questionnaires(db, visit)
        wanted = participant_list.Filter(
            search=visit.text("search"),
            standing=visit.choice("standing", adherence.STANDINGS),
            instrument=visit.choice("instrument", asked.names),
            wave=visit.number("wave"),
            outcome=visit.choice("outcome", adherence.OUTCOMES),
        )
        paging = visit.paging(participant_list.count(db, wanted, now))
        entries = participant_list.find(db, wanted, now, order, ROWS_PER_PAGE, paging.offset)
    return visit.render(
        "participants.html",
        asked=asked,
        wanted=wanted,
        is_filtered=wanted != participant_list.Filter(),
        order=order,
        paging=paging,
        entries=entries,
    )
