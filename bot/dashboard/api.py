"""The read-only JSON API: the export's own tables, a page of participants at a time."""

from aiohttp import web

from bot.dashboard.context import Context, RefusalError, whole_number
from bot.errors import suggest
from bot.exporters import tables
from bot.exporters.columns import Table
from bot.exporters.protocol_tables import ProtocolTables
from bot.storage.database.connection import Connection, snapshot, transaction
from bot.storage.queries.export_rows import Slice
from bot.storage.turns.states import participant_id_of

_PARAMETERS = ("after", "limit", "participant")
# Participants on a page: by default, and at most. Each has many more answers than waves.
_LIMITS = {
    "participants": (1000, 5000),
    "waves": (200, 1000),
    "visits": (200, 1000),
    "alerts": (1000, 5000),
    "analysis": (50, 200),
    "scores": (50, 200),
    "answers": (25, 100),
}


def participants(db: Connection, context: Context) -> web.Response:
    return _page(db, context, _protocol(db, context).participants)


def waves(db: Connection, context: Context) -> web.Response:
    return _page(db, context, tables.WAVES)


def answers(db: Connection, context: Context) -> web.Response:
    return _page(db, context, tables.ANSWERS)


def scores(db: Connection, context: Context) -> web.Response:
    return _page(db, context, tables.SCORES)


def alerts(db: Connection, context: Context) -> web.Response:
    return _page(db, context, tables.ALERTS)


def visits(db: Connection, context: Context) -> web.Response:
    return _page(db, context, _protocol(db, context).visits)


def analysis(db: Connection, context: Context) -> web.Response:
    return _page(db, context, _protocol(db, context).analysis)


def _protocol(db: Connection, context: Context) -> ProtocolTables:
    with snapshot(db):
        return ProtocolTables(db, context.served.study, context.served.clock())


def _page(db: Connection, context: Context, table: Table) -> web.Response:
    part, now = _slice(context, table), context.served.clock()
    with transaction(db):
        who = None if part.only is None else participant_id_of(db, part.only)
        if part.only is not None and who is None:
            raise RefusalError(404, "participant: there is no participant with that id.")
        context.caller(db).log_view(f"api: {table.name}", who)
    with snapshot(db):
        rows, after = tables.page(db, table, now, part)
    header = table.header
    return web.json_response(
        {
            "invented": context.served.is_invented,
            "rows": [dict(zip(header, row, strict=True)) for row in rows],
            "next": str(context.request.rel_url.update_query(after=after)) if after else None,
        }
    )


def _slice(context: Context, table: Table) -> Slice:
    query = context.request.query
    for name in query:
        if name not in _PARAMETERS:  # Ignoring a filter would give wrong figures in silence.
            hint = suggest(name, _PARAMETERS) or f" Use {', '.join(_PARAMETERS)}."
            raise RefusalError(400, f'There is no parameter "{name}".{hint}')
    usual, most = _LIMITS[table.name]
    limit = whole_number(context.text("limit")) if "limit" in query else usual
    if not limit:
        raise RefusalError(400, f"limit: give a number of participants, from 1 to {most}.")
    only = context.text("participant") if "participant" in query else None
    return Slice(context.text("after"), min(limit, most), only)
