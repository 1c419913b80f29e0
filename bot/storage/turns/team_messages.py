"""What the study team has written to participants, and what became of it."""

from collections.abc import Iterable
from datetime import datetime

from bot.protocol.facts import TeamMessageStands
from bot.protocol.history import TeamMessage
from bot.storage.database.connection import Connection
from bot.storage.database.digests import digest_of
from bot.storage.database.times import from_ms, to_ms


def write(db: Connection, fact: TeamMessageStands) -> None:
    message = fact.message
    db.execute(
        """INSERT INTO team_messages VALUES (?1, ?2, ?3, ?4, ?5, ?6, NULL)
        ON CONFLICT DO UPDATE SET outcome = ?6""",
        (fact.participant_id, *message[:3], to_ms(message.written_at), message.outcome),
    )


def of_participant(db: Connection, participant_id: int) -> list[TeamMessage]:
    rows = db.execute(
        """SELECT number, text, written_by, written_at, outcome, sent_at FROM team_messages
        WHERE participant_id = ? ORDER BY number""",
        (participant_id,),
    )
    return [
        TeamMessage(number, text, by, from_ms(at), outcome, sent and from_ms(sent))
        for number, text, by, at, outcome, sent in rows
    ]


def record_outcome(
    db: Connection, who: int | None, numbers: Iterable[int], sent: datetime | None
) -> None:
    """Mark messages as sent. If `sent` is None, they never went out, and wait again."""
    db.executemany(
        """UPDATE team_messages SET sent_at = ?1, outcome = iif(?1, 'sent', 'waiting')
        WHERE participant_id = ?2 AND number = ?3 AND (?1 OR outcome = 'unconfirmed')""",
        [(sent and to_ms(sent), who, number) for number in numbers],
    )


def begin(db: Connection, text: str, now: datetime) -> set[int]:
    """Note that a broadcast has begun, and list whom an unfinished earlier try has reached."""
    db.execute("INSERT OR IGNORE INTO meta VALUES (?, ?)", (_name(text), to_ms(now)))
    query = """SELECT participant_id FROM team_messages
        WHERE text = ? AND written_at >= (SELECT value FROM meta WHERE name = ?)"""
    return {who for (who,) in db.execute(query, (text, _name(text)))}


def finish(db: Connection, text: str) -> None:
    db.execute("DELETE FROM meta WHERE name = ?", (_name(text),))


def _name(text: str) -> str:
    return f"broadcast {digest_of(text).hex()}"
