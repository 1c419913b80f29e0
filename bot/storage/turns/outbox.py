"""Messages that are committed, and wait to be delivered."""

import json
from datetime import datetime
from typing import Any, assert_never

from bot.conversation.cards import Button, Card, Line, Row
from bot.conversation.effects import (
    EditCard,
    Envelope,
    Message,
    Parcel,
    Receipt,
    RemoveButtons,
    RemoveMessage,
    SendCard,
    SendNote,
    SendReminder,
    SendReport,
    SendTeamNote,
    Unasked,
)
from bot.conversation.summaries import EVERY_ATTEMPT, WITH_SCORES
from bot.protocol.facts import MessagesRecalled
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import team_messages

_SCORES_REMEMBERED = 50


def add(db: Connection, envelope: Envelope, now: datetime) -> Parcel | None:
    """Queue a message. A reminder whose key is already there is left out."""
    message = envelope.message
    key = message.key if isinstance(message, Unasked) else None
    cursor = db.execute(
        """INSERT INTO outbox (chat_id, participant_id, reminder_key, message, queued_at)
        VALUES (?, ?, ?, ?, ?) ON CONFLICT (reminder_key) DO NOTHING""",
        (envelope.chat_id, envelope.about, key, json.dumps(_encode(message)), to_ms(now)),
    )
    return Parcel(cursor.lastrowid, envelope) if cursor.rowcount and cursor.lastrowid else None


def recover(db: Connection) -> list[Parcel]:
    """List what a stopped bot left. A reminder that was on its way is not risked twice."""
    db.execute("DELETE FROM outbox WHERE reminder_key NOT NULL AND tried_at NOT NULL")
    rows = db.execute("SELECT id, chat_id, message, participant_id FROM outbox ORDER BY id")
    return [
        Parcel(row_id, Envelope(chat_id, _decode(json.loads(message)), about))
        for row_id, chat_id, message, about in rows
    ]


def card_waiting_since(db: Connection, chat_id: int) -> datetime | None:
    """Say when the chat's oldest card that is not known to have arrived was queued."""
    (since,) = db.execute(
        """SELECT min(queued_at) FROM outbox
        WHERE chat_id = ? AND message ->> 0 IN ('card', 'edit')""",
        (chat_id,),
    ).fetchone()
    return None if since is None else from_ms(since)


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
        WHERE chat_id = ?1 AND (?2 IS NULL OR message ->> 0 = ?2)
            AND (?3 IS NULL OR participant_id = ?3)
        RETURNING id""",
        (which.chat_id, which.only, which.about),
    )
    return [row[0] for row in rows.fetchall()]


def drop_unaddressed(db: Connection, chat_ids: list[int]) -> None:
    """Delete what waits for those of these chats that no longer have an account."""
    db.executemany(
        """DELETE FROM outbox
        WHERE chat_id = ?1 AND NOT EXISTS (SELECT 1 FROM accounts WHERE chat_id = ?1)""",
        [(chat_id,) for chat_id in chat_ids],
    )


def is_overtaken(db: Connection, receipt: Receipt) -> bool:
    """Say whether a card arrived after the person had gone on with an earlier copy of it.

    That happens when a send is repeated after a crash or a time-out.
    """
    envelope = receipt.parcel.envelope
    if receipt.card_id is None or not isinstance(envelope.message, SendCard):
        return False
    query = """SELECT 1 FROM accounts JOIN screens ON account_id = id
        WHERE chat_id = ? AND card_queued_at IS NULL AND card_id > ? AND card_id < ?"""
    bounds = (envelope.message.replaces or 0, receipt.card_id)
    return db.execute(query, (envelope.chat_id, *bounds)).fetchone() is not None


def settle(db: Connection, receipt: Receipt, at: datetime) -> bool:
    """Record a parcel's fate, and say whether it was still in the outbox."""
    envelope = receipt.parcel.envelope
    message = envelope.message
    was_waiting = db.execute("DELETE FROM outbox WHERE id = ?", (receipt.parcel.id,)).rowcount == 1
    if receipt.card_id is not None or (isinstance(message, SendCard) and receipt.fate != "dropped"):
        db.execute(
            """UPDATE screens SET card_id = coalesce(?1, card_id), card_queued_at = (
                SELECT max(queued_at) FROM outbox WHERE chat_id = ?2 AND message ->> 0 = 'card'
            ) WHERE account_id = (SELECT id FROM accounts WHERE chat_id = ?2)""",
            (receipt.card_id, envelope.chat_id),
        )
    if isinstance(message, SendReminder) and receipt.fate == "delivered":
        db.executemany(
            """UPDATE waves SET reminders = reminders + 1,
                reminded_at = coalesce(reminded_at, ?1), last_reminded_at = ?1
            WHERE participant_id = ?2 AND instrument = ?3 AND number = ?4""",
            [(to_ms(at), envelope.about, *wave) for wave in message.waves],
        )
    if isinstance(message, SendTeamNote) and receipt.fate not in ("unsure", "failed"):
        sent_at = at if receipt.fate == "delivered" else None
        team_messages.settle(db, envelope.about, message.numbers, sent_at)
    if isinstance(message, SendReport) and message.kind in WITH_SCORES and receipt.note_id:
        attempt = EVERY_ATTEMPT if message.kind == "pdf" else message.attempt
        _note_scores_sent(db, envelope, [attempt, receipt.note_id])
    return was_waiting


