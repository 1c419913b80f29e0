"""Each participant's latest total of one instrument, and the one before it."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from bot.instruments.model import Instrument, Score
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms


class Latest(NamedTuple):
    value: float
    answered_at: datetime
    change: float | None


def on_one_scale(versions: Sequence[Instrument]) -> list[str]:
    """List the versions whose total is worked out as the newest's is, which comes first."""

    def scale(score: Score | None) -> object:
        return score and (score.id, score.formula, score.table, score.minimum, score.maximum)

    return [each.version for each in versions if scale(each.total) == scale(versions[0].total)]


def latest_totals(
    db: Connection, versions: Sequence[Instrument], total: Score, ids: Sequence[int]
) -> dict[int, Latest]:
    rows = db.execute(
        """SELECT person.value, (
            SELECT json_group_array(json_array(value, last_answer_at)) FROM (
                SELECT scores.value, last_answer_at FROM attempts CROSS JOIN scores
                    ON scores.participant_id = attempts.participant_id AND attempt = number
                WHERE attempts.participant_id = person.value AND instrument = ? AND score = ?
                    AND version IN (SELECT value FROM json_each(?)) AND scores.value NOT NULL
                ORDER BY started_at DESC, number DESC LIMIT 2
            )
        ) FROM json_each(?) AS person""",
        (versions[0].id, total.id, json.dumps(on_one_scale(versions)), json.dumps(ids)),
    )
    found = {}
    for who, newest_first in rows:
        if results := json.loads(newest_first):
            (value, at), *earlier = results
            found[who] = Latest(value, from_ms(at), value - earlier[0][0] if earlier else None)
    return found
