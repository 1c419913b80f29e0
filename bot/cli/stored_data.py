"""Opening a study for a command that needs only what is stored."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from bot.errors import UserError
from bot.storage.database import opening, rescue
from bot.storage.database.connection import Connection
from bot.study.loader import load_study


@contextmanager
def study_database(folder: Path) -> Iterator[Connection]:
    with opening.study_database(folder) as db:
        warn_of_study_file(folder)
        yield db


@contextmanager
def readable_database(folder: Path, room: Path | None = None) -> Iterator[Connection]:
    """Open it also on a full or read-only disk. `room` is a folder that may be on another."""
    with rescue.readable_database(folder, room) as db:
        warn_of_study_file(folder)
        yield db


def warn_of_study_file(folder: Path) -> None:
    try:
        load_study(folder)
    except (UserError, OSError) as error:
        click.echo(
            f"Warning: {error}\nThe bot will not start until that is mended. "
            "This command goes by what the database holds.",
            err=True,
        )


def warn_of_no_entry(what: str, error: Exception) -> None:
    click.echo(
        f"Warning: this {what} is not in the audit log, as the study's database cannot be written "
        f"({error}). Note it elsewhere.",
        err=True,
    )
