"""The checks that need no network: the study file, the key, the disk and the backups."""

import os
import shutil
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from bot.channels.telegram.own_bot import KnownBot, known_bot
from bot.doctor.findings import Finding
from bot.errors import UserError
from bot.operations.status import health_in_words
from bot.storage.database.connection import connect
from bot.storage.database.folder import backup_folder, database_path, holds_data
from bot.storage.database.key import find_key
from bot.storage.database.locks import in_use
from bot.storage.database.migrations import format_of, refuse_newer, shipped_migrations
from bot.storage.database.opening import explained_failures
from bot.storage.queries import adherence
from bot.study.loader import load_study

_MEGABYTE = 1024 * 1024
_SPARE_BYTES = 100 * _MEGABYTE
_OLD_BACKUP = timedelta(days=2)


def check_machine(folder: Path, now: datetime) -> tuple[list[Finding], KnownBot | None]:
    """Also give the bot that the study last ran as, if its database can be read."""
    known = None
    try:
        with explained_failures(folder):
            findings, known = _with_key(folder, now)
    except UserError as error:
        findings = [Finding("FAILED", "key", str(error)), _disk(folder), _backup(folder, None, now)]
    return [_study(folder), *findings], known


def _study(folder: Path) -> Finding:
    if holds_data(folder) and not database_path(folder).exists():
        return Finding("FAILED", "study", "Its database is gone. Run `pacebot restore FILE`.")
    try:
        load_study(folder)
    except UserError:
        words = "A mistake keeps the bot from starting. `pacebot check` says where."
        return Finding("FAILED", "study", words)
    return Finding("ok", "study", "Its files are valid.")


def _with_key(folder: Path, now: datetime) -> tuple[list[Finding], KnownBot]:
    key, path = find_key(folder), database_path(folder)
    if path.exists():
        # `open_database` would migrate the database, and the doctor changes nothing.
        with in_use(folder), closing(connect(path, key)) as db:
            refuse_newer(db, path, len(shipped_migrations()))
            if format_of(db):
                health = adherence.health(db, folder, now)
                is_failing = health.running and not health.is_well
                return [
                    Finding("ok", "key", f"The key from {key.origin} opens the database."),
                    _disk(folder),
                    _backup(folder, adherence.last_backup_by_command(db), now),
                    Finding(
                        "ok" if health.is_well else "FAILED" if is_failing else "warning",
                        "health",
                        " ".join(health_in_words(health, "UTC")),
                    ),
                ], known_bot(db)
    found = Finding("ok", "key", f"Found in {key.origin}. There is no database to try it on.")
    return [found, _disk(folder), _backup(folder, None, now)], KnownBot(None, None, [])


def _disk(folder: Path) -> Finding:
    path = database_path(folder)
    places = [each for each in (path, path.parent, backup_folder(folder)) if each.exists()]
    for place in places or [folder]:
        if not os.access(place, os.W_OK):
            return Finding("FAILED", "disk", f"{place} is read-only. Check its owner and mount.")
    free = shutil.disk_usage((places or [folder])[0]).free
    # Room for the day's backup, and for the write-ahead log.
    needed = _SPARE_BYTES + (2 * path.stat().st_size if path.exists() else 0)
    words = f"{free // _MEGABYTE:,} MB are free."
    if free < needed:
        return Finding("FAILED", "disk", f"{words} Make room for {needed // _MEGABYTE:,} MB.")
    return Finding("ok", "disk", words)


def _backup(folder: Path, by_command: datetime | None, now: datetime) -> Finding:
    dailies = backup_folder(folder).glob("daily-*.db")
    times = [datetime.fromtimestamp(each.stat().st_mtime, UTC) for each in dailies]
    newest = max((at for at in (*times, by_command) if at and at <= now), default=None)
    advice = "Run `pacebot backup FILE`, and keep the copy on another disk."
    if newest is None:
        return Finding("warning", "backup", f"There is none. {advice}")
    age = now - newest
    if age > _OLD_BACKUP:
        return Finding("warning", "backup", f"The last is {age.days:,} days old. {advice}")
    return Finding("ok", "backup", f"The last is {age / timedelta(hours=1):.1f} hours old.")
