"""What stands on each web account's page.

Messages are numbered within an account. A "reply" goes when the page moves on. What came "unasked"
stays until the person has acted on a page that showed it, and is then kept as "earlier".
"""

import json
from datetime import datetime
from typing import Any, Literal, NamedTuple

from bot.protocol.facts import MessagesRecalled
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms

Kind = Literal["card", "note", "toast", "summary", "file"]
Standing = Literal["reply", "unasked", "earlier"]
EARLIER_KEPT = 30
_ITS = "FROM web_messages WHERE account_id = ?1"
_COLUMNS = "number, participant_id, kind, standing, content, made_at"


class PageMessage(NamedTuple):
    number: int
    about: int | None
    kind: Kind
    standing: Standing
    content: Any
    made_at: datetime


def add(
    db: Connection,
    account: int,
    about: int | None,
    kind: Kind,
    standing: Standing,
    content: object,
    now: datetime,
) -> int:
    if kind in ("card", "toast"):  # A page has one of each.
        db.execute(f"DELETE {_ITS} AND kind = ?2", (account, kind))
    ((number,),) = db.execute(
        """INSERT INTO web_pages (account_id, last_number) VALUES (?, 1)
        ON CONFLICT DO UPDATE SET last_number = last_number + 1 RETURNING last_number""",
        (account,),
    ).fetchall()
    row = account, number, about, kind, standing, json.dumps(content), to_ms(now)
    db.execute("INSERT INTO web_messages VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    return int(number)


def move_on(db: Connection, account: int, seen_to: int | None) -> None:
    """Clear the page up to the last message that was seen. If that is not known, only replies."""
    moved = db.execute(
        """UPDATE web_messages SET standing = 'earlier'
        WHERE account_id = ? AND standing = 'unasked' AND kind = 'note' AND number <= ?""",
        (account, seen_to),
    )
    db.execute(
        f"""DELETE {_ITS} AND (kind IN ('card', 'file')
            OR standing != 'earlier' AND coalesce(number <= ?2, standing = 'reply'))""",
        (account, seen_to),
    )
    if moved.rowcount:
        oldest = f"SELECT number {_ITS} AND standing = 'earlier' ORDER BY 1 DESC LIMIT -1 OFFSET ?2"
        db.execute(f"DELETE {_ITS} AND number IN ({oldest})", (account, EARLIER_KEPT))


def make_room_for_file(db: Connection, account: int, kind: str) -> None:
    """A page shows one file. Those of other kinds can be fetched until the page moves on."""
    query = f"DELETE {_ITS} AND (kind = 'toast' OR kind = 'file' AND content ->> 0 = ?2)"
    db.execute(query, (account, kind))
    query = "UPDATE web_messages SET standing = 'earlier' WHERE account_id = ? AND kind = 'file'"
    db.execute(query, (account,))


def remove_scores(db: Connection, account: int, about: int | None, attempt: int) -> None:
    """Files may show any attempt, so all of them go."""
    db.execute(
        f"""DELETE {_ITS} AND participant_id = ?2
            AND (kind = 'file' OR kind = 'summary' AND content ->> 1 = ?3)""",
        (account, about, attempt),
    )


def recall(db: Connection, which: MessagesRecalled) -> None:
    """Take away all about a participant that an account may no longer see."""
    if which.about and which.only is None:
        db.execute(
            """DELETE FROM web_messages WHERE participant_id = ?
                AND account_id = (SELECT id FROM accounts WHERE address = ?)""",
            (which.about, which.address),
        )


def messages(db: Connection, account: int, *standings: Standing) -> list[PageMessage]:
    query = f"SELECT {_COLUMNS} {_ITS} ORDER BY number"
    return [
        PageMessage(number, about, kind, standing, json.loads(content), from_ms(at))
        for number, about, kind, standing, content, at in db.execute(query, (account,))
        if standing in standings
    ]


def last_number(db: Connection, account: int) -> int:
    row = db.execute(
        "SELECT last_number FROM web_pages WHERE account_id = ?", (account,)
    ).fetchone()
    return int(row[0]) if row else 0


def card_number(db: Connection, account: int) -> int | None:
    row = db.execute(f"SELECT number {_ITS} AND kind = 'card'", (account,)).fetchone()
    return row[0] if row else None


def is_new_form(db: Connection, account: int, digest: bytes) -> bool:
    """Remember a form, and say whether it differs from the one before."""
    query = """INSERT INTO web_pages (account_id, last_form) VALUES (?1, ?2)
        ON CONFLICT DO UPDATE SET last_form = ?2 WHERE last_form IS NOT ?2"""
    return db.execute(query, (account, digest)).rowcount == 1


def has_visit_changed(db: Connection, account: int, since: datetime) -> bool:
    """Say whether a visit has opened or closed for anyone whom the account acts for."""
    query = """SELECT 1 FROM roles JOIN visits USING (participant_id)
        WHERE account_id = ?1 AND (opened_at > ?2 OR closed_at > ?2)"""
    return db.execute(query, (account, to_ms(since))).fetchone() is not None
