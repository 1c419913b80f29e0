"""Packing an archive's files, with their checksums, into one zip."""

import hashlib
import zipfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from bot.archive import FORMAT
from bot.archive.contents import SUMS, write_contents
from bot.errors import UserError
from bot.exporters.destination import destination
from bot.exporters.export import as_of, log_export
from bot.exporters.source import Source
from bot.progress import Progress
from bot.protocol.staff.actions import plain_text
from bot.storage.database.connection import Connection, snapshot
from bot.storage.turns import definitions

_NAME = "archive.zip"


def folder_of(out: Path) -> Path:
    """`out` is the zip itself, or else the folder for it."""
    return out.parent if out.suffix.lower() == ".zip" else out


def export_archive(
    db: Connection,
    folder: Path,
    out: Path,
    *,
    unblind: bool,
    reason: str | None,
    actor: str,
    now: datetime,
    progress: Progress | None = None,
    if_unlogged: Callable[[Exception], None] | None = None,
) -> list[Path]:
    is_named = folder_of(out) != out
    if is_named and out.exists():
        raise UserError(f"{out}: this exists, and an archive replaces nothing. Name another file.")
    if not definitions.has_run(db):
        raise UserError("The study has never run, so there is nothing to archive.")
    reason = None if reason is None else plain_text(reason, "reason")
    file = definitions.readable_study_file(db, folder)
    source = Source(db, file, as_of(db, now), True, progress, unblind)
    with destination(folder_of(out)) as files:
        packed = files.scratch / _NAME if is_named else files.claim(_NAME)
        (root := files.scratch / "contents").mkdir()
        with snapshot(db):
            write_contents(source, definitions.adopted_study(db, folder), root, now)
        _pack(root, packed)
        log_export(db, now, actor, FORMAT + ", unblinded" * unblind, if_unlogged, reason)
        if is_named:
            packed.chmod(0o600)
            return [packed.rename(out)]
        return files.publish(FORMAT, now)


def _pack(root: Path, packed: Path) -> None:
    sums = []
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(filter(Path.is_file, root.rglob("*"))):
            name = path.relative_to(root).as_posix()
            with path.open("rb") as file:
                sums.append(f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {name}\n")
            archive.write(path, name)
        archive.writestr(SUMS, "".join(sums))
