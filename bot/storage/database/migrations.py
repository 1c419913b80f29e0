"""Bringing a database to this version's format."""

from collections.abc import Callable, Iterator
from pathlib import Path

from bot.errors import UserError
from bot.resources import shipped
from bot.storage.database.connection import Connection, is_complete_statement, transaction
from bot.storage.database.upgrades.format_2 import give_waves_their_visits

_AFTER_THE_SCRIPT = {2: give_waves_their_visits}


def shipped_migrations() -> list[Path]:
    """List the numbered SQL files. A database's `user_version` counts those already applied."""
    return sorted(shipped("migrations").glob("[0-9]*.sql"))


def format_of(db: Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def refuse_newer(db: Connection, path: Path, known: int) -> None:
    if (found := format_of(db)) > known:
        raise UserError(
            f"{path}: a newer pacebot wrote this (format {found}; this one reads up to {known}). "
            "Upgrade pacebot. The file was not touched."
        )


def migrate(db: Connection, scripts: list[Path], back_up: Callable[[int], object]) -> None:
    """Apply what is missing, all or nothing, after a backup of any data."""
    if (found := format_of(db)) == len(scripts):
        return
    if found:
        back_up(found)
    # With foreign keys on, rebuilding a table would delete all the rows that refer to it.
    db.execute("PRAGMA foreign_keys = OFF")
    try:
        with transaction(db):
            _apply(db, scripts)
    finally:
        db.execute("PRAGMA foreign_keys = ON")


def _apply(db: Connection, scripts: list[Path]) -> None:
    found = format_of(db)  # Read again: another process may have been first.
    for number, script in enumerate(scripts[found:], found + 1):
        for statement in _statements(script.read_text(encoding="utf-8")):
            db.execute(statement)
        if number in _AFTER_THE_SCRIPT:
            _AFTER_THE_SCRIPT[number](db)
    db.execute(f"PRAGMA user_version = {len(scripts)}")


def _statements(script: str) -> Iterator[str]:
    # executescript() would commit the transaction first.
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if is_complete_statement(statement):
            yield statement
            statement = ""
    if statement.strip():
        yield statement
