"""The list of participants."""

from aiohttp import web

from bot.dashboard.context import ROWS_PER_PAGE, Context
from bot.dashboard.pages.questionnaires import questionnaires
from bot.protocol.visits.planned import STORED_OUTCOMES
from bot.storage.database.connection import Connection, snapshot
from bot.storage.queries import adherence, participant_list
from bot.storage.queries.visits import Visits


def show(db: Connection, context: Context) -> web.Response:
    now, order = context.served.clock(), context.choice("order", participant_list.ORDERS, "newest")
    # What was searched for stays out of the log, as it may name someone.
    context.caller(db).log_view("list of participants")
    with snapshot(db):
        asked, visits = questionnaires(db, context), Visits(db, context.served.study, now)
        names, field = visits.names(), context.choice("field", visits.fields())
        wanted = participant_list.Filter(
            search=context.text("search"),
            standing=context.choice("standing", adherence.STANDINGS),
            instrument=context.choice("instrument", asked.names),
            field=field,
            value=field and context.text("value"),
            visit=context.text("visit"),
            wave=context.number("wave"),
            outcome=context.choice("outcome", STORED_OUTCOMES),
        )
        wanted = participant_list.with_those_away(wanted, visits)
        paging = context.paging(participant_list.count(db, wanted, now))
        entries = participant_list.find(db, wanted, now, order, ROWS_PER_PAGE, paging.offset)
    return context.render(
        "participants.html",
        asked=asked,
        visits=names,
        wanted=wanted,
        is_filtered=wanted != participant_list.Filter(),
        order=order,
        paging=paging,
        entries=entries,
    )
