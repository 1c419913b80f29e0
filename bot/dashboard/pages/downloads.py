"""Exports. A quick one arrives at once, and a slow one gets a page that shows its progress."""

import asyncio
import os
from contextlib import suppress

from aiohttp import web

from bot.dashboard.export_jobs import KEPT_MINUTES
from bot.dashboard.visit import RefusalError, Visit, redirect
from bot.exporters.export import FORMATS
from bot.study.calendar import local

_PATIENCE_SECONDS = 8  # Well inside any proxy's time limit.
_CHUNK_BYTES = 1 << 20
_PROGRESS = "/downloads/progress"
_DESCRIPTIONS = {
    "xlsx": ("Excel", "One workbook, with a sheet for each table and a codebook."),
    "csv": ("CSV", "Plain tables and a codebook, for R, Python or anything else."),
    "spss": ("SPSS", "Data files with variable and value labels."),
    "stata": ("Stata", "Data files with variable and value labels."),
    "redcap": ("REDCap", "Records with a matching data dictionary."),
    "fhir": ("FHIR R4", "Questionnaires, responses and scores, for health record systems."),
}


async def show(visit: Visit, error: str = "") -> web.Response:
    job = visit.site.exports.of(visit.member)
    return visit.render(
        "downloads.html",
        422 if error else 200,
        formats={name: _DESCRIPTIONS.get(name, (name, "")) for name in FORMATS},
        error=error,
        has_job=job is not None,
    )


async def start(visit: Visit) -> web.StreamResponse:
    site, now = visit.site, visit.site.clock()
    if visit.form.get("format") not in FORMATS:
        return await show(visit, "Choose one of the formats below.")
    order = {
        "folder": str(site.folder),
        "key": (site.key.digits, site.key.origin),
        "format": visit.form["format"],
        "history": "history" in visit.form,
        "actor": visit.member.actor,
        "now": now.isoformat(),
    }
    name = "invented-data" if site.is_invented else "pacebot"
    stem = f"{name}-{local(now, site.study.timezone):%Y-%m-%d-%H%M}"
    job = await site.exports.start(visit.member, order, stem)
    with suppress(TimeoutError):
        await asyncio.wait_for(job.ended.wait(), _PATIENCE_SECONDS)
    if job.file:
        return await send(visit)
    return await show_progress(visit) if job.error else redirect(_PROGRESS)


async def show_progress(visit: Visit) -> web.Response:
    job = visit.site.exports.of(visit.member)
    if job is None:
        return redirect("/downloads")
    if job.error:
        await visit.site.exports.discard(visit.member, job)
        return await show(visit, job.error)
    return visit.render("progress.html", job=job, kept_minutes=KEPT_MINUTES)


async def send(visit: Visit) -> web.StreamResponse:
    job = visit.site.exports.of(visit.member)
    if job is None or job.file is None:
        raise RefusalError(410, "That file is no longer here. Make a new one under Downloads.")
    path = job.file
    response = web.StreamResponse(
        headers={"Content-Disposition": f'attachment; filename="{path.name}"'}
    )
    response.content_type = "application/octet-stream"
    # A download that breaks off can be tried again, so only a whole one ends the job.
    with await asyncio.to_thread(path.open, "rb") as file, suppress(ConnectionError):
        response.content_length = os.fstat(file.fileno()).st_size
        await response.prepare(visit.request)
        while chunk := await asyncio.to_thread(file.read, _CHUNK_BYTES):
            await response.write(chunk)
        file.close()  # Windows deletes no open file.
        await visit.site.exports.discard(visit.member, job)
    return response


async def discard(visit: Visit) -> web.Response:
    await visit.site.exports.discard(visit.member)
    return redirect("/downloads")
