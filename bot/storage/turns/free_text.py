"""Erasing the free text of a participant whose coded answers stay."""

import json

from bot.protocol.facts import FreeTextErased
from bot.storage.database.connection import Connection

ERASED_TEXT = "[erased]"  # An empty cell would read as a skip, and change what branching shows.
_ROWS_THAT_GO = (
    "team_messages", "web_messages", "telegram_scores", "job_steps", "outbox", "waves_set_aside",
)  # fmt: skip
_TEXTS_THAT_GO = {
    "answers": ("reason", None),
    "attempts": ("draft", None),
    "field_changes": ("reason", None),
    "audit": ("reason", None),
    "alerts": ("note", None),
    "treatments": ("name", ERASED_TEXT),
}


def erase(db: Connection, fact: FreeTextErased) -> None:
    who = fact.participant_id
    for table in _ROWS_THAT_GO:
        db.execute(f"DELETE FROM {table} WHERE participant_id = ?", (who,))  # noqa: S608
    for table, (column, blank) in _TEXTS_THAT_GO.items():
        query = f"UPDATE {table} SET {column} = ? WHERE participant_id = ? AND {column} NOT NULL"  # noqa: S608
        db.execute(query, (blank, who))
    db.execute(
        """DELETE FROM field_changes
        WHERE participant_id = ? AND field NOT IN (SELECT value FROM json_each(?))""",
        (who, json.dumps([*fact.fields_kept])),
    )
    db.executemany(
        """UPDATE answers SET value = iif(?5, ?6, NULL)
        WHERE participant_id = ?1 AND item = ?4 AND value NOT NULL AND attempt IN (
            SELECT number FROM attempts
            WHERE participant_id = ?1 AND instrument = ?2 AND version = ?3
        )""",
        [(who, *item, json.dumps(ERASED_TEXT)) for item in fact.items],
    )
