"""What is known of Telegram chats: which message is the card, and which ones show scores."""

from datetime import datetime, timedelta

from bot.protocol.addresses import Address
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms

_ITS = "account_id = (SELECT id FROM accounts WHERE address = ?)"
_SCORES_REMEMBERED = 50  # By account. Telegram lets a bot delete only those of the last two days.


def card_id(db: Connection, address: Address) -> int | None:
    query = f"SELECT message_id FROM telegram_cards WHERE {_ITS}"  # noqa: S608
    row = db.execute(query, (address,)).fetchone()
    return row[0] if row else None


def set_card_id(db: Connection, address: Address, message_id: int) -> None:
    """Nothing is stored for a stranger."""
    db.execute(
        """INSERT INTO telegram_cards (account_id, message_id)
        SELECT id, ?1 FROM accounts WHERE address = ?2 ON CONFLICT DO UPDATE SET message_id = ?1""",
        (message_id, address),
    )


def note_text(db: Connection, address: Address, mark: int, sent_at: datetime) -> datetime | None:
    """Remember a typed text. If it is like the one before, say when a card last came late."""
    query = f"SELECT late_at FROM telegram_cards WHERE {_ITS} AND text_mark = ?"  # noqa: S608
    row = db.execute(query, (address, mark)).fetchone()
    db.execute(
        f"""UPDATE telegram_cards SET text_mark = ?, waiting_since = coalesce(waiting_since, ?)
        WHERE {_ITS}""",  # noqa: S608
        (mark, to_ms(sent_at), address),
    )
    return from_ms(row[0]) if row and row[0] else None


def note_arrival(db: Connection, address: Address, at: datetime, patience: timedelta) -> None:
    """Note that a new card has come, which is late if a text has waited for longer than that."""
    db.execute(
        f"""UPDATE telegram_cards SET late_at = iif(waiting_since < ?, ?, late_at),
            waiting_since = NULL WHERE {_ITS}""",  # noqa: S608
        (to_ms(at - patience), to_ms(at), address),
    )


def is_new_card_queued(db: Connection, address: Address) -> bool:
    query = "SELECT 1 FROM outbox WHERE address = ? AND message ->> 0 = 'card'"
    return db.execute(query, (address,)).fetchone() is not None


def recall_new_cards(db: Connection, address: Address) -> list[int]:
    query = "DELETE FROM outbox WHERE address = ? AND message ->> 0 = 'card' RETURNING id"
    return [parcel_id for (parcel_id,) in db.execute(query, (address,)).fetchall()]


def card_waiting_since(db: Connection, address: Address) -> datetime | None:
    """Say when the chat's oldest card that is not known to have arrived was queued."""
    (since,) = db.execute(
        "SELECT min(queued_at) FROM outbox WHERE address = ? AND message ->> 0 IN ('card', 'edit')",
        (address,),
    ).fetchone()
    return None if since is None else from_ms(since)


def note_scores(
    db: Connection, address: Address, message_id: int, who: int | None, attempt: int | None
) -> None:
    rows = db.execute(
        """REPLACE INTO telegram_scores
        SELECT account_id, ?, participant_id, ? FROM roles JOIN accounts ON id = account_id
        WHERE address = ? AND participant_id = ? RETURNING account_id""",
        (message_id, attempt, address, who),
    ).fetchall()
    db.executemany(
        """DELETE FROM telegram_scores WHERE account_id = ?1 AND message_id IN (
            SELECT message_id FROM telegram_scores WHERE account_id = ?1
            ORDER BY message_id DESC LIMIT -1 OFFSET ?2
        )""",
        [(account_id, _SCORES_REMEMBERED) for (account_id,) in rows],
    )


def take_scores(db: Connection, address: Address, who: int | None, attempt: int) -> list[int]:
    """Forget the messages that show an attempt's scores, and list them."""
    rows = db.execute(
        """DELETE FROM telegram_scores
        WHERE account_id = (SELECT id FROM accounts WHERE address = ?1)
            AND participant_id = ?2 AND coalesce(attempt, ?3) = ?3
        RETURNING message_id""",
        (address, who, attempt),
    )
    return sorted(message_id for (message_id,) in rows.fetchall())


def newest_chats(db: Connection, limit: int) -> list[Address]:
    """The first to join are often staff, who use other bots too."""
    query = """SELECT address FROM accounts JOIN roles ON account_id = id
        WHERE address LIKE 'telegram:%' GROUP BY id ORDER BY max(since) DESC LIMIT ?"""
    return [address for (address,) in db.execute(query, (limit,))]


def forget_message_ids(db: Connection) -> None:
    """In a chat with another bot, the same numbers stand for other messages."""
    db.execute("DELETE FROM outbox WHERE message ->> 0 IN ('card', 'edit', 'strip', 'delete')")
    db.execute(
        """UPDATE screens SET buttons = '[]'
        WHERE account_id IN (SELECT id FROM accounts WHERE address LIKE 'telegram:%')"""
    )
    db.execute("DELETE FROM telegram_cards")
    db.execute("DELETE FROM telegram_scores")
