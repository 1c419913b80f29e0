"""The engine's records as rows. A record's fields are its table's columns."""

import json
from collections.abc import Callable, Sequence
from dataclasses import Field, fields, is_dataclass
from datetime import date, datetime
from operator import attrgetter
from types import UnionType
from typing import Any, Generic, TypeVar, get_args, get_origin

from bot.conversation.state import Screen
from bot.protocol.records import (
    COLUMN,
    Account,
    Attempt,
    Participant,
    Role,
    Track,
    VisitRecord,
    Wave,
    WaveSetAside,
)
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms

Record = TypeVar("Record")
Row = tuple[Any, ...]
Convert = Callable[[Any], Any]

# For each type that SQLite lacks: how to store it, and how to read it back.
_CONVERSIONS: dict[Any, tuple[Convert, Convert]] = {
    datetime: (to_ms, from_ms),
    date: (date.isoformat, date.fromisoformat),
    bool: (int, bool),
    # Most of these are empty, and the JSON codec is slow to start.
    dict: (
        lambda values: json.dumps(values) if values else "{}",
        lambda text: json.loads(text) if text != "{}" else {},
    ),
    list: (
        lambda values: json.dumps(values) if values else "[]",
        lambda text: json.loads(text) if text != "[]" else [],
    ),
}


class Table(Generic[Record]):
    def __init__(self, name: str, record: type[Record], *key: str, only: str = "1") -> None:
        """`only` is a condition, for a table whose rows are of more than one kind of record."""
        self.name, self._record = name, record
        own = _fields(record)
        stored: list[tuple[str, Field[Any]]] = []
        self._parts: list[tuple[Any, slice]] = []
        for each in own:
            if is_dataclass(each.type):  # A record within it comes last, and shares its row.
                inner = _fields(each.type)
                self._parts.append((each.type, slice(len(stored), len(stored) + len(inner))))
                stored += [(f"{each.name}.{one.name}", one) for one in inner]
            else:
                stored.append((each.name, each))
        self._plain = len(own) - len(self._parts)
        self._columns = [each.metadata.get(COLUMN, each.name) for _path, each in stored]
        self._values = attrgetter(*(path for path, _each in stored))
        kinds = [(index, _plain_type(each.type)) for index, (_path, each) in enumerate(stored)]
        converted = [(index, _CONVERSIONS[kind]) for index, kind in kinds if kind in _CONVERSIONS]
        self._encoders = [(index, pair[0]) for index, pair in converted]
        self._decoders = [(index, pair[1]) for index, pair in converted]
        self._key = [self._columns.index(column) for column in key]
        self._by_key = " AND ".join(f"{column} IS ?" for column in key)
        self._select = f"SELECT {', '.join(self._columns)} FROM {name} WHERE {only} AND "  # noqa: S608

    def rows(self, db: Connection, where: str, *values: object) -> list[Row]:
        return db.execute(self._select + where, values).fetchall()

    def key(self, row: Row) -> Row:
        return tuple([row[index] for index in self._key])

    def decode(self, row: Row) -> Record:
        values = _converted(row, self._decoders)
        if self._parts:
            values[self._plain :] = [part(*values[columns]) for part, columns in self._parts]
        return self._record(*values)

    def encode(self, record: Record) -> Row:
        return tuple(_converted(self._values(record), self._encoders))

    def insert(self, db: Connection, row: Row) -> None:
        columns, marks = ", ".join(self._columns), ", ".join("?" * len(row))
        db.execute(f"INSERT INTO {self.name} ({columns}) VALUES ({marks})", row)  # noqa: S608

    def update(self, db: Connection, old: Row, new: Row) -> None:
        """Write only what differs, which spares the indexes and the foreign key checks."""
        changed = [index for index, value in enumerate(new) if value != old[index]]
        assignments = ", ".join([f"{self._columns[index]} = ?" for index in changed])
        db.execute(
            f"UPDATE {self.name} SET {assignments} WHERE {self._by_key}",  # noqa: S608
            [*(new[index] for index in changed), *self.key(new)],
        )

    def delete(self, db: Connection, key: Row) -> None:
        db.execute(f"DELETE FROM {self.name} WHERE {self._by_key}", key)  # noqa: S608


def _fields(record: Any) -> list[Field[Any]]:
    return [each for each in fields(record) if not each.metadata.get("related")]


def _plain_type(annotation: Any) -> Any:
    inner = get_args(annotation)[0] if isinstance(annotation, UnionType) else annotation
    return get_origin(inner) or inner


def _converted(values: Sequence[Any], conversions: list[tuple[int, Convert]]) -> list[Any]:
    result = list(values)
    for index, convert in conversions:
        if (value := result[index]) is not None:
            result[index] = convert(value)
    return result


_A_VISIT = ("participant_id", "instrument", "visit")
ACCOUNTS = Table("accounts", Account, "id")
SCREENS = Table("screens", Screen, "account_id")
PARTICIPANTS = Table("participants", Participant, "id")
ROLES = Table("roles", Role, "participant_id", "kind")
TRACKS = Table("tracks", Track, "participant_id", "instrument")
WAVES = Table("visits", Wave, *_A_VISIT, "number", only="number NOT NULL")
UNOPENED_VISITS = Table("visits", VisitRecord, *_A_VISIT, only="number IS NULL")
WAVES_SET_ASIDE = Table("waves_set_aside", WaveSetAside, *_A_VISIT, "basis")
ATTEMPTS = Table("attempts", Attempt, "participant_id", "number")
