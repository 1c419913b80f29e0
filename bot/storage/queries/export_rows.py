"""What exports read, one participant at a time: a sort of the whole study would fill memory."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

from bot.storage.database.connection import Connection
from bot.storage.database.times import to_ms
from bot.study.fields import FieldValue

_Row = TypeVar("_Row", bound=tuple[Any, ...])

# Times stay as stored, in milliseconds: an export formats millions of them.


class Slice(NamedTuple):
    """Some participants, in the order of their codes. The default is everyone."""

    after: str = ""
    limit: int | None = None
    only: str | None = None


class ParticipantRow(NamedTuple):
    id: int
    code: str
    status: str
    joined_at: int
    ended_at: int | None
    language: str
    timezone: str
    resting: int
    reachable: int
    has_carer: int
    joined_on: str
    end_reason: str | None
    screening: str | None
    fields: str  # JSON.
    channel: str | None  # Their own, or else their carer's.
    unblinded_at: int | None
    erased_at: int | None


class ConsentRow(NamedTuple):
    given_by: str
    version: str
    language: str
    agreed_at: int
    text: str
    details: str


class WaveRow(NamedTuple):
    instrument: str
    version: str
    number: int
    attempt: int | None
    opened_at: int
    start_by: int
    reminders: int
    reminded_at: int | None
    last_reminded_at: int | None
    closed_at: int | None
    outcome: str
    visit: str | None
    extended_to: int | None


class AttemptRow(NamedTuple):
    number: int
    instrument: str
    version: str
    wave: int | None
    status: str
    started_at: int
    last_answer_at: int
    finished_at: int | None
    sittings: int
    days_spanned: int
    active_ms: int
    stopped_at: str | None
    abandoned: str  # A JSON list.
    visit: str | None
    sources: str  # A JSON list.
    aids: str  # A JSON list.


class AnswerRow(NamedTuple):
    item: str
    revision: int
    value: str | None  # JSON.
    respondent: str
    language: str
    sitting: int
    energy: str | None
    shown_at: int | None
    answered_at: int
    card: str | None
    utc_offset: int | None
    source: str
    entered_by: str | None
    entered_at: int | None
    reason: str | None
    previous_shown: int
    confirmed: int
    channel: str | None


def _as(kind: type[_Row], rows: Iterable[Any]) -> list[_Row]:
    """Do what kind._make does, without a call in Python for each row."""
    return list(map(tuple.__new__, repeat(kind), rows))


def participants(db: Connection, part: Slice, now: datetime) -> Iterator[ParticipantRow]:
    """Resting and reachable are those of their own account, or else of their carer's."""
    just_one = "" if part.only is None else "AND code = :only"
    rows = db.execute(
        f"""SELECT person.id, code, status, joined_at, ended_at, person.language, person.timezone,
            coalesce(resting_until > :now, 0), coalesce(NOT blocked, 0), carer.kind NOT NULL,
            joined_on, end_reason, screening, fields, substr(address, 1, instr(address, ':') - 1),
            unblinded_at, erased_at
        FROM participants person
        LEFT JOIN roles own ON own.participant_id = person.id AND own.kind = 'self'
        LEFT JOIN roles carer ON carer.participant_id = person.id AND carer.kind = 'carer'
        LEFT JOIN accounts ON accounts.id = coalesce(own.account_id, carer.account_id)
        WHERE code > :after {just_one} ORDER BY code LIMIT coalesce(:limit, -1)""",  # noqa: S608
        part._asdict() | {"now": to_ms(now)},
    )
    return map(ParticipantRow._make, rows)


def field_values(db: Connection, name: str) -> list[FieldValue]:
    query = "SELECT DISTINCT fields ->> ?1 FROM participants WHERE fields ->> ?1 NOT NULL"
    return [value for (value,) in db.execute(query, (name,))]


def participant_count(db: Connection) -> int:
    return int(db.execute("SELECT count(*) FROM participants").fetchone()[0])


def has_any_alert(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM alerts WHERE participant_id NOT NULL").fetchone() is not None


def has_staff_entries(db: Connection) -> bool:
    query = """SELECT 1 FROM attempts WHERE sources != '["chat"]'"""
    return db.execute(query).fetchone() is not None


def has_aided_attempts(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM attempts WHERE aids != '[]'").fetchone() is not None


def current_answer_count(db: Connection) -> int:
    query = """SELECT (SELECT count(*) FROM answers WHERE revision = 0)
        - (SELECT total(json_array_length(abandoned)) FROM attempts)"""
    return int(db.execute(query).fetchone()[0])


def consents(db: Connection, participant_id: int) -> list[ConsentRow]:
    rows = db.execute(
        """SELECT given_by, version, language, agreed_at, text, details
        FROM consents JOIN consent_texts ON consent_texts.id = text_id
        WHERE participant_id = ? ORDER BY consents.id""",
        (participant_id,),
    )
    return _as(ConsentRow, rows)


def waves(db: Connection, participant_id: int) -> list[WaveRow]:
    rows = db.execute(
        """SELECT instrument, version, number, attempt, opened_at, start_by,
            reminders, reminded_at, last_reminded_at, closed_at, outcome, visit, extended_to
        FROM waves WHERE participant_id = ? ORDER BY instrument, number""",
        (participant_id,),
    )
    return _as(WaveRow, rows)


def started_attempts(db: Connection, participant_id: int) -> list[AttemptRow]:
    rows = db.execute(
        """SELECT number, instrument, version, wave, status, started_at, last_answer_at,
            finished_at, sittings, days_spanned, active_ms, stopped_at, abandoned, visit, sources,
            aids
        FROM attempts WHERE participant_id = ? AND started_at NOT NULL ORDER BY number""",
        (participant_id,),
    )
    return _as(AttemptRow, rows)


def revisions(db: Connection, participant_id: int, attempt: int) -> list[AnswerRow]:
    """List every answer ever given in an attempt. Each item's current answer comes last."""
    rows = db.execute(
        """SELECT item, revision, value, respondent, language, sitting, energy,
            shown_at, answered_at, card, utc_offset, source, entered_by, entered_at, reason,
            previous_shown, confirmed, iif(source = 'chat', channel, NULL)
        FROM answers WHERE participant_id = ? AND attempt = ? ORDER BY item, revision""",
        (participant_id, attempt),
    )
    return _as(AnswerRow, rows)


def stored_scores(
    db: Connection, participant_id: int, attempt: int
) -> list[tuple[str, float | None, float | None, int, int]]:
    return db.execute(
        """SELECT score, value, se, items_answered, imputed
        FROM scores WHERE participant_id = ? AND attempt = ?""",
        (participant_id, attempt),
    ).fetchall()
