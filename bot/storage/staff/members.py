"""Who may open the dashboard, and their sessions. Only hashes of secrets are kept."""

import secrets
import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from bot.errors import UserError, suggest
from bot.storage.database import audit
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.digests import digest_of
from bot.storage.database.times import from_ms, to_ms
from bot.study.fields import FieldValue

StaffRole = Literal["viewer", "manager"]

FEWEST_PEOPLE = 5  # Viewers see no figure that rests on fewer.
IDLE_LIMIT = timedelta(hours=1)
SESSION_LIMIT = timedelta(hours=12)
_NOTE_USE_AFTER = timedelta(minutes=1)  # So that most pages write nothing.
_LONGEST_NAME = 64


@dataclass(frozen=True)
class Member:
    id: int
    name: str
    role: StaffRole
    site: FieldValue | None = None  # None sees everyone.
    is_admin: bool = False  # They may change the study, its secrets and its staff.

    @property
    def is_manager(self) -> bool:
        return self.role == "manager"

    @property
    def actor(self) -> str:
        """Their name in the audit log, where it cannot pass for "participant"."""
        return f"staff:{self.name}"


def new_secret() -> str:
    return secrets.token_hex(24)


def checked_name(typed: str) -> str:
    name = _tidy(typed)
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise UserError(f"NAME: use 1 to {_LONGEST_NAME} printable characters.")
    return name


def add(
    db: Connection,
    name: str,
    role: StaffRole,
    actor: str,
    now: datetime,
    site: FieldValue | None = None,
    *,
    is_admin: bool = False,
    secret: str | None = None,
) -> str:
    """Add a member, and return their secret."""
    name, secret = checked_name(name), secret or new_secret()
    if is_admin and (role != "manager" or site is not None):
        raise UserError("Only a manager of all sites can be an administrator.")
    with transaction(db):
        if named(db, name):
            raise UserError(
                f'"{name}" is already on the staff. For a new secret or role, first run '
                "`pacebot staff remove`."
            )
        db.execute(
            "INSERT INTO staff (name, role, digest, added_at, site, is_admin) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (name, role, digest_of(secret), to_ms(now), site, is_admin),
        )
        limit = ", admin" * is_admin if site is None else f", site {site}"
        audit.record(db, now, actor, "staff_added", detail=f"{name}, {role}{limit}")
    return secret


def remove(db: Connection, name: str, actor: str, now: datetime) -> None:
    with transaction(db):
        member = called(db, name)
        db.execute("DELETE FROM staff WHERE id = ?", (member.id,))
        audit.record(db, now, actor, "staff_removed", detail=f"{member.name}, {member.role}")


def called(db: Connection, name: str) -> Member:
    member = named(db, name)
    if member is None:
        hint = suggest(name, [each.name for each, _, _ in members(db)])
        raise UserError(f'"{name}" is not on the staff.{hint} See `pacebot staff list`.')
    return member


def members(db: Connection) -> list[tuple[Member, datetime, datetime | None]]:
    """List everyone, with when they were added and when they last logged in."""
    rows = db.execute(
        "SELECT id, name, role, site, is_admin, added_at, logged_in_at FROM staff ORDER BY name"
    )
    return [
        (Member(*member), from_ms(added), from_ms(login) if login else None)
        for *member, added, login in rows
    ]


def with_secret(db: Connection, secret: str) -> Member | None:
    query = "SELECT id, name, role, site, is_admin FROM staff WHERE digest = ?"
    row = db.execute(query, (digest_of(secret.strip()),)).fetchone()
    return Member(*row) if row else None


def start_session(db: Connection, secret: str, now: datetime) -> str | None:
    """Return the cookie's value, or None if the secret is wrong."""
    cookie, at = secrets.token_urlsafe(32), to_ms(now)
    with transaction(db):
        member = with_secret(db, secret)
        if member is None:
            return None
        db.execute("DELETE FROM staff_sessions WHERE seen_at <= ?", (to_ms(now - IDLE_LIMIT),))
        db.execute(
            "INSERT INTO staff_sessions VALUES (?, ?, ?, ?)", (digest_of(cookie), member.id, at, at)
        )
        db.execute("UPDATE staff SET logged_in_at = ? WHERE id = ?", (at, member.id))
        audit.record(db, now, member.actor, "login")
    return cookie


def in_session(db: Connection, cookie: str, now: datetime) -> Member | None:
    """Find whose live session this is, and keep it alive."""
    digest = digest_of(cookie)
    row = db.execute(
        """SELECT seen_at, id, name, role, site, is_admin
        FROM staff_sessions JOIN staff ON id = staff_id
        WHERE staff_sessions.digest = ? AND seen_at > ? AND started_at > ?""",
        (digest, to_ms(now - IDLE_LIMIT), to_ms(now - SESSION_LIMIT)),
    ).fetchone()
    if row is None:
        return None
    if now - from_ms(row[0]) > _NOTE_USE_AFTER:
        db.execute("UPDATE staff_sessions SET seen_at = ? WHERE digest = ?", (to_ms(now), digest))
    return Member(*row[1:])


def end_session(db: Connection, cookie: str) -> None:
    db.execute("DELETE FROM staff_sessions WHERE digest = ?", (digest_of(cookie),))


def named(db: Connection, name: str) -> Member | None:
    # SQLite ignores case only in ASCII.
    wanted = _tidy(name).casefold()
    return next((each for each, *_ in members(db) if each.name.casefold() == wanted), None)


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split()))
