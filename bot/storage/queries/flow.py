"""How many people reached each step of the study, for a CONSORT or STROBE diagram."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import accumulate
from math import inf
from typing import NamedTuple, get_args

from bot.protocol.records import EndReason
from bot.protocol.visits.outcomes import NOT_DUE
from bot.protocol.visits.planned import STORED_OUTCOMES
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.database.times import to_ms
from bot.storage.queries.visits import VISITS_BEFORE, Visits, group_order
from bot.study.calendar import DAY, at_minute
from bot.study.fields import FieldValue
from bot.study.plans import SCREENING_VISIT

Groups = Counter[FieldValue | None]  # With no field to split by, all are under None.

_SCREENED = f"""id IN (
    SELECT participant_id FROM {VISITS_BEFORE}
    WHERE visit = '{SCREENING_VISIT}' AND outcome = 'complete'
)"""  # noqa: S608
# Reopening a visit takes an ending back only from then on.
_ENDINGS = """(
    SELECT id, fields, end_reason FROM participants WHERE status != 'active' AND ended_at < :before
    UNION SELECT id, fields, earlier.end_reason
    FROM reopenings AS earlier JOIN participants ON id = participant_id
    WHERE earlier.ended_at < :before AND :before <= reopened_at
)"""
_RANDOMISED = "code IN (SELECT code FROM allocations WHERE used_at < :before)"
_ELIGIBLE = "screening = 'passed' AND started_at < :before"


class Step(NamedTuple):
    stage: str
    detail: str
    groups: Groups
    instrument: str = ""
    visit: str = ""

    @property
    def people(self) -> int:
        return self.groups.total()


@dataclass(frozen=True)
class Flow:
    steps: list[Step]
    groups: list[FieldValue | None]  # Empty unless it is split.
    erased: int  # These are in no step, as nothing else is known of them.


def read_flow(db: Connection, visits: Visits, by: str | None, as_of: date | None) -> Flow:
    """Count as things stood at the end of a day, or else now. Fields are as they stand now."""
    visits.check_split(by)
    file = visits.study.file
    before = at_minute(as_of + DAY, 0, file.timezone) if as_of else None
    given = {"by": by, "before": to_ms(before) if before else inf}

    def count(condition: str, table: str = "participants") -> Groups:
        query = f"SELECT fields ->> :by, count(*) FROM {table} WHERE {condition} GROUP BY 1"  # noqa: S608
        return Counter(dict(db.execute(query, given).fetchall()))

    # Format 1 did not note who came by a link, but in a study by invitation everyone did.
    invited_at = "coalesce(invited_at, joined_at)" if file.enrolment == "invite" else "invited_at"
    invited = count(f"{invited_at} < :before")
    invited += count("participant_id IS NULL AND created_at < :before", "invitations")
    steps = [Step("invited", "", invited), Step("joined", "", count("joined_at < :before"))]
    if file.screening:
        steps += [Step("screened", "", count(_SCREENED)), Step("eligible", "", count(_ELIGIBLE))]
    if file.randomisation:
        steps.append(Step("randomised", "", count(_RANDOMISED)))
    steps += _visits(visits, by, before)
    steps.append(Step("ended", "", count("1", _ENDINGS)))
    for reason in get_args(EndReason):
        if ended := count(f"end_reason = '{reason}'", _ENDINGS):
            steps.append(Step("ended", reason, ended))
    groups = {group for step in steps for group in step.groups} if by else ()
    return Flow(steps, sorted(groups, key=group_order), audit.erased_count(db, before))


def enrolment_curve(db: Connection, as_of: date | None) -> list[tuple[date, int]]:
    """Give how many had joined by each day on which anyone did."""
    rows = db.execute(
        "SELECT joined_on, count(*) FROM participants WHERE joined_on <= ? GROUP BY 1 ORDER BY 1",
        (str(as_of or date.max),),
    ).fetchall()
    days = (date.fromisoformat(day) for day, _count in rows)
    return list(zip(days, accumulate(count for _day, count in rows), strict=True))


def _visits(visits: Visits, by: str | None, before: datetime | None) -> Iterator[Step]:
    found: dict[tuple[str, str], dict[str, Groups]] = {}
    details = ("due", *(each for each in STORED_OUTCOMES if each not in NOT_DUE), "scorable")
    for counts in visits.counts(by=by, before=before):
        key = counts.instrument, counts.visit or ""
        theirs = found.setdefault(key, {name: Counter() for name in details})
        figures = {**counts.outcomes, "due": counts.due, "scorable": counts.scorable}
        for name in details:
            theirs[name][counts.group] += figures.get(name, 0)
    for key, theirs in found.items():
        for name, groups in theirs.items():
            if groups.total() or name in ("complete", "scorable"):
                yield Step("visit", name, groups, *key)
