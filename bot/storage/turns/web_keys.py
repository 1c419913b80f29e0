"""The secrets that lead to a web account. Only their hashes are kept, and all go with the account.

A "session" is a browser's cookie. A "personal" or "mailed" link makes a session, as often as it is
used. A "stop" link only ends the e-mails.
"""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from bot.protocol.addresses import Address
from bot.storage.database.connection import Connection
from bot.storage.database.digests import digest_of
from bot.storage.database.times import to_ms
from bot.storage.turns.invitations import new_secret

Kind = Literal["session", "personal", "mailed", "stop"]
MAILED_LIFE = timedelta(days=30)
_LIVES: dict[Kind, timedelta] = {"mailed": MAILED_LIFE, "stop": timedelta(days=366)}
_MOST_OF_A_KIND = 100  # For each account. The oldest go first.


class Holder(NamedTuple):
    """The account that a secret leads to."""

    id: int
    address: Address
    language: str
    timezone: str
    has_mail_address: bool
    gets_mail: bool


_HOLDER = "SELECT id, address, language, timezone, email NOT NULL, wants_email FROM accounts"


def add(db: Connection, account: int, kind: Kind, now: datetime, secret: str = "") -> str:
    secret, life = secret or new_secret(), _LIVES.get(kind)
    db.execute(
        "INSERT INTO web_keys VALUES (?, ?, ?, ?, ?)",
        (digest_of(secret), account, kind, to_ms(now), life and to_ms(now + life)),
    )
    db.execute(
        """DELETE FROM web_keys WHERE rowid IN (
            SELECT rowid FROM web_keys WHERE account_id = ? AND kind = ?
            ORDER BY rowid DESC LIMIT -1 OFFSET ?
        )""",
        (account, kind, _MOST_OF_A_KIND),
    )
    return secret


def holder(db: Connection, secret: str, now: datetime, *kinds: Kind) -> Holder | None:
    row = db.execute(
        """SELECT kind, account_id FROM web_keys
        WHERE digest = ? AND (expires_at IS NULL OR expires_at > ?)""",
        (digest_of(secret), to_ms(now)),
    ).fetchone()
    if row is None or row[0] not in kinds:
        return None
    return Holder(*db.execute(f"{_HOLDER} WHERE id = ?", (row[1],)).fetchone())


def account_at(db: Connection, address: Address) -> Holder | None:
    row = db.execute(f"{_HOLDER} WHERE address = ?", (address,)).fetchone()
    return Holder(*row) if row else None


def accounts_with(db: Connection, mail_address: str) -> list[Holder]:
    """A patient and their carer may share a mailbox."""
    return [Holder(*row) for row in db.execute(f"{_HOLDER} WHERE email = ?", (mail_address,))]


def end(db: Connection, secret: str) -> None:
    db.execute("DELETE FROM web_keys WHERE digest = ?", (digest_of(secret),))


def end_all(db: Connection, account: int, *, but: str) -> None:
    """End every way into an account, as a lost phone may hold any of them."""
    query = "DELETE FROM web_keys WHERE account_id = ? AND kind != 'stop' AND digest != ?"
    db.execute(query, (account, digest_of(but)))


def prune_expired(db: Connection, now: datetime) -> None:
    db.execute("DELETE FROM web_keys WHERE expires_at <= ?", (to_ms(now),))
