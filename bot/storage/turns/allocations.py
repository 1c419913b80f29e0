"""The hidden table of allocations. A row's arm leaves this module only as that row is used."""

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.study.allocations import Allocation, Stratum

_LEFT = "used_at IS NULL AND NOT is_replaced"
_NEXT = f"id = (SELECT min(id) FROM allocations WHERE stratum = :stratum AND {_LEFT})"  # noqa: S608


def add(db: Connection, rows: Sequence[Allocation]) -> None:
    (batch,) = db.execute("SELECT coalesce(max(batch), 0) + 1 FROM allocations").fetchone()
    db.executemany(
        "INSERT INTO allocations (batch, stratum, field, arm, kit) VALUES (?, ?, ?, ?, ?)",
        [(batch, json.dumps(each.stratum), each.field, each.arm, each.kit) for each in rows],
    )


def replace_all(db: Connection) -> None:
    db.execute(f"UPDATE allocations SET is_replaced = 1 WHERE {_LEFT}")  # noqa: S608


def repeats_a_file(db: Connection, rows: Sequence[Allocation]) -> bool:
    """Say whether these rows begin with all the rows of an earlier file, stratum by stratum."""
    new, earlier = defaultdict(list), defaultdict[int, Any](lambda: defaultdict(list))
    for each in rows:
        new[json.dumps(each.stratum)].append((each.arm, each.kit))
    query = "SELECT batch, stratum, arm, kit FROM allocations WHERE NOT is_replaced ORDER BY id"
    for batch, stratum, arm, kit in db.execute(query):
        earlier[batch][stratum].append((arm, kit))
    return any(
        all(new[stratum][: len(old)] == old for stratum, old in batch.items())
        for batch in earlier.values()
    )


def kits(db: Connection) -> set[str]:
    query = "SELECT kit FROM allocations WHERE kit NOT NULL AND NOT is_replaced"
    return {kit.casefold() for (kit,) in db.execute(query)}


def next_in(db: Connection, stratum: Stratum) -> Allocation | None:
    return _one(db, _NEXT, stratum=json.dumps(stratum))


def use_next(db: Connection, stratum: Stratum, code: str, now: datetime) -> None:
    db.execute(
        f"UPDATE allocations SET used_at = :now, code = :code WHERE {_NEXT}",  # noqa: S608
        {"stratum": json.dumps(stratum), "code": code, "now": to_ms(now)},
    )


def given_to(db: Connection, code: str) -> Allocation | None:
    return _one(db, "code = :code", code=code)


def used(db: Connection) -> list[tuple[str | None, Allocation]]:
    """List the used rows in their order, each with its participant's id unless that is erased."""
    return _read(db, "used_at NOT NULL ORDER BY used_at, id")


def any_used(db: Connection) -> Allocation | None:
    return _one(db, "used_at NOT NULL")


def forget(db: Connection, code: str) -> bool:
    """Remove an id from its row, and say whether it had one. The row stays used."""
    return db.execute("UPDATE allocations SET code = NULL WHERE code = ?", (code,)).rowcount > 0


def counts(db: Connection) -> dict[Stratum, tuple[int, int]]:
    """Count each stratum's used rows, and those that are left."""
    query = """SELECT stratum, count(used_at), sum(used_at IS NULL) FROM allocations
        WHERE NOT is_replaced GROUP BY 1"""
    return {_stratum(stratum): (used, left) for stratum, used, left in db.execute(query)}


def lacking_their_arm(db: Connection) -> list[tuple[str, int | None]]:
    """List who has a row but no arm after a restore. The id is None if the backup lacks them."""
    return db.execute(
        """SELECT allocations.code, participants.id
        FROM allocations LEFT JOIN participants USING (code)
        WHERE allocations.code NOT NULL AND fields ->> field IS NULL ORDER BY used_at"""
    ).fetchall()


def _one(db: Connection, where: str, **values: str) -> Allocation | None:
    return next((row for _code, row in _read(db, f"{where} LIMIT 1", **values)), None)


def _read(db: Connection, where: str, **values: str) -> list[tuple[str | None, Allocation]]:
    query = f"SELECT code, stratum, field, arm, kit, used_at FROM allocations WHERE {where}"  # noqa: S608
    return [
        (code, Allocation(_stratum(stratum), field, arm, kit, at and from_ms(at)))
        for code, stratum, field, arm, kit, at in db.execute(query, values)
    ]


def _stratum(stored: str) -> Stratum:
    return tuple((name, value) for name, value in json.loads(stored))
