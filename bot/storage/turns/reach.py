"""Who cannot be reached."""

from bot.storage.database.connection import Connection


def marked_unreachable(db: Connection) -> list[int]:
    """List the participants who have such an account, their own or a carer's."""
    query = """SELECT DISTINCT participant_id FROM accounts JOIN roles ON account_id = id
        WHERE blocked ORDER BY since"""
    return [participant_id for (participant_id,) in db.execute(query)]
