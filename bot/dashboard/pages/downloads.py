"""Exports. A quick one arrives at once, and a slow one gets a page that shows its progress."""

import asyncio
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from aiohttp import web

from bot.archive import FORMAT as ARCHIVE
from bot.dashboard.context import Context, RefusalError, as_attachment, redirect
from bot.dashboard.export_jobs import KEPT_MINUTES
from bot.dashboard.pages.questionnaires import questionnaires
from bot.exporters.export import FORMATS
from bot.psychometrics import FORMAT as PSYCHOMETRICS
from bot.storage.database.connection import Connection, snapshot
from bot.storage.queries.visits import Visits
from bot.study.calendar import local

_PATIENCE_SECONDS = 8  # Well inside any proxy's time limit.
_CHUNK_BYTES = 1 << 20
_PROGRESS = "/downloads/progress"
_RETEST = ("test", "retest")
_DESCRIPTIONS = {
    "xlsx": ("Excel", "One workbook, with a sheet for each table and a codebook."),
    "csv": ("CSV", "Plain tables and a codebook, for R, Python or anything else."),
    "spss": ("SPSS", "Data files with variable and value labels."),
    "stata": ("Stata", "Data files with variable and value labels."),
    "redcap": (
        "REDCap",
        "Records with a matching data dictionary. "
        "Text that starts with = + - or @ gets an apostrophe.",
    ),
    "fhir": ("FHIR R4", "Questionnaires, responses and scores, for health record systems."),
    "fhir-transaction": ("FHIR R4 transaction", "The same, ready to load into a FHIR server."),
    ARCHIVE: (
        "Archive",
        "To keep: the data with its history, the audit log, and every version of the study.",
    ),
}


async def show(context: Context, error: str = "") -> web.Response:
    job = context.served.exports.of(context.member)
    choices = await context.in_thread(_psychometrics_choices)
    return context.render(
        "downloads.html",
        422 if error else 200,
        formats={name: _DESCRIPTIONS.get(name, (name, "")) for name in _formats(context)},
        error=error,
        has_job=job is not None,
        may_unblind=_may_unblind(context),
        **choices,
    )


def _formats(context: Context) -> tuple[str, ...]:
    """An archive holds the whole audit log, which no page shows to a manager."""
    return (*FORMATS, ARCHIVE) if context.member.is_admin else FORMATS


def _may_unblind(context: Context) -> bool:
    return context.member.is_admin and bool(context.served.study.blinded)


def _psychometrics_choices(db: Connection, context: Context) -> dict[str, Any]:
    with snapshot(db):
        visits = Visits(db, context.served.study, context.served.clock())
        names = questionnaires(db, context).names
        return {"names": names, "visits": visits.names(), "splits": visits.splits()}


def _psychometrics_order(form: dict[str, str]) -> dict[str, object]:
    return {
        "instrument": form.get("instrument", ""),
        "retest": [form[each] for each in _RETEST if form.get(each)],
        "by": form.get("by") or None,
        "include": [each for each in ("confirmed", "proxy") if each in form],
    }


async def start(context: Context) -> web.StreamResponse:
    served, now = context.served, context.served.clock()
    if context.form.get("format") not in (*_formats(context), PSYCHOMETRICS):
        return await show(context, "Choose one of the formats below.")
    unblind, reason = "unblind" in context.form, context.form.get("reason", "").strip()
    if unblind and not (_may_unblind(context) and reason):
        return await show(context, "Only an administrator can unblind, and must give a reason.")
    if sum(bool(context.form.get(each)) for each in _RETEST) == 1:
        return await show(context, "Choose both visits for a retest, or neither.")
    order = {
        "folder": str(served.folder),
        "key": (served.key.digits, served.key.origin),
        "format": context.form["format"],
        "history": "history" in context.form,
        "unblind": unblind,
        "reason": reason or None,
        "actor": context.member.actor,
        "site": context.member.site,
        "now": now.isoformat(),
        **_psychometrics_order(context.form),
    }
    name = "invented-data" if served.is_invented else "pacebot"
    stem = f"{name}-{local(now, served.study.timezone):%Y-%m-%d-%H%M}"
    job = await served.exports.start(context.member, order, stem)
    with suppress(TimeoutError):
        await asyncio.wait_for(job.ended.wait(), _PATIENCE_SECONDS)
    if job.file:
        return await send(context)
    return await show_progress(context) if job.error else redirect(_PROGRESS)


async def show_progress(context: Context) -> web.Response:
    job = context.served.exports.of(context.member)
    if job is None:
        return redirect("/downloads")
    if job.error:
        await context.served.exports.discard(context.member, job)
        return await show(context, job.error)
    return context.render("progress.html", job=job, kept_minutes=KEPT_MINUTES)


async def send(context: Context) -> web.StreamResponse:
    job = context.served.exports.of(context.member)
    if job is None or job.file is None:
        raise RefusalError(410, "That file is no longer here. Make a new one under Downloads.")
    response, is_whole = await stream(context.request, job.file)
    if is_whole:  # A download that breaks off can be tried again.
        await context.served.exports.discard(context.member, job)
    return response


async def stream(request: web.Request, path: Path) -> tuple[web.StreamResponse, bool]:
    """Send a file and close it, as Windows deletes no open file. Say whether all of it went."""
    response = web.StreamResponse(headers=as_attachment(path.name))
    response.content_type = "application/octet-stream"
    with await asyncio.to_thread(path.open, "rb") as file, suppress(ConnectionError):
        response.content_length = os.fstat(file.fileno()).st_size
        await response.prepare(request)
        while chunk := await asyncio.to_thread(file.read, _CHUNK_BYTES):
            await response.write(chunk)
        return response, True
    return response, False


async def discard(context: Context) -> web.Response:
    await context.served.exports.discard(context.member)
    return redirect("/downloads")
