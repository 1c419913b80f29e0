"""Messages that are committed, and wait to be delivered. Their channel encodes them."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, Literal, TypeVar

from bot.conversation.effects import Envelope, M_co, SendReminder, SendTeamNote, Unasked
from bot.protocol.addresses import Address, address_in
from bot.protocol.facts import MessagesRecalled
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import team_messages

M = TypeVar("M")
# An "unsure" message may have arrived. A "dropped" one was not needed any more.
Fate = Literal["delivered", "unsure", "failed", "blocked", "lapsed", "dropped"]


@dataclass(frozen=True, slots=True, repr=False)
class Parcel(Generic[M_co]):
    """An envelope that has its row in the outbox."""

    id: int
    envelope: Envelope[M_co]


def add(
    db: Connection, envelope: Envelope[M], encoded: list[Any], now: datetime
) -> list[Parcel[M]]:
    """Queue a message, unless it is a reminder whose key is already there.

    `encoded` starts with the message's kind, which is "reminder" or "team" for those that the
    engine can recall.
    """
    key = envelope.message.key if isinstance(envelope.message, Unasked) else None
    cursor = db.execute(
        """INSERT INTO outbox (address, participant_id, reminder_key, message, queued_at)
        VALUES (?, ?, ?, ?, ?) ON CONFLICT (reminder_key) DO NOTHING""",
        (envelope.address, envelope.about, key, json.dumps(encoded), to_ms(now)),
    )
    return [Parcel(cursor.lastrowid, envelope)] if cursor.rowcount and cursor.lastrowid else []


def recover(db: Connection, channel: str, decode: Callable[[list[Any]], M]) -> list[Parcel[M]]:
    """List what a stopped bot left unsent. A reminder that may have gone is not sent again."""
    its = (address_in(channel, "%"),)
    db.execute(
        "DELETE FROM outbox WHERE address LIKE ? AND reminder_key NOT NULL AND tried_at NOT NULL",
        its,
    )
    query = (
        "SELECT id, address, message, participant_id FROM outbox WHERE address LIKE ? ORDER BY id"
    )
    return [
        Parcel(row_id, Envelope(address, decode(json.loads(message)), about))
        for row_id, address, message, about in db.execute(query, its)
    ]


def is_waiting(db: Connection, parcel_id: int) -> bool:
    return db.execute("SELECT 1 FROM outbox WHERE id = ?", (parcel_id,)).fetchone() is not None


def note_try(db: Connection, parcel_id: int, at: datetime) -> bool:
    """Record that a message is about to go, and say whether it is still wanted."""
    query = "UPDATE outbox SET tried_at = coalesce(tried_at, ?) WHERE id = ?"
    return db.execute(query, (to_ms(at), parcel_id)).rowcount == 1


def retract_try(db: Connection, parcel_id: int, at: datetime) -> None:
    query = "UPDATE outbox SET tried_at = NULL WHERE id = ? AND tried_at = ?"
    db.execute(query, (parcel_id, to_ms(at)))


def recall(db: Connection, which: MessagesRecalled) -> list[int]:
    rows = db.execute(
        """DELETE FROM outbox
        WHERE address = ?1 AND (?2 IS NULL OR message ->> 0 = ?2)
            AND (?3 IS NULL OR participant_id = ?3)
        RETURNING id""",
        (which.address, which.only, which.about),
    )
    return [row[0] for row in rows.fetchall()]


def drop_unaddressed(db: Connection, addresses: Iterable[Address]) -> None:
    """Delete the waiting messages of each given address that no longer has an account."""
    db.executemany(
        """DELETE FROM outbox
        WHERE address = ?1 AND NOT EXISTS (SELECT 1 FROM accounts WHERE address = ?1)""",
        [(address,) for address in addresses],
    )


def record_fate(db: Connection, parcel: Parcel[object], fate: Fate, at: datetime) -> bool:
    """Take a parcel out of the outbox, and say whether it was still there."""
    envelope, message = parcel.envelope, parcel.envelope.message
    was_waiting = db.execute("DELETE FROM outbox WHERE id = ?", (parcel.id,)).rowcount == 1
    if isinstance(message, SendReminder) and fate == "delivered":
        db.executemany(
            """UPDATE visits SET reminders = reminders + 1,
                reminded_at = coalesce(reminded_at, ?1), last_reminded_at = ?1
            WHERE participant_id = ?2 AND instrument = ?3 AND number = ?4""",
            [(to_ms(at), envelope.about, *wave) for wave in message.waves],
        )
    if isinstance(message, SendTeamNote) and fate not in ("unsure", "failed"):
        sent_at = at if fate == "delivered" else None
        team_messages.record_outcome(db, envelope.about, message.numbers, sent_at)
    return was_waiting


def backlog(db: Connection) -> tuple[int, datetime | None]:
    """Count the waiting messages, and say when the oldest was queued."""
    count, oldest = db.execute("SELECT count(*), min(queued_at) FROM outbox").fetchone()
    return count, None if oldest is None else from_ms(oldest)
