"""Figures about the whole cohort: scores by visit, and what answering costs."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from bot.storage.database.connection import Connection
from bot.storage.staff import sites
from bot.study.fields import FieldValue

Tally = dict[float, int]  # How often each value occurs.
Tallies = dict[str, dict[str, Tally]]  # By score, and then by visit.
COMPLETED_IN_CHAT = (
    "status = 'complete' "
    "AND NOT (instr(sources, 'paper') OR instr(sources, 'phone') OR instr(sources, 'earlier'))"
)
_FIRST_ANSWERS = """attempts CROSS JOIN answers
    ON answers.participant_id = attempts.participant_id AND attempt = number
    WHERE instrument = ? AND version = ? AND revision = 0"""


@dataclass(frozen=True)
class Effort:
    """The effort that went into attempts that were completed in the chat."""

    people: int
    seconds: Tally
    sittings: Tally
    days: Tally


@dataclass(frozen=True)
class Count:
    attempts: int = 0
    people: int = 0


@dataclass(frozen=True)
class ItemProblems:
    """Stops, skips and corrections by item id, in attempts that have begun."""

    begun: Count
    stopped: dict[str, Count]
    skipped: dict[str, Count] = field(default_factory=dict)  # And not answered later.
    corrected: dict[str, Count] = field(default_factory=dict)


def score_tallies(
    db: Connection, instrument: str, version: str, by: str | None = None
) -> dict[FieldValue | None, Tallies]:
    """Tally the scores of visits, for each value of a field. With no field, all are under None."""
    which = {"instrument": instrument, "version": version, "by": by}
    if by or sites.is_limited(db):
        rows = _tallied_afresh(db, which)
    else:
        query = """SELECT NULL, score, visit, value, people FROM score_tallies
            WHERE instrument = :instrument AND version = :version"""
        rows = db.execute(query, which).fetchall()
    found: dict[FieldValue | None, Tallies] = defaultdict(dict)
    for group, score, visit, value, people in rows:
        found[group].setdefault(score, {}).setdefault(visit, {})[value] = people
    return dict(found)


def _tallied_afresh(db: Connection, which: dict[str, str | None]) -> list[Any]:
    """Count into a table, as GROUP BY would sort all the scores and take twice as long.

    A key cannot be NULL, so an empty blob stands for a field that is not set.
    """
    db.execute(
        """CREATE TEMP TABLE tallied (
            value, score, visit, grouped_by, people, PRIMARY KEY (value, score, visit, grouped_by)
        ) WITHOUT ROWID"""
    )
    db.execute(
        """WITH grouped AS MATERIALIZED (
            SELECT id, coalesce(fields ->> :by, x'') AS grouped_by FROM participants
        )
        INSERT INTO tallied SELECT value, score, visit, grouped_by, 1
        FROM grouped CROSS JOIN attempts ON attempts.participant_id = id
        CROSS JOIN main.scores ON scores.participant_id = id AND attempt = number
        WHERE instrument = :instrument AND version = :version AND visit NOT NULL AND value NOT NULL
        ON CONFLICT DO UPDATE SET people = people + 1""",
        which,
    )
    query = "SELECT nullif(grouped_by, x''), score, visit, value, people FROM tallied"
    rows = db.execute(query).fetchall()
    db.execute("DROP TABLE tallied")
    return rows


def effort(db: Connection, instrument: str, version: str) -> Effort:
    # One pass and one row: sorting the attempts once for each tally takes several times as long.
    people, *columns = db.execute(
        f"""SELECT count(DISTINCT participant_id), json_group_array((active_ms + 500) / 1000),
            json_group_array(sittings), json_group_array(days_spanned)
        FROM attempts WHERE instrument = ? AND version = ? AND {COMPLETED_IN_CHAT}""",  # noqa: S608
        (instrument, version),
    ).fetchone()
    return Effort(people, *(Counter(json.loads(column)) for column in columns))


def item_problems(db: Connection, instrument: str, version: str) -> ItemProblems:
    which = (instrument, version)
    stops = db.execute(
        """SELECT stopped_at, count(*), count(DISTINCT participant_id) FROM attempts
        WHERE instrument = ? AND version = ? AND status = 'partial' GROUP BY 1""",
        which,
    )
    stopped = {item: Count(*counts) for item, *counts in stops}
    begun = db.execute(
        """SELECT count(*), count(DISTINCT participant_id) FROM attempts
        WHERE instrument = ? AND version = ? AND started_at NOT NULL""",
        which,
    ).fetchone()
    found = ItemProblems(Count(*begun), stopped)
    # Only the table itself has the index. The join with attempts keeps to a site's people.
    # An answer after a skip is no correction, so corrections are revisions beyond the skips.
    for item, *counts in db.execute(
        """WITH unusual AS (
            SELECT participant_id, attempt, item,
                max(revision) = max(iif(value IS NULL, revision, -1)) AS skipped,
                max(revision) > sum(value IS NULL) AS corrected
            FROM main.answers INDEXED BY answers_unusual
            WHERE value IS NULL OR revision > 0 GROUP BY 1, 2, 3
        )
        SELECT item,
            sum(skipped), count(DISTINCT iif(skipped, unusual.participant_id, NULL)),
            sum(corrected), count(DISTINCT iif(corrected, unusual.participant_id, NULL))
        FROM unusual CROSS JOIN attempts
            ON attempts.participant_id = unusual.participant_id AND number = attempt
        WHERE instrument = ? AND version = ? GROUP BY item""",
        which,
    ):
        found.skipped[item], found.corrected[item] = Count(*counts[:2]), Count(*counts[2:])
    return found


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
