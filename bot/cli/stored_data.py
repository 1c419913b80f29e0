"""Opening a study for a command that needs only what is stored."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from bot.errors import UserError
from bot.storage.database import opening, rescue
from bot.storage.database.connection import Connection, DatabaseError, is_unwritable
from bot.storage.turns import job_steps
from bot.study.loader import load_study


@contextmanager
def study_database(folder: Path) -> Iterator[Connection]:
    with opening.study_database(folder) as db:
        warn_of_study_file(folder)
        _finish_any_job(db, folder, wait=False)
        yield db


@contextmanager
def readable_database(
    folder: Path, room: Path | None = None, *, wait_for_job: bool = False
) -> Iterator[Connection]:
    """Open the database even on a full or read-only disk. `room` may be on another disk."""
    with rescue.readable_database(folder, room) as db:
        warn_of_study_file(folder)
        try:
            _finish_any_job(db, folder, wait=wait_for_job)
        except (DatabaseError, OSError) as error:
            if not is_unwritable(error):
                raise
            click.echo(
                "Warning: a staff command was interrupted, and cannot be finished while the "
                f"database cannot be written ({error}). Some of its rows may be missing here.",
                err=True,
            )
        yield db


def _finish_any_job(db: Connection, folder: Path, *, wait: bool) -> None:
    if not job_steps.any_left(db):
        return
    # Imported here: the engine would slow the start of every command that only reads.
    from bot.operations.long_jobs import finish_interrupted_job

    if (left_out := finish_interrupted_job(db, folder, wait=wait)) is not None:
        for line in ["An earlier command was interrupted. Its work is now finished.", *left_out]:
            click.echo(line, err=True)


def warn_of_study_file(folder: Path) -> None:
    try:
        load_study(folder)
    except (UserError, OSError) as error:
        click.echo(
            f"Warning: {error}\nThe bot will not start until that is fixed. "
            "This command goes by what the database holds.",
            err=True,
        )


def warn_of_no_entry(what: str, error: Exception) -> None:
    click.echo(
        f"Warning: this {what} is not in the audit log, as the study's database cannot be written "
        f"({error}). Note it elsewhere.",
        err=True,
    )
