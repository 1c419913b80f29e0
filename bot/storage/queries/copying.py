"""Copying a participant, with all their rows, from one database to another."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from bot.protocol.addresses import Address
from bot.storage.database.connection import Connection, snapshot, transaction
from bot.storage.turns.facts import consent_text_id
from bot.storage.turns.states import participant_id_of

_OF_ACCOUNTS = "IN (SELECT account_id FROM roles WHERE participant_id = ?)"
_FIRST = {"accounts": f"id {_OF_ACCOUNTS}", "screens": f"account_id {_OF_ACCOUNTS}"}
_NOT_COPIED = {"invitations", "outbox", "job_steps", "telegram_scores", "web_messages"}

Change = Callable[[Any], Any]


class Rows(NamedTuple):
    by_table: dict[str, tuple[list[str], list[Any]]]  # The columns' names, and the rows.
    consent_texts: dict[int, tuple[str, str]]


class Copy(NamedTuple):
    code: str
    new_address: Callable[[Address], Address]


@contextmanager
def temporary_copy(db: Connection, empty: Connection, participant_id: int) -> Iterator[None]:
    """Put a participant into an empty database, and afterwards undo all that was done there."""
    with snapshot(db):
        by_table = _rows_of(db, participant_id)
    with snapshot(empty):
        for table, (names, rows) in by_table.items():
            empty.executemany(_insert(table, names), rows)
        yield


def read_participant(db: Connection, code: str) -> Rows:
    by_table = _rows_of(db, participant_id_of(db, code))
    texts = db.execute("SELECT id, text, details FROM consent_texts")
    return Rows(by_table, {number: (text, details) for number, text, details in texts})


def write_participant(db: Connection, rows: Rows, copies: Iterable[Copy], *, frozen: bool) -> None:
    """Write an invented participant under one or more codes. Frozen, they are never due."""
    with transaction(db):
        texts = {old: consent_text_id(db, *words) for old, words in rows.consent_texts.items()}
        for shift, copy in enumerate(copies):
            for table, (names, originals) in rows.by_table.items():
                changes = _changes(table, shift, copy) | {"text_id": texts.get}
                changes |= {"due_at": lambda _: None} if frozen else {}
                at = [(index, changes[name]) for index, name in enumerate(names) if name in changes]
                db.executemany(_insert(table, names), (_changed(row, at) for row in originals))


def _rows_of(db: Connection, who: int | None) -> dict[str, tuple[list[str], list[Any]]]:
    others, by_table = dict.fromkeys(_tables_about_one(db), "participant_id = ?"), {}
    for table, theirs in (_FIRST | {"participants": "id = ?"} | others).items():
        cursor = db.execute(f"SELECT * FROM {table} WHERE {theirs}", (who,))  # noqa: S608
        by_table[table] = [column[0] for column in cursor.description], cursor.fetchall()
    return by_table


def _insert(table: str, columns: list[str]) -> str:
    return f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})"  # noqa: S608


def _tables_about_one(db: Connection) -> list[str]:
    """Find them in the schema, in the order that they were made, so that none is forgotten."""
    query = """SELECT tables.name
        FROM sqlite_schema AS tables, pragma_table_info(tables.name) AS its
        WHERE tables.type = 'table' AND its.name = 'participant_id' ORDER BY tables.rowid"""
    return [name for (name,) in db.execute(query) if name not in _NOT_COPIED]


def _changes(table: str, shift: int, copy: Copy) -> dict[str, Change]:
    def shifted(old: int | None) -> int | None:
        return old and old + shift  # Ids are random and far apart, so their neighbours are free.

    return {
        "id": shifted if table in ("accounts", "participants") else lambda _: None,
        **dict.fromkeys(("participant_id", "account_id", "focus"), shifted),
        "address": copy.new_address,
        "code": lambda _: copy.code,
        "announced": lambda _: 1,
        "buttons": lambda _: "[]",  # They name the original's ids.
    }


def _changed(row: Iterable[Any], changes: list[tuple[int, Change]]) -> list[Any]:
    values = list(row)
    for index, change in changes:
        values[index] = change(values[index])
    return values
