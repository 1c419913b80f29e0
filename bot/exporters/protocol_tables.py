"""The tables that depend on the study's protocol: participants, visits, analysis and others."""

import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from itertools import groupby

from bot.exporters import keys, tables
from bot.exporters.columns import NO_YES, Column, Kind, Row, Table, moment
from bot.exporters.names import Names
from bot.exporters.participant_data import Attempt, ParticipantData
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.queries.export_rows import field_values
from bot.storage.queries.visits import VisitRow, Visits
from bot.storage.turns import allocations, crashes, field_history
from bot.study.allocations import KIT, stratum_in_words
from bot.study.baseline import Planned, baseline_visit
from bot.study.calendar import local
from bot.study.contradictions import TAKEN_NAMES
from bot.study.fields import FieldKind
from bot.study.model import StudyFile

_STANDING = (
    Column(
        "end_reason",
        "text",
        "Why they are no longer asked",
        {
            "completed": "No visits are left",
            "ineligible": "Did not pass screening, or was found ineligible later",
            "not_screened": "Left screening unfinished",
            "request": "Left of their own accord",
            "lost": "Lost to follow-up",
            "died": "Died",
            "other": "Withdrawn by staff, for another reason",
        },
    ),
    Column(
        "screening",
        "text",
        "How far screening has come; empty if they met none",
        {
            "open": "Under way",
            "waiting": "Answered, and waits for staff",
            "passed": "Passed",
            "ineligible": "Not passed",
            "unfinished": "Time ran out, or an answer that it rests on was skipped",
        },
    ),
)
_OUTCOME = replace(
    tables.OUTCOME,
    label="What became of the visit",
    codes={
        **tables.OUTCOME.codes,
        "no_consent": "Not started: a new consent text had not been agreed to",
        "paused": "Not started: staff had paused the reminders",
        "not_reached": "Not started: it closed unseen while they were answering other forms",
        "still_answering": "Not opened: an earlier visit of the instrument was carried on",
        "after_withdrawal": "Planned for a time when the participant had left",
        "upcoming": "Has not opened yet",
        "waiting": "Has no date yet",
        "not_applicable": "Ruled out by only_if, or by screening",
        "not_asked": "Its time was over before it could be planned, or falls after the study's end",
    },
)
_VISIT = (
    *(keys.PARTICIPANT, keys.INSTRUMENT, keys.VISIT),
    replace(keys.WAVE, label="Wave, from 1; empty if none opened"),
    keys.ATTEMPT,
    Column("planned_on", "date", "Planned date, on the participant's calendar"),
    Column("planned_day", "integer", "Days from joining to planned_on"),
    Column("answered_on", "date", "Date of the latest answer, on the participant's calendar"),
    Column("study_day", "integer", "Days from joining to answered_on"),
    _OUTCOME,
    Column("in_window", "integer", "Every answer came within the window as first planned", NO_YES),
    Column("scorable", "integer", "Closed with every score of the summary", NO_YES),
    *keys.ORIGIN,
)
_SCORE = (
    Column("score", "text", "Score id"),
    Column("value", "decimal", "Unrounded score; empty until the visit has closed with one"),
    Column("baseline", "decimal", "The value at the instrument's first planned visit"),
    Column("change", "decimal", "value minus baseline"),
    keys.VERSION,
)
_TRIAL_TIMES = (
    Column("randomised_at", "time", "Time of randomising"),
    Column("unblinded_at", "time", "Time that staff were first shown this person's arm"),
)
_ALLOCATION = (
    Column(KIT, "text", "Kit that they were allocated"),
    Column("stratum", "text", "Stratum that they were randomised in"),
)
_ERASED = Column("erased_at", "time", "Time that their identity and free text were erased")
_FIELD_CHANGE = (
    keys.PARTICIPANT,
    Column("field", "text", "The field's name"),
    Column("old_value", "mixed", "Value before; empty if it was not set"),
    Column("new_value", "mixed", "Value after; empty if it was cleared"),
    Column("changed_by", "text", "Who changed it"),
    Column("changed_at", "time", "Time of the change"),
    Column("reason", "text", "Their reason"),
    Column("values_known", "integer", "Both values were recorded", NO_YES),
)
_Visit = tuple[VisitRow, Attempt | None]
_CRASH = (
    keys.PARTICIPANT,
    Column("started_at", "time", "Time that quiet was asked for"),
    Column("ended_at", "time", "Time the quiet ended; empty while it lasts"),
    Column(
        "ending",
        "text",
        "How it ended",
        {
            "back": "They came back",
            "timed": "The length that they chose ran out",
            "other": "They left, or the account that speaks for them changed",
        },
    ),
    Column("reported_by", "text", "Who asked", {"self": "Participant", "carer": "Sole carer"}),
)


