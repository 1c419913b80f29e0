"""The mark that keeps invented people and real ones in different databases."""

from bot.errors import UserError
from bot.storage.database.connection import Connection, transaction


def mark_invented(db: Connection) -> None:
    """Label a database that has no participants yet. Only one so labelled takes invented people."""
    with transaction(db):
        if not is_invented(db) and db.execute("SELECT 1 FROM participants").fetchone():
            raise UserError("This study has real participants. Invent a cohort in a new study.")
        db.execute("REPLACE INTO meta VALUES ('invented', 1)")


def is_invented(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM meta WHERE name = 'invented'").fetchone() is not None
