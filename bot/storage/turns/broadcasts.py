"""The messages to many that were cut short, so that sending one again reaches only the rest."""

from datetime import datetime

from bot.storage.database.connection import Connection
from bot.storage.database.digests import digest_of
from bot.storage.database.times import to_ms


def begin(db: Connection, text: str, now: datetime) -> set[int]:
    """Note that it is under way, and list those whom an unfinished earlier try has reached."""
    db.execute("INSERT OR IGNORE INTO meta VALUES (?, ?)", (_name(text), to_ms(now)))
    query = """SELECT participant_id FROM team_messages
        WHERE text = ? AND written_at >= (SELECT value FROM meta WHERE name = ?)"""
    return {who for (who,) in db.execute(query, (text, _name(text)))}


def finish(db: Connection, text: str) -> None:
    db.execute("DELETE FROM meta WHERE name = ?", (_name(text),))


def _name(text: str) -> str:
    return f"broadcast {digest_of(text).hex()}"
