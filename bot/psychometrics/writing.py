"""Write the tables and their report to a folder."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, get_type_hints

from bot.errors import UserError
from bot.exporters.columns import Column, Row
from bot.exporters.csv_files import csv_file
from bot.exporters.destination import Destination, destination
from bot.exporters.export import log_export
from bot.exporters.source import Source
from bot.operations.status import INVENTED_FILE, add_invented_notice
from bot.psychometrics import FORMAT, tables
from bot.psychometrics.from_study import study_sample
from bot.psychometrics.report import report
from bot.psychometrics.sample import Request, Sample
from bot.storage.database.connection import snapshot

_REPORT = "report.pdf"
_FILES = {"items.csv", "scores.csv", "correlations.csv", "retest.csv", _REPORT, INVENTED_FILE}


class Written(NamedTuple):
    paths: list[Path]
    notes: list[str]


def write_of_study(
    source: Source,
    name: str,
    request: Request,
    out: Path,
    *,
    actor: str,
    version: str | None = None,
    site: str | None = None,  # The one that the connection is limited to.
    if_unlogged: Callable[[Exception], None] | None = None,
) -> Written:
    with snapshot(source.db):
        sample = study_sample(source, name, version, request, site)
    tables.check_possible(sample.instrument, request)
    detail = [f"{FORMAT} of {sample.instrument.id}"]
    detail += [f"by {request.by}"] if request.by else []
    detail += [f"with {each} answers" for each in sorted(request.include)]

    def log() -> None:
        log_export(source.db, source.now, actor, ", ".join(detail), if_unlogged)

    return write(sample, out, source.now, log)


def write(
    sample: Sample, out: Path, now: datetime, before_publishing: Callable[[], None] | None = None
) -> Written:
    with destination(out) as files:
        if files.earlier - _FILES:  # Publishing would delete it, perhaps with the table just read.
            raise UserError(f"{out}: this holds an export of the data. Name another folder.")
        parts, retest = list(tables.parts(sample)), list(tables.retest_rows(sample))
        _csv(files, "items", tables.ItemRow, [row for each in parts for row in each.items])
        _csv(files, "scores", tables.ScoreRow, [row for each in parts for row in each.scores])
        correlations = [row for each in parts for row in each.correlations]
        _csv(files, "correlations", tables.CorrelationRow, correlations)
        if retest:
            _csv(files, "retest", tables.RetestRow, retest)
        files.claim(_REPORT).write_bytes(report(sample, parts, retest, now.date()))
        if sample.is_invented:
            add_invented_notice(files)
        if before_publishing:
            before_publishing()
        return Written(files.publish(FORMAT, now), sample.notes)


def _csv(files: Destination, name: str, kind: type, rows: Sequence[Row]) -> None:
    fields = get_type_hints(kind).items()
    columns = [Column(field, "text" if hint is str else "decimal", "") for field, hint in fields]
    with csv_file(files.claim(f"{name}.csv"), columns) as write_rows:
        write_rows(rows)
