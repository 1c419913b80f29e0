"""Each kind of decision that a restore must not undo, and that is made outside the engine.

A kind is one entry in `KINDS` or `WHOLE_TABLES`. Its triggers are generated from that entry, so
that no statement and no cascade can change what is watched unnoticed.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bot.storage.database.connection import Connection, transaction


class RowKind(NamedTuple):
    stored_as: str
    # A table and a column. The decision is that a value there is replaced or deleted.
    watches: tuple[str, str]
    repeat: str  # SQL that applies the decision again. It may use :about, :item and :value.
    about: str = ""  # The column that identifies the row, if it is not the watched one.
    # With these columns, the decision is instead that the watched one gets a new value. The first
    # is stored as :item, and the others as the JSON list :value.
    remembers: tuple[str, ...] = ()
    remark: str = ""  # This and the audit action are for each name that `repeat` returns.
    logged_as: str = ""
    counted_as: str = ""


KINDS = [
    RowKind(
        "end",
        ("staff", "digest"),
        "DELETE FROM staff WHERE digest = :about RETURNING name",
        remark="{} stays removed from the staff.",
        logged_as="staff_removed",
    ),
    RowKind(
        "staff_chat",
        ("staff", "address"),
        "UPDATE staff SET address = NULL WHERE digest = :about AND address NOT NULL RETURNING name",
        about="digest",
        remark="{}'s earlier Telegram stays unlinked. `pacebot staff link` links one.",
        logged_as="staff_unlinked",
    ),
    RowKind(
        "end",
        ("staff", "link_digest"),
        "UPDATE staff SET link_digest = NULL WHERE link_digest = :about",
    ),
    RowKind(
        "staff_mail",
        ("staff", "email"),
        "UPDATE staff SET email = NULL WHERE digest = :about AND email NOT NULL RETURNING name",
        about="digest",
        remark="{}'s earlier e-mail address stays deleted. `pacebot staff link --email` gives one.",
        logged_as="staff_unlinked",
    ),
    RowKind(
        "end",
        ("web_keys", "lasting_digest"),
        "DELETE FROM web_keys WHERE digest = :about",
        counted_as="Web sessions and links that stay ended",
    ),
    RowKind(
        "end",
        ("invitations", "digest"),
        "DELETE FROM invitations WHERE digest = :about",
        counted_as="Used, replaced and revoked links that stay ended",
    ),
    # Repeating an erasure reports it to staff again, with the id that they had acknowledged.
    RowKind(
        "acknowledgement",
        ("alerts", "erased_code"),
        "DELETE FROM alerts WHERE raised_at = :about AND erased_code NOT NULL",
        about="raised_at",
    ),
    RowKind(
        "message",
        ("team_messages", "outcome"),
        """UPDATE team_messages SET outcome = :value ->> 1
        WHERE participant_id = :about AND number = :item AND written_at = :value ->> 0
            AND outcome IN ('waiting', 'had_left') AND :value ->> 1 != 'waiting'""",
        about="participant_id",
        remembers=("number", "written_at", "outcome"),
    ),
]
# Each row of these tables is a decision, under its `id`. Rows are never deleted. The columns are
# stored in this order, so add a new one at the end.
WHOLE_TABLES = {
    "allocations": ("batch", "stratum", "field", "arm", "kit", "is_replaced", "used_at", "code"),
    "data_locks": ("locked_at", "unlocked_at", "checksum"),
}


def install_triggers(db: Connection) -> None:
    """Make the triggers match the kinds. Nothing is written if they already do."""
    events = [*(each for kind in KINDS for each in _triggers(kind)), *_triggers_of_whole_tables()]
    wanted = {f"CREATE TRIGGER decision_{at} AFTER {rest}" for at, rest in enumerate(events)}
    query = "SELECT name, sql FROM sqlite_schema WHERE name GLOB 'decision_[0-9]*'"
    if {sql for _name, sql in db.execute(query)} != wanted:
        with transaction(db):
            for name, _sql in db.execute(query).fetchall():
                db.execute(f"DROP TRIGGER {name}")
            for sql in sorted(wanted):
                db.execute(sql)


def _triggers(kind: RowKind) -> Iterator[str]:
    table, column = kind.watches
    item, *values = [f"NEW.{each}" for each in kind.remembers] or ["0"]
    row = f"OLD.{kind.about or column}, '{kind.stored_as}', {item}, json_array({', '.join(values)})"
    record = f"BEGIN INSERT INTO new_decisions VALUES ({row}); END"  # noqa: S608
    update = f"UPDATE OF {column} ON {table} WHEN OLD.{column} IS NOT NEW.{column}"
    if kind.remembers:
        yield f"{update} {record}"
    else:
        yield f"{update} AND OLD.{column} NOT NULL {record}"
        yield f"DELETE ON {table} WHEN OLD.{column} NOT NULL {record}"


def _triggers_of_whole_tables() -> Iterator[str]:
    for table, columns in WHOLE_TABLES.items():
        values = ", ".join(f"NEW.{each}" for each in columns)
        row = f"'{table}', '{table}', NEW.id, json_array({values})"
        for event in ("INSERT", "UPDATE"):
            yield f"{event} ON {table} BEGIN INSERT INTO new_decisions VALUES ({row}); END"  # noqa: S608
