"""The history of participants' fields: each old and new value, and who set it, when and why."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import NamedTuple

from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.study.fields import FieldValue

_COLUMNS = "participant_id, field, old_value, new_value, changed_by, changed_at, reason"
_INSERT = f"INSERT INTO field_changes ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?)"  # noqa: S608
_BEFORE_JOINING = "Set before they joined"


class FieldChange(NamedTuple):
    """None means unknown, because earlier versions of pacebot did not keep every detail."""

    field: str
    old_value: FieldValue | None  # An empty text if the field was not set.
    new_value: FieldValue | None
    changed_by: str | None
    changed_at: datetime | None
    reason: str | None


def append(
    db: Connection,
    participant_id: int,
    fields: Mapping[str, FieldValue],
    actor: str | None,
    at: datetime | None,
    reason: str | None = None,
) -> None:
    """Add a change for each field that differs from where its history ends."""
    query = "SELECT field, new_value FROM field_changes WHERE participant_id = ? ORDER BY id"
    latest = dict(db.execute(query, (participant_id,)).fetchall())
    for name in sorted({*latest, *fields}):
        old, new = latest.get(name, "null"), fields.get(name)
        if old is None or json.loads(old) != new:
            change = (name, old, json.dumps(new), actor, at and to_ms(at), reason)
            db.execute(_INSERT, (participant_id, *change))


def append_for_everyone(db: Connection, actor: str, now: datetime, reason: str) -> None:
    """Record a change that was made to many people's fields outside a turn."""
    for who, fields in db.execute("SELECT id, fields FROM participants").fetchall():
        append(db, who, json.loads(fields), actor, now, reason)


def begin(db: Connection, participant_id: int, code: str, fields: Mapping[str, FieldValue]) -> None:
    """Start the history of someone who is joining with what was set on their invitation."""
    query = "SELECT fields_so_far FROM invitations WHERE code = ? AND +participant_id IS NULL"
    row = db.execute(query, (code,)).fetchone()
    earlier = json.loads(row[0] if row else "[]")
    for theirs, actor, at, why in [*earlier, (fields, None, None, None)]:
        append(db, participant_id, theirs, actor, at and from_ms(at), why or _BEFORE_JOINING)


def keep_through_restore(db: Connection, replaced: Connection, actor: str, now: datetime) -> None:
    """Copy later changes into a restored backup, and record that the restore undid them."""
    query = f"SELECT {_COLUMNS} FROM field_changes ORDER BY id"  # noqa: S608
    enrolled = {who for (who,) in db.execute("SELECT id FROM participants")}
    # Not by value: two upgrades of one study can know different values of the same change.
    known = Counter((*row[:2], *row[4:6]) for row in db.execute(query))
    for row in replaced.execute(query).fetchall():
        known[change := (*row[:2], *row[4:6])] -= 1
        if known[change] < 0 and row[0] in enrolled:
            db.execute(_INSERT, row)
    append_for_everyone(db, actor, now, "A backup was restored")


def of_participant(
    db: Connection, participant_id: int, shown: Collection[str]
) -> list[FieldChange]:
    """List the changes of the fields that may be shown.

    A reason that was also given for a hidden field could give its value away, so it is left out.
    """
    query = f"SELECT {_COLUMNS} FROM field_changes WHERE participant_id = ? ORDER BY id"  # noqa: S608
    changes = [
        FieldChange(name, _value(old), _value(new), actor, at and from_ms(at), reason)
        for _who, name, old, new, actor, at, reason in db.execute(query, (participant_id,))
    ]
    hidden = {each.reason for each in changes if each.field not in shown}
    return [
        each._replace(reason=None) if each.reason in hidden else each
        for each in changes
        if each.field in shown
    ]


def _value(stored: str | None) -> FieldValue | None:
    return "" if stored == "null" else stored and json.loads(stored)
