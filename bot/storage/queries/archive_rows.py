"""What an archive holds besides the export's tables."""

from typing import Any

from bot.storage.database.connection import Connection

Rows = list[tuple[Any, ...]]


def study_versions(db: Connection) -> Rows:
    return db.execute("SELECT id, adopted_at, settings FROM study_versions ORDER BY id").fetchall()


def instrument_versions(db: Connection) -> Rows:
    query = "SELECT instrument, version, adopted_at, body FROM definitions ORDER BY rowid"
    return db.execute(query).fetchall()


def consent_texts(db: Connection) -> Rows:
    return db.execute(
        """SELECT version, language, given_by, min(agreed_at), count(*), text, details
        FROM consents JOIN consent_texts ON consent_texts.id = text_id
        GROUP BY version, language, given_by, text_id ORDER BY 4"""
    ).fetchall()
