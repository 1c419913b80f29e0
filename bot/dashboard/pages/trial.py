"""A trial's own page: the table of allocations, and the lock."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from aiohttp import web

from bot.dashboard.context import Context, as_attachment, whole_number
from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.operations import locking, randomising
from bot.storage.database.connection import Connection
from bot.storage.queries.strata import stratum_counts
from bot.storage.turns import data_locks

PATH = "/trial"
Action = Callable[[Connection, Context], web.Response]


def show(db: Connection, context: Context, error: str = "") -> web.Response:
    file = context.served.study
    return context.render(
        "trial.html",
        400 if error else 200,
        error=error,
        plan=file.randomisation,
        strata=stratum_counts(db, file, context.member.site),
        lock=data_locks.current(db),
    )


def _shown_again_if_refused(action: Action) -> Action:
    def attempt(db: Connection, context: Context) -> web.Response:
        try:
            return action(db, context)
        except UserError as error:
            return show(db, context, str(error))

    return attempt


@_shown_again_if_refused
def make(db: Connection, context: Context) -> web.Response:
    rows = whole_number(context.form.get("rows", "").strip()) or 0
    blocks = context.form.get("blocks", "")
    text, _rows = randomising.make_table(context.served.study, rows, blocks, None)
    context.caller(db).log("allocations_made")
    headers = as_attachment("allocations.csv")
    return web.Response(text=text, content_type="text/csv", headers=headers)


@_shown_again_if_refused
def load(db: Connection, context: Context) -> web.Response:
    if not (upload := context.upload):
        raise UserError("Choose a file.")
    choices = {name: name in context.form for name in ("replace", "again")}
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / upload.name
        path.write_bytes(upload.content)
        try:
            remarks = randomising.load_table(context.caller(db), path, TableOptions(), **choices)
        except UserError as error:
            raise UserError(str(error).replace(str(path), upload.name)) from None
    return context.done(remarks, PATH)


@_shown_again_if_refused
def lock(db: Connection, context: Context) -> web.Response:
    _checksum, remarks = locking.lock(context.caller(db), context.form.get("reason", ""))
    return context.done(remarks, PATH)


@_shown_again_if_refused
def unlock(db: Connection, context: Context) -> web.Response:
    return context.done(locking.unlock(context.caller(db), context.form.get("reason", "")), PATH)
