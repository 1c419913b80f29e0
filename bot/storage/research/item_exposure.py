"""How often an adaptive form asks each item, and how long it comes out."""

from collections import Counter

from bot.storage.database.connection import Connection
from bot.storage.research.aggregates import COMPLETED_IN_CHAT, Count, Tally

_FIRST_ANSWERS = """attempts CROSS JOIN answers
    ON answers.participant_id = attempts.participant_id AND attempt = number
    WHERE instrument = ? AND version = ? AND revision = 0"""


def times_asked(db: Connection, instrument: str, version: str) -> dict[str, Count]:
    rows = db.execute(
        f"""SELECT item, count(*), count(DISTINCT attempts.participant_id)
        FROM {_FIRST_ANSWERS} GROUP BY item""",  # noqa: S608
        (instrument, version),
    )
    return {item: Count(*counts) for item, *counts in rows}


def lengths(db: Connection, instrument: str, version: str) -> Tally:
    """Tally the questions of the attempts that `effort` covers."""
    rows = db.execute(
        f"""SELECT count(*) FROM {_FIRST_ANSWERS} AND {COMPLETED_IN_CHAT}
        GROUP BY attempts.participant_id, number""",  # noqa: S608
        (instrument, version),
    )
    return Counter(length for (length,) in rows)