def backlog(db: Connection) -> tuple[int, datetime | None]:
    """Count the waiting messages, and say when the oldest was queued."""
    count, oldest = db.execute("SELECT count(*), min(queued_at) FROM outbox").fetchone()
    return count, None if oldest is None else from_ms(oldest)


def _note_scores_sent(db: Connection, envelope: Envelope, sent: list[int | None]) -> None:
    query = """SELECT kind, summaries FROM roles JOIN accounts ON id = account_id
        WHERE participant_id = ? AND chat_id = ?"""
    for kind, earlier in db.execute(query, (envelope.about, envelope.chat_id)).fetchall():
        db.execute(
            "UPDATE roles SET summaries = ? WHERE participant_id = ? AND kind = ?",
            (json.dumps([*json.loads(earlier), sent][-_SCORES_REMEMBERED:]), envelope.about, kind),
        )


def _encode(message: Message) -> list[Any]:
    match message:
        case EditCard(card, message_id):
            return ["edit", _encode_card(card), message_id]
        case SendCard(card, replaces):
            return ["card", _encode_card(card), replaces]
        case SendTeamNote(card, key=key, timely_until=until, numbers=numbers):
            return ["team", _encode_card(card), key, to_ms(until), numbers]
        case SendNote(card, sound, must_arrive):
            return ["note", _encode_card(card), sound, must_arrive]
        case RemoveButtons(message_id):
            return ["strip", message_id]
        case RemoveMessage(message_id):
            return ["delete", message_id]
        case SendReminder(card, key, sound, timely_until, waves):
            return ["reminder", _encode_card(card), key, sound, to_ms(timely_until), waves]
        case SendReport(kind, attempt, rows):
            return ["report", kind, attempt, rows]
        case _:
            assert_never(message)


def _decode(stored: list[Any]) -> Message:
    match stored:
        case ["edit", card, message_id]:
            return EditCard(_decode_card(card), message_id)
        case ["card", card, replaces]:
            return SendCard(_decode_card(card), replaces)
        case ["note", card, *flags]:
            return SendNote(_decode_card(card), *flags)
        case ["team", card, key, until, numbers]:
            return SendTeamNote(
                _decode_card(card), key=key, timely_until=from_ms(until), numbers=tuple(numbers)
            )
        case ["strip", message_id]:
            return RemoveButtons(message_id)
        case ["delete", message_id]:
            return RemoveMessage(message_id)
        case ["reminder", card, key, sound, until, waves]:
            return SendReminder(
                _decode_card(card), key, sound, from_ms(until), tuple(map(tuple, waves))
            )
        case ["report", kind, attempt, rows]:
            return SendReport(kind, attempt, _decode_rows(rows))
    raise ValueError("unknown kind of message in the outbox")


def _encode_card(card: Card) -> list[Any]:
    return [card.lines, card.rows]


def _decode_card(stored: list[Any]) -> Card:
    lines, rows = stored
    return Card(tuple(Line(*line) for line in lines), _decode_rows(rows))


def _decode_rows(rows: list[Any]) -> tuple[Row, ...]:
    return tuple(tuple(Button(*button) for button in row) for row in rows)
