"""Single facts about the study as a whole."""

import json
from datetime import datetime

from bot.errors import UserError
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.times import from_ms, to_ms


def bot_username(db: Connection) -> str | None:
    """The bot's name on Telegram, known once it has run."""
    row = db.execute("SELECT value FROM meta WHERE name = 'bot_username'").fetchone()
    return row[0] if row else None


def bot_username_for_links(db: Connection) -> str:
    if username := bot_username(db):
        return username
    raise UserError("A link needs the bot's name, which is known once the bot has run.")


def set_bot_username(db: Connection, username: str) -> None:
    db.execute("REPLACE INTO meta VALUES ('bot_username', ?)", (username,))


def bot_id(db: Connection) -> int | None:
    """The bot's number, which outlives a new name or token. Format 1 did not keep it."""
    row = db.execute("SELECT value FROM meta WHERE name = 'bot_id'").fetchone()
    return row[0] if row else None


def set_bot_id(db: Connection, number: int) -> None:
    db.execute("REPLACE INTO meta VALUES ('bot_id', ?)", (number,))


def heartbeat(db: Connection) -> datetime | None:
    """When the bot last showed that it was running."""
    row = db.execute("SELECT value FROM meta WHERE name = 'heartbeat'").fetchone()
    return from_ms(row[0]) if row else None


def set_heartbeat(db: Connection, now: datetime) -> None:
    db.execute("REPLACE INTO meta VALUES ('heartbeat', ?)", (to_ms(now),))


def consent_wording(db: Connection, version: str) -> dict[str, list[str]]:
    """The study's own consent texts by language, as they stood under a version."""
    row = db.execute("SELECT value FROM meta WHERE name = ?", (f"consent/{version}",)).fetchone()
    wording: dict[str, list[str]] = json.loads(row[0]) if row else {}
    return wording


def set_consent_wording(db: Connection, version: str, wording: dict[str, list[str]]) -> None:
    merged = json.dumps(consent_wording(db, version) | wording)
    db.execute("REPLACE INTO meta VALUES (?, ?)", (f"consent/{version}", merged))


def settings(db: Connection) -> str | None:
    """The study file as the bot last started with it, as JSON."""
    row = db.execute("SELECT value FROM meta WHERE name = 'settings'").fetchone()
    return row[0] if row else None


def set_settings(db: Connection, as_json: str) -> None:
    db.execute("REPLACE INTO meta VALUES ('settings', ?)", (as_json,))


def versions_in_use(db: Connection) -> dict[str, str]:
    """Each scheduled instrument's version at the bot's last start. It need not be the newest."""
    row = db.execute("SELECT value FROM meta WHERE name = 'versions'").fetchone()
    return dict(json.loads(row[0])) if row else {}


def set_versions_in_use(db: Connection, versions: dict[str, str]) -> None:
    db.execute("REPLACE INTO meta VALUES ('versions', ?)", (json.dumps(versions),))


def mark_invented(db: Connection) -> None:
    """Label a database that has no participants yet. Only one so labelled takes invented people."""
    with transaction(db):
        if not is_invented(db) and db.execute("SELECT 1 FROM participants").fetchone():
            raise UserError("This study has real participants. Invent a cohort in a new study.")
        db.execute("REPLACE INTO meta VALUES ('invented', 1)")


def is_invented(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM meta WHERE name = 'invented'").fetchone() is not None


def visit_meanings(db: Connection) -> dict[str, str]:
    """The time that each named visit last stood for, also of those that have been removed."""
    row = db.execute("SELECT value FROM meta WHERE name = 'visits'").fetchone()
    return dict(json.loads(row[0])) if row else {}


def add_visit_meanings(db: Connection, meanings: dict[str, str]) -> None:
    merged = json.dumps(visit_meanings(db) | meanings)
    db.execute("REPLACE INTO meta VALUES ('visits', ?)", (merged,))


def first_run_ms(db: Connection) -> int | None:
    """Say when the study first ran. A new title, folder, key or bot leaves that as it is."""
    first: int | None = db.execute("SELECT min(adopted_at) FROM definitions").fetchone()[0]
    return first
