"""What tells one study from another, for systems that hold the data of several."""

from bot.storage.database.connection import Connection


def first_run_ms(db: Connection) -> int | None:
    """Say when the study first ran. A new title, folder, key or bot leaves that as it is."""
    first: int | None = db.execute("SELECT min(adopted_at) FROM definitions").fetchone()[0]
    return first
