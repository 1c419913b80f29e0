"""Single facts about the study as a whole."""

from datetime import datetime

from bot.storage.connection import Connection
from bot.storage.times import from_ms, to_ms


def bot_username(db: Connection) -> str | None:
    """The bot's name on Telegram, known once it has run."""
    row = db.execute("SELECT value FROM meta WHERE name = 'bot_username'").fetchone()
    return row[0] if row else None


def set_bot_username(db: Connection, username: str) -> None:
    db.execute("REPLACE INTO meta VALUES ('bot_username', ?)", (username,))


def heartbeat(db: Connection) -> datetime | None:
    """When the bot last showed that it was sweeping."""
    row = db.execute("SELECT value FROM meta WHERE name = 'heartbeat'").fetchone()
    return from_ms(row[0]) if row else None


def set_heartbeat(db: Connection, now: datetime) -> None:
    db.execute("REPLACE INTO meta VALUES ('heartbeat', ?)", (to_ms(now),))
