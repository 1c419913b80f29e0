"""How randomising stands: who waits for it, and how many allocations each stratum has left."""

from typing import NamedTuple

from bot.errors import first_few
from bot.storage.database.connection import Connection
from bot.storage.turns import allocations
from bot.study.allocations import strata_of, stratum_in_words
from bot.study.fields import SITE, FieldValue
from bot.study.model import StudyFile

_WARN_AT = 5
_MOST_NAMED = 10


class StratumCount(NamedTuple):
    name: str
    used: int
    left: int


def stratum_counts(
    db: Connection, file: StudyFile, site: FieldValue | None = None
) -> list[StratumCount]:
    if file.randomisation is None:
        return []
    found = allocations.counts(db)
    return [
        StratumCount(stratum_in_words(each), *found.get(each, (0, 0)))
        for each in strata_of(file)
        if site is None or dict(each).get(SITE, site) == site
    ]


def running_low(db: Connection, file: StudyFile, site: FieldValue | None = None) -> list[str]:
    low = [each for each in stratum_counts(db, file, site) if each.left <= _WARN_AT]
    if not low:
        return []
    listed = first_few(
        [f"{each.left or 'none'} for {each.name}" for each in low], _MOST_NAMED, "; "
    )
    return [f"Warning: few allocations are left: {listed}. `pacebot allocations load` adds more."]


def waiting_to_be_randomised(db: Connection, file: StudyFile) -> list[str]:
    query = """SELECT code FROM participants
        WHERE status = 'active' AND started_at NOT NULL AND fields ->> ? IS NULL
        ORDER BY started_at, code"""
    plan = file.randomisation
    return [code for (code,) in db.execute(query, (plan.field,))] if plan else []