class ProtocolTables:
    def __init__(
        self, db: Connection, file: StudyFile, now: datetime, *, unblind: bool = False
    ) -> None:
        self._visits = Visits(db, file, now)
        self._fields, names = self._visits.fields(unblind=unblind), Names(TAKEN_NAMES)
        fields = [
            Column(names.take(name, "field"), _kind(db, name, kind), "Field, set by staff")
            for name, kind in self._fields.items()
        ]
        # After the fields, which keep their places and their names.
        aided = [replace(each, name=names.take(each.name, "form")) for each in keys.AIDED]
        self._scores: dict[str, dict[str, None]] = {}  # Score ids of all versions, by instrument.
        for version in reversed(self._visits.study.versions.values()):
            ids = dict.fromkeys(each.id for each in version.scores)
            self._scores.setdefault(version.id, {}).update(ids)
        self._latest: tuple[ParticipantData | None, list[_Visit]] = None, []
        label = "Where they take part, or else their carer"
        channel = Column(names.take("channel", "used"), "text", label, tables.CHANNELS)
        self._randomises = bool(self._visits.study.file.randomisation)
        self._keeps = self._visits.study.file.erasure.keep_answers
        trial = [
            replace(each, name=names.take(each.name, "trial"))
            for each in (*_TRIAL_TIMES, *_ALLOCATION * self._randomises, *[_ERASED] * self._keeps)
        ]
        about = (*tables.PARTICIPANTS.columns, *_STANDING, *fields, channel, *trial)
        self.participants = Table(tables.PARTICIPANTS.name, about, self._participant_rows)
        self.field_history = Table("field_history", _FIELD_CHANGE, self._field_history_rows)
        self.visits = Table("visits", (*_VISIT, *fields, *aided), self._visit_rows)
        self.analysis = Table("analysis", (*_VISIT, *_SCORE, *fields, *aided), self._analysis_rows)

    def _participant_rows(self, data: ParticipantData) -> Iterator[Row]:
        for row in tables.PARTICIPANTS.rows_of(data):
            person = data.person
            given = allocations.given_to(data.db, person.code) if self._randomises else None
            allocation = (given.kit, stratum_in_words(given.stratum)) if given else (None, None)
            yield (
                *(*row, person.end_reason, person.screening, *self._values(data), person.channel),
                *(_moment(given.used_at if given else None), moment(person.unblinded_at)),
                *allocation * self._randomises,
                *[moment(person.erased_at)] * self._keeps,
            )

    def _field_history_rows(self, data: ParticipantData) -> Iterator[Row]:
        for each in field_history.of_participant(data.db, data.person.id, self._fields):
            values = [None if one in ("", None) else one for one in each[1:3]]
            is_whole = None not in (each.old_value, each.new_value)
            who_when_why = each.changed_by, _moment(each.changed_at), each.reason
            yield data.person.code, each.field, *values, *who_when_why, int(is_whole)

    def _visit_rows(self, data: ParticipantData) -> Iterator[Row]:
        fields = self._values(data)
        for visit, attempt in self._of(data):
            yield (*_about_visit(data, visit, attempt), *fields, *_aids(attempt))

    def _analysis_rows(self, data: ParticipantData) -> Iterator[Row]:
        fields = self._values(data)
        for instrument, together in groupby(self._of(data), lambda each: each[0].instrument):
            visits = list(together)
            first = _first_planned(visits, data.person.joined_on)
            for visit, attempt in visits:
                about = _about_visit(data, visit, attempt)
                version, aids = attempt.row.version if attempt else None, _aids(attempt)
                for score in self._scores[instrument]:
                    value, baseline = _value(attempt, score), _value(first, score)
                    change = None if value is None or baseline is None else value - baseline
                    yield (*about, score, value, baseline, change, version, *fields, *aids)

    def _values(self, data: ParticipantData) -> Row:
        theirs = json.loads(data.person.fields)
        return [theirs.get(name) for name in self._fields]

    def _of(self, data: ParticipantData) -> list[_Visit]:
        if self._latest[0] is not data:  # Two tables ask for each participant in turn.
            attempts = {each.row.number: each for each in data.attempts}
            rows = self._visits.of(data.person.id)
            self._latest = data, [(row, attempts.get(row.attempt or 0)) for row in rows]
        return self._latest[1]


def _moment(at: datetime | None) -> str | None:
    return moment(to_ms(at)) if at else None


def _kind(db: Connection, name: str, kind: FieldKind) -> Kind:
    """A value that was set before the field's type was changed must still come out."""
    try:
        values = field_values(db, name) if kind.type != "text" else []
        return kind.type if all(kind.read(str(each)) == each for each in values) else "text"
    except ValueError:
        return "text"


def _about_visit(data: ParticipantData, visit: VisitRow, attempt: Attempt | None) -> Row:
    person, joined_on = data.person, date.fromisoformat(data.person.joined_on)
    planned = date.fromisoformat(visit.planned_on) if visit.planned_on else None
    answered = attempt and local(from_ms(attempt.row.last_answer_at), person.timezone).date()
    number, in_window = (visit.attempt, visit.in_window) if attempt else (None, None)
    return (
        *(person.code, visit.instrument, visit.visit, visit.wave, number),
        *(visit.planned_on, (planned - joined_on).days if planned else None),
        *((answered.isoformat(), (answered - joined_on).days) if answered else (None, None)),
        *(visit.outcome, in_window, visit.scorable),
        *(attempt.origin if attempt else (None, None)),
    )


def _aids(attempt: Attempt | None) -> Row:
    return attempt.aids if attempt else [None] * len(keys.AIDED)


def _first_planned(visits: list[_Visit], joined_on: str) -> Attempt | None:
    planned = (
        Planned(
            row.visit,
            date.fromisoformat(row.planned_on) if row.planned_on else None,
            bool(row.wave),
        )
        for row, _attempt in visits
    )
    name = baseline_visit(planned, date.fromisoformat(joined_on))
    return next((attempt for row, attempt in visits if name and row.visit == name), None)


def _value(attempt: Attempt | None, score: str) -> float | None:
    if attempt is None or attempt.row.status == "open" or score not in attempt.scores:
        return None
    value = attempt.scores[score].value
    return None if value is None else float(value)


def crash_table(now: datetime) -> Table:
    def rows(data: ParticipantData) -> Iterator[Row]:
        for start, end, ending, by in crashes.of_participant(data.db, data.person.id, now):
            yield data.person.code, moment(start), moment(end), ending, by

    return Table("crashes", _CRASH, rows)
