"""Limiting a connection to one site's participants.

Temporary views take the names of the tables, so every query is limited, also one that is written
later and knows nothing of sites. A write to such a table fails until the limit is lifted.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from bot.storage.database.connection import Connection
from bot.study.fields import SITE, FieldValue

_THEIRS = "participant_id IN site_people"
_SITE = "(SELECT value FROM site)"
_WHERE = {
    "participants": "id IN site_people",
    # The + stops SQLite from trying each of the site's people for every account that it looks up.
    "roles": f"+{_THEIRS}",
    "invitations": f"{_THEIRS} OR (participant_id IS NULL AND fields ->> '{SITE}' = {_SITE})",
    "alerts": f"{_THEIRS} OR erased_site = {_SITE}",
    "score_tallies": "FALSE",  # These are sums over every site.
}
# Each view is written to the log, and the outbox is only ever counted, for the bot's health.
_LEFT_WHOLE = ("audit", "outbox")


def limit_to(db: Connection, site: FieldValue | None) -> None:
    if site is None:
        return
    db.execute("CREATE TEMP TABLE site AS SELECT ? AS value", (site,))
    db.execute("CREATE TEMP TABLE site_people (id INTEGER PRIMARY KEY)")
    query = "INSERT INTO site_people SELECT id FROM main.participants WHERE fields ->> ? = ?"
    db.execute(query, (SITE, site))
    about_people = db.execute(
        """SELECT tables.name
        FROM main.sqlite_schema AS tables, pragma_table_info(tables.name) AS its
        WHERE tables.type IN ('table', 'view') AND its.name = 'participant_id'"""
    ).fetchall()
    conditions = {name: _THEIRS for (name,) in about_people if name not in _LEFT_WHOLE} | _WHERE
    for name, where in conditions.items():
        db.execute(f"CREATE TEMP VIEW {name} AS SELECT * FROM main.{name} WHERE {where}")  # noqa: S608


def is_limited(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM temp.sqlite_schema WHERE name = 'site'").fetchone() is not None


@contextmanager
def lifted(db: Connection, site: FieldValue | None) -> Iterator[None]:
    """Lift the limit in order to write. Look the participant up first, while it still holds."""
    if site is not None:
        for kind, name in db.execute("SELECT type, name FROM temp.sqlite_schema").fetchall():
            db.execute(f"DROP {kind} temp.{name}")
    try:
        yield
    finally:
        limit_to(db, site)
