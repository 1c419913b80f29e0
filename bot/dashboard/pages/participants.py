"""The list of participants."""

from math import inf

from aiohttp import web

from bot.dashboard.context import ROWS_PER_PAGE, Context
from bot.dashboard.pages.questionnaires import Questionnaires, questionnaires
from bot.instruments.model import Instrument, Score
from bot.protocol.visits.planned import STORED_OUTCOMES
from bot.storage.database.connection import Connection, snapshot
from bot.storage.queries import adherence, participant_list
from bot.storage.queries.latest_totals import Latest, latest_totals
from bot.storage.queries.visits import Visits

_DECLINE = "decline"


def show(db: Connection, context: Context) -> web.Response:
    now, is_manager = context.served.clock(), context.member.is_manager
    # What was searched for stays out of the log, as it may name someone.
    context.caller(db).log_view(f"list of participants{', with totals' * is_manager}")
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
        with_total = _with_total(asked, wanted.instrument) if is_manager else []
        total = with_total[0].total if with_total else None
        orders = [*participant_list.ORDERS, *[_DECLINE] * bool(total and total.direction)]
        order = context.choice("order", orders, "newest")
        ids = participant_list.matching(db, wanted, now, "id" if order == _DECLINE else order)
        if total and order == _DECLINE:
            ids = _worst_first(ids, latest_totals(db, with_total, total, ids), total)
        paging = context.paging(len(ids))
        shown = ids[paging.offset : paging.offset + ROWS_PER_PAGE]
        entries = participant_list.entries(db, shown, now)
        latest = latest_totals(db, with_total, total, shown) if total else {}
    return context.render(
        "participants.html",
        asked=asked,
        visits=names,
        wanted=wanted,
        is_filtered=wanted != participant_list.Filter(),
        order=order,
        paging=paging,
        entries=entries,
        total=total,
        total_of=with_total[0] if with_total else None,
        latest=latest,
    )


def _with_total(asked: Questionnaires, chosen: str) -> list[Instrument]:
    """Give the versions of the chosen instrument, or else of the first that has a total."""
    candidates = map(asked.versions, [chosen] if chosen else asked.names)
    return next((versions for versions in candidates if versions[0].total), [])


def _worst_first(ids: list[int], latest: dict[int, Latest], total: Score) -> list[int]:
    """Those with no change to show come last."""
    gains = {
        who: total.gain(each.change) for who, each in latest.items() if each.change is not None
    }
    return sorted(ids, key=lambda who: gains.get(who, inf))
