"""Export a study, while the bot runs or not."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from bot.errors import UserError
from bot.exporters import csv_files, labelled_files, workbook
from bot.exporters.destination import Destination, destination
from bot.exporters.fhir import bundle
from bot.exporters.redcap import records
from bot.exporters.source import Source
from bot.progress import Progress
from bot.protocol.staff.actions import plain_text
from bot.storage.database import audit
from bot.storage.database.connection import (
    Connection,
    DatabaseError,
    is_unwritable,
    snapshot,
    transaction,
)
from bot.storage.turns import data_locks
from bot.storage.turns.definitions import readable_study_file

_WRITERS: dict[str, Callable[[Source, Destination], None]] = {
    "csv": csv_files.write,
    "xlsx": workbook.write,
    "spss": labelled_files.write_spss,
    "stata": labelled_files.write_stata,
    "redcap": records.write,
    "fhir": bundle.write,
    "fhir-transaction": partial(bundle.write, kind="transaction"),
}
FORMATS = tuple(_WRITERS)
WITHOUT_FIELDS = ("redcap", "fhir", "fhir-transaction")


def export(
    db: Connection,
    folder: Path,
    out: Path,
    format: str,  # noqa: A002
    *,
    history: bool = False,
    unblind: bool = False,
    reason: str | None = None,
    actor: str,
    now: datetime,
    progress: Progress | None = None,
    if_unlogged: Callable[[Exception], None] | None = None,
) -> list[Path]:
    """Write the study in `folder` to `out`, in place of any earlier export, and list the files.

    `db` must not be in a transaction. `progress` gets the participants done and their number.
    If the audit entry cannot be written, the export fails, unless `if_unlogged` is given.
    """
    if unblind and format in WITHOUT_FIELDS:
        raise UserError(f"--unblind: the format {format} holds no fields. Use --format csv.")
    reason = None if reason is None else plain_text(reason, "reason")
    source = Source(db, readable_study_file(db, folder), as_of(db, now), history, progress, unblind)
    with destination(out) as files:
        with snapshot(db):
            _WRITERS[format](source, files)
        detail = format + ", with history" * history + ", unblinded" * unblind
        log_export(db, now, actor, detail, if_unlogged, reason)
        return files.publish(format, now)


def as_of(db: Connection, now: datetime) -> datetime:
    """Give the time that an export describes. Locked data then always gives the same files."""
    lock = data_locks.current(db)
    return lock.locked_at if lock else now


def log_export(
    db: Connection,
    now: datetime,
    actor: str,
    detail: str,
    if_unlogged: Callable[[Exception], None] | None,
    reason: str | None = None,
) -> None:
    """Call this before publishing, so that no data leaves without an audit entry."""
    try:
        with transaction(db):
            audit.record(db, now, actor, "export", detail=detail, reason=reason)
    except DatabaseError as error:
        if not (if_unlogged and is_unwritable(error)):
            raise
        if_unlogged(error)
