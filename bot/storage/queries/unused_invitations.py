"""The links that still work, for researchers to count, list and revoke."""

from datetime import datetime
from typing import NamedTuple

from bot.protocol.records import RoleKind
from bot.storage.database import audit
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import allocations, invitations
from bot.storage.turns.states import participant_id_of


class Unused(NamedTuple):
    code: str
    kind: RoleKind
    is_enrolled: bool  # The link gives a new account or a new carer to someone who has joined.
    created_at: datetime
    expires_at: datetime | None


def count(db: Connection, now: datetime, search: str = "") -> int:
    query = """SELECT count(*) FROM invitations
        WHERE (expires_at IS NULL OR expires_at > ?) AND instr(lower(code), lower(?))"""
    return int(db.execute(query, (to_ms(now), search)).fetchone()[0])


def newest(db: Connection, now: datetime, search: str, limit: int, offset: int) -> list[Unused]:
    rows = db.execute(
        """SELECT code, kind, participant_id NOT NULL, created_at, expires_at FROM invitations
        WHERE (expires_at IS NULL OR expires_at > ?) AND instr(lower(code), lower(?))
        ORDER BY created_at DESC, code, kind LIMIT ? OFFSET ?""",
        (to_ms(now), search, limit, offset),
    )
    return [
        Unused(code, kind, bool(enrolled), from_ms(created), from_ms(expires) if expires else None)
        for code, kind, enrolled, created, expires in rows
    ]


def revoke(db: Connection, code: str, kind: RoleKind, actor: str, now: datetime) -> bool:
    """End a link, and say whether there was one."""
    with transaction(db):
        if not invitations.void(db, code, kind):
            return False
        who = participant_id_of(db, code)
        audit.record(db, now, actor, "invitation_revoked", who, f"for {kind}")
    return True


def erase(db: Connection, code: str, actor: str, now: datetime) -> bool:
    """Forget someone who is not enrolled, and say whether this was such a person.

    They have an unused link, or an allocation that has outlived a restore.
    """
    with transaction(db):
        if participant_id_of(db, code) is not None:
            return False
        if not invitations.void(db, code.strip()) + allocations.forget(db, code.strip()):
            return False
        audit.record(db, now, actor, "erasure", detail="unused invitation")
    return True
