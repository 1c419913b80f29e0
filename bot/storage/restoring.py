"""Putting a backup in the database's place."""

import shlex
from contextlib import closing
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.storage.database import audit
from bot.storage.database.backups import sidecars, verify, write_backup
from bot.storage.database.connection import Connection, DatabaseError, connect, transaction
from bot.storage.database.folder import backup_folder, database_path, sole_runner
from bot.storage.database.key import Key
from bot.storage.database.migrations import refuse_newer, shipped_migrations
from bot.storage.database.opening import open_database
from bot.storage.turns.records import Row


def restore(folder: Path, backup: Path, key: Key, now: datetime, *, replace: bool) -> Path | None:
    """Restore a backup. Return where the database that stood there was moved to, if any did."""
    if not backup.is_file():
        raise UserError(f"{backup}: there is no such backup. Check the path.")
    live = database_path(folder)
    with sole_runner(folder, "Stop it, and the dashboard, before restoring."):
        with closing(connect(backup, key)) as source:
            refuse_newer(source, backup, len(shipped_migrations()))
            verify(source, backup)
            if live.exists() and not replace:
                raise UserError(
                    f"{live}: this study has a database. To put the backup in its place, add "
                    f"--force. The present one is then moved to {backup_folder(folder)}."
                )
            incoming = live.with_name("incoming.db")
            write_backup(source, incoming, key)
        kept = _move_aside(folder, now) if live.exists() else None
        for stray in sidecars(live):
            stray.unlink(missing_ok=True)
        incoming.replace(live)
        with closing(open_database(folder, key)) as db, transaction(db):
            db.execute("DELETE FROM outbox")  # Those messages went out after the backup was made.
            db.execute("UPDATE screens SET card_queued_at = NULL, awaiting = '', buttons = '[]'")
            db.execute("DELETE FROM staff_sessions")
            audit.record(db, now, audit.COMMAND_LINE, "restore", detail=backup.name)
    return kept


def undone_by_restoring(folder: Path, replaced: Path, key: Key) -> list[str] | None:
    """List the commands that would repeat what people had asked for since the backup.

    None means that the replaced database cannot be read.
    """
    try:
        with closing(connect(replaced, key)) as db:
            later = _standing(db)
    except (UserError, DatabaseError):
        return None
    with closing(open_database(folder, key)) as db:
        enrolled, taking_part, carers, staff = _standing(db)
    erased = enrolled - later[0]
    withdrawn = taking_part - later[1] - erased
    without_carer = {code for code, _since in carers - later[2]} - erased - withdrawn
    return [
        *(f"erase {code}" for code in sorted(erased)),
        *(f"withdraw {code}" for code in sorted(withdrawn)),
        *(f"erase {code} --carer" for code in sorted(without_carer)),
        *(f"staff remove {shlex.quote(name)}" for name, _digest in sorted(staff - later[3])),
    ]


def _standing(db: Connection) -> tuple[set[str], set[str], set[Row], set[Row]]:
    statuses = dict(db.execute("SELECT code, status FROM participants").fetchall())
    carers = """SELECT code, since FROM participants JOIN roles ON participant_id = id
        WHERE kind = 'carer'"""
    return (
        set(statuses),
        {code for code, status in statuses.items() if status != "withdrawn"},
        set(db.execute(carers)),
        set(db.execute("SELECT name, digest FROM staff")),
    )


def _move_aside(folder: Path, now: datetime) -> Path:
    """Move files rather than copy data: a damaged database may not open at all."""
    live = database_path(folder)
    kept = backup_folder(folder) / f"replaced-{now:%Y-%m-%d-%H%M%S-%f}.db"
    kept.parent.mkdir(mode=0o700, exist_ok=True)
    for source, target in zip([live, *sidecars(live)], [kept, *sidecars(kept)], strict=True):
        if source.exists():
            source.replace(target)
    return kept
