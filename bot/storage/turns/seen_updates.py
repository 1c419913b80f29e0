"""Recent updates, remembered so that one delivered twice acts once."""

from datetime import datetime, timedelta

from bot.storage.database.connection import Connection
from bot.storage.database.times import to_ms

_MEMORY = timedelta(days=3)  # Telegram gives up on an update after one.


def is_new(db: Connection, update_id: int, stamp: int, now: datetime) -> bool:
    """Note an update, and say whether this is the first sight of it."""
    cursor = db.execute(
        """INSERT INTO seen_updates VALUES (?1, ?2, ?3)
        ON CONFLICT DO UPDATE SET stamp = ?2, seen_at = ?3 WHERE stamp != ?2""",
        (update_id, stamp, to_ms(now)),
    )
    return cursor.rowcount == 1


def prune(db: Connection, now: datetime) -> None:
    db.execute("DELETE FROM seen_updates WHERE seen_at < ?", (to_ms(now - _MEMORY),))
