"""The study's chats as a whole: which they are, and who cannot be reached in them."""

from bot.storage.database.connection import Connection


def some_chats(db: Connection, limit: int) -> list[int]:
    """Take the newest, as the first to join are often staff, who use other bots too."""
    query = """SELECT chat_id FROM accounts JOIN roles ON account_id = id
        GROUP BY id ORDER BY max(since) DESC LIMIT ?"""
    return [chat_id for (chat_id,) in db.execute(query, (limit,))]


def marked_unreachable(db: Connection) -> list[int]:
    """List the participants who have such an account, their own or a carer's."""
    query = """SELECT DISTINCT participant_id FROM accounts JOIN roles ON account_id = id
        WHERE blocked ORDER BY since"""
    return [participant_id for (participant_id,) in db.execute(query)]


def forget_message_ids(db: Connection) -> None:
    """In a chat with another bot, the same numbers stand for other messages."""
    db.execute("DELETE FROM outbox WHERE message ->> 0 IN ('card', 'edit', 'strip', 'delete')")
    db.execute("UPDATE screens SET card_id = NULL, card_queued_at = NULL, buttons = '[]'")
    db.execute("UPDATE roles SET summaries = '[]'")
