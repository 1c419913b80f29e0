"""Single-use links. Only a hash of each secret is kept, and a used one is deleted."""

import json
import secrets
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from bot.conversation.state import Invitation
from bot.protocol.records import RoleKind
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.database.digests import digest_of
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns.states import enrolled_id, participant_id_of
from bot.study.fields import Changes, FieldValue, changed

MOVE_LINK_LIFE = timedelta(days=14)  # It opens a person's whole history, so it does not last.
# No vowels, so no words; nothing that is easily misread.
_CODE_LETTERS = "BCDFGHJKMNPQRSTVWXZ23456789"
# The + keeps SQLite to the index of codes. By the other index it would read every unused link.
_NOT_JOINED = "code = ? AND +participant_id IS NULL"
_THEIRS = f"FROM invitations WHERE {_NOT_JOINED}"


def new_secret() -> str:
    """Make 128 random bits. Hex has no character at which a chat or mail program ends a link."""
    return secrets.token_hex(16)


def new_code() -> str:
    """Make a pseudonym. The letter in front keeps a spreadsheet from reading it as a number."""
    return "P" + "".join(secrets.choice(_CODE_LETTERS) for _ in range(9))


def link(bot_username: str, secret: str) -> str:
    return f"https://t.me/{bot_username}?start={secret}"


def web_link(url: str, secret: str) -> str:
    return f"{url}/join/{secret}"


def find(db: Connection, secret: str, now: datetime) -> Invitation | None:
    row = db.execute(
        """SELECT kind, code, participant_id, fields, created_at FROM invitations
        WHERE digest = ? AND (expires_at IS NULL OR expires_at > ?)""",
        (digest_of(secret), to_ms(now)),
    ).fetchone()
    return Invitation(row[0], row[1], row[2], json.loads(row[3]), from_ms(row[4])) if row else None


def invite_new(
    db: Connection,
    codes: Sequence[str],
    kind: RoleKind,
    actor: str,
    now: datetime,
    fields: Mapping[str, Changes] | None = None,
) -> list[tuple[str, str]]:
    """Make a link that enrols each code, in place of any unused one. Return codes and secrets."""
    made = [(code, new_secret()) for code in codes]
    for code, secret in made:
        kept = db.execute(f"SELECT fields, fields_so_far {_THEIRS}", (code.strip(),)).fetchone()
        void(db, code)
        add_new(db, secret, kind, code, now)
        if kept:
            query = "UPDATE invitations SET fields = ?, fields_so_far = ? WHERE digest = ?"
            db.execute(query, (*kept, digest_of(secret)))
        if changes := (fields or {}).get(code):
            set_fields(db, code, changed(fields_of(db, code) or {}, changes), actor, now)
    if made:
        audit.record(db, now, actor, "invitation", detail=f"{len(made)} new, for {kind}")
    return made


def invite_again(db: Connection, code: str, kind: RoleKind, actor: str, now: datetime) -> str:
    """Make a link that gives an enrolled participant a new account, or a new carer."""
    secret, participant_id = new_secret(), enrolled_id(db, code)
    void(db, code.strip(), kind)
    add_for(db, secret, kind, participant_id, now, now + MOVE_LINK_LIFE)
    audit.record(db, now, actor, "invitation", participant_id, f"new account, for {kind}")
    return secret


def unused_for(db: Connection, participant_id: int, kind: RoleKind, now: datetime) -> int:
    query = """SELECT count(*) FROM invitations
        WHERE participant_id = ? AND kind = ? AND expires_at > ?"""
    return int(db.execute(query, (participant_id, kind, to_ms(now))).fetchone()[0])


def has_own_account(db: Connection, participant_id: int) -> bool:
    query = "SELECT 1 FROM roles WHERE participant_id = ? AND kind = 'self'"
    return db.execute(query, (participant_id,)).fetchone() is not None


def add_new(db: Connection, secret: str, kind: RoleKind, code: str, now: datetime) -> None:
    db.execute(
        "INSERT INTO invitations (digest, kind, code, created_at) VALUES (?, ?, ?, ?)",
        (digest_of(secret), kind, code, to_ms(now)),
    )


def fields_of(db: Connection, code: str) -> dict[str, FieldValue] | None:
    """Give the fields of someone who is invited and has not joined, or None for anyone else."""
    row = db.execute(f"SELECT fields {_THEIRS}", (code.strip(),)).fetchone()
    return dict(json.loads(row[0])) if row else None


def is_known(db: Connection, code: str) -> bool:
    return participant_id_of(db, code) is not None or fields_of(db, code) is not None


def set_fields(
    db: Connection,
    code: str,
    fields: Mapping[str, FieldValue],
    actor: str | None = None,
    now: datetime | None = None,
    reason: str | None = None,
) -> None:
    """Who set them, when and why, goes into the history of fields as the person joins."""
    db.execute(
        f"""UPDATE invitations SET fields = ?1,
            fields_so_far = json_insert(fields_so_far, '$[#]', json_array(json(?1), ?2, ?3, ?4))
        WHERE {_NOT_JOINED}""",  # noqa: S608
        (json.dumps(fields), actor, now and to_ms(now), reason, code.strip()),
    )


def add_for(
    db: Connection,
    secret: str,
    kind: RoleKind,
    participant_id: int,
    now: datetime,
    expires_at: datetime,
) -> None:
    db.execute(
        """INSERT INTO invitations (digest, kind, code, participant_id, created_at, expires_at)
        SELECT ?, ?, code, id, ?, ? FROM participants WHERE id = ?""",
        (digest_of(secret), kind, to_ms(now), to_ms(expires_at), participant_id),
    )


def void(db: Connection, code: str, kind: RoleKind | None = None) -> int:
    query = "DELETE FROM invitations WHERE code = ?1 AND (?2 IS NULL OR kind = ?2)"
    return db.execute(query, (code, kind)).rowcount


def prune_expired(db: Connection, now: datetime) -> None:
    db.execute("DELETE FROM invitations WHERE expires_at <= ?", (to_ms(now),))
