"""The tables that have the same columns in every study. Files and the JSON API share them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import chain

from bot.exporters import keys
from bot.exporters.columns import NO_YES, Column, Row, Table, cell, moment
from bot.exporters.participant_data import Attempt, ParticipantData, decoded, participant_data
from bot.instruments.model import Value
from bot.instruments.results import TREATMENT_EVENTS
from bot.storage.database.connection import Connection
from bot.storage.database.times import to_ms
from bot.storage.queries.export_rows import AnswerRow, Slice
from bot.storage.turns import alerts, treatments
from bot.storage.turns.definitions import stored_versions


def page(db: Connection, table: Table, now: datetime, part: Slice) -> tuple[list[Row], str | None]:
    """Return the rows, and the `after` of the next page if there is one. Call it in a snapshot."""
    with_next = part if part.limit is None else part._replace(limit=part.limit + 1)
    found = list(participant_data(db, stored_versions(db), now, with_next))
    shown = found[: part.limit]
    following = shown[-1].person.code if 0 < len(shown) < len(found) else None
    return [row for data in shown for row in table.rows_of(data)], following


def _participant(data: ParticipantData) -> Iterator[Row]:
    person = data.person
    own = [each for each in data.consents if each.given_by == "self"]
    last = next(reversed(own or data.consents), None)
    consent = (last.version, moment(last.agreed_at), last.given_by) if last else (None,) * 3
    yield (
        *(person.code, person.status, moment(person.joined_at), moment(person.ended_at)),
        *(person.language, person.timezone, *consent),
        *(person.resting, person.reachable, person.has_carer),
    )


def _consents(data: ParticipantData) -> Iterator[Row]:
    for each in data.consents:
        yield (
            *(data.person.code, each.version, moment(each.agreed_at), each.given_by),
            *(each.language, each.text, each.details or None),
        )


def _waves(data: ParticipantData) -> Iterator[Row]:
    attempts = {attempt.row.number: attempt.row for attempt in data.attempts}
    for wave in data.waves:
        made = attempts.get(wave.attempt or 0)
        answering = (
            (moment(made.started_at), moment(made.finished_at), made.sittings, made.days_spanned)
            if made
            else (None,) * 4
        )
        yield (
            *(data.person.code, wave.instrument, (made or wave).version, wave.number),
            *(made.number if made else None, moment(wave.opened_at), moment(wave.start_by)),
            *(wave.reminders, moment(wave.reminded_at), moment(wave.last_reminded_at)),
            *(*answering, moment(wave.closed_at), wave.outcome, wave.visit),
            moment(wave.extended_to),
        )


def _answer_rows(
    data: ParticipantData, attempt: Attempt, answers: Iterable[tuple[AnswerRow, Value | None]]
) -> list[Row]:
    """This makes most of an export's rows, so it avoids function calls."""
    participant, instrument, version, wave, number, status = keys.of_attempt(data, attempt)
    visit, found = attempt.row.visit, list[Row]()
    previous, answered_at = None, None
    for (
        item, revision, _, respondent, language, sitting, energy, shown, answered,
        card, offset, source, entered_by, entered, reason, previous_shown, confirmed, channel,
    ), value in answers:  # fmt: skip
        # As a rule, an item is shown at the moment that the one before it is answered.
        shown_at = answered_at if shown == previous else moment(shown)
        previous, answered_at = answered, moment(answered)
        seconds = None if shown is None or shown > answered else (answered - shown) / 1e3
        found.append((
            participant, instrument, version, wave, number, status,
            item, cell(value), "skipped" if value is None else "answered",
            respondent, language, sitting, energy, shown_at, answered_at, seconds, revision,
            card, visit, offset, source, entered_by, entered and moment(entered), reason,
            previous_shown, confirmed, channel,
        ))  # fmt: skip
    return found


def _answers(data: ParticipantData) -> Iterator[Row]:
    return chain.from_iterable(
        _answer_rows(data, each, zip(each.answers.values(), each.values.values(), strict=True))
        for each in data.attempts
    )


def _history(data: ParticipantData) -> Iterator[Row]:
    origin = -len(_ORIGIN)
    for attempt in data.attempts:
        found = _answer_rows(data, attempt, ((a, decoded(a.value)) for a in attempt.history))
        for answer, row in zip(attempt.history, found, strict=True):
            current = attempt.answers.get(answer.item) is answer
            abandoned = answer.item in attempt.abandoned
            yield (*row[:origin], int(current), int(abandoned), *row[origin:])


def _scores(data: ParticipantData) -> Iterator[Row]:
    for attempt in data.attempts:
        key = keys.of_attempt(data, attempt)
        for name, each in attempt.scores.items():
            value = None if each.value is None else float(each.value)
            about = (each.se, each.items_answered, int(each.imputed))
            yield (*key, name, value, *about, attempt.row.visit)


def _alerts(data: ParticipantData) -> Iterator[Row]:
    for each in alerts.of_participant(data.db, data.person.id):
        done_at = moment(to_ms(each.acknowledged_at)) if each.acknowledged_at else None
        yield (
            *(each.id, each.participant, each.alert, moment(to_ms(each.raised_at)), done_at),
            *(each.acknowledged_by, each.attempt),
        )


def _treatments(data: ParticipantData) -> Iterator[Row]:
    for each in treatments.of_participant(data.db, data.person.id):
        noted = each.noted_by, moment(to_ms(each.noted_at))
        yield data.person.code, each.name, each.event, each.day.isoformat(), *noted


_CONSENT = (
    Column("consent_version", "text", "Version of the consent text"),
    Column("consented_at", "time", "Time of agreeing"),
    Column("consent_given_by", "text", "Who agreed", {"self": "Participant", "carer": "Carer"}),
)
_STATUSES = Column(
    "status",
    "text",
    "Standing in the study",
    {"active": "Taking part", "finished": "No waves are left", "withdrawn": "Left; answers kept"},
)
OUTCOME = Column(
    "outcome",
    "text",
    "What became of the wave",
    {
        "open": "Can still be answered",
        "complete": "Every question was answered or skipped",
        "partial": "Closed with questions left",
        "missed": "Not started, for no known reason",
        "resting": "Not started: the person had asked for quiet",
        "unreachable": "Not started: the bot was blocked",
        "no_carer": "Not started: a proxy instrument, and no carer",
        "withdrawn": "The participant left while it was open",
    },
)
_ENERGY = Column(
    "energy",
    "text",
    "Energy at the start of the sitting; empty before it was asked",
    {
        "very_low": "Very low",
        "low": "Low",
        "okay": "Okay",
        "good": "Good",
        "enough": "Enough for the few questions left: any level above those offered",
    },
)
_CARD = Column(
    "card",
    "text",
    "Layout of the card that the answer was given on",
    {
        "full": "Stem, question, then the key",
        "compact": "Key, then question; stem once a sitting",
        "short": "The question alone; key and stem on request",
    },
)
CHANNELS: dict[int | str, str] = {"telegram": "Telegram", "web": "The web page"}
_ORIGIN = (
    _CARD,
    keys.VISIT,
    Column("utc_offset", "integer", "Minutes that the participant's clock was ahead of UTC"),
    Column(
        "source", "text", "How it came in", {**keys.SOURCES, "correction": "Corrected by staff"}
    ),
    Column("entered_by", "text", "Member of staff who entered it"),
    Column("entered_at", "time", "Time that they entered it"),
    Column("reason", "text", "Their reason"),
    Column("previous_shown", "integer", "Last time's answer was on the card", NO_YES),
    Column("confirmed", "integer", "Confirmed from last time, on one card with others", NO_YES),
    Column("channel", "text", "Where it was given; empty if staff entered it", CHANNELS),
)
_ANSWER = (
    *keys.OF_ATTEMPT,
    Column("item", "text", "Item id"),
    Column("value", "mixed", "Code, number, date or text; empty if skipped"),
    Column("status", "text", "Answered or skipped", {"answered": "Answered", "skipped": "Skipped"}),
    keys.RESPONDENT,
    Column("language", "text", "Language that the item was shown in"),
    Column("sitting", "integer", "Sitting within the attempt, from 1"),
    _ENERGY,
    Column("shown_at", "time", "Time the item was shown"),
    Column("answered_at", "time", "Time of the answer"),
    Column("seconds", "decimal", "Seconds from shown_at to answered_at, rests included"),
)

PARTICIPANTS = Table(
    "participants",
    (
        keys.PARTICIPANT,
        _STATUSES,
        Column("joined_at", "time", "Time of joining"),
        Column("ended_at", "time", "Time of finishing or withdrawing"),
        Column("language", "text", "Language of the chat"),
        Column("timezone", "text", "Time zone of the participant's calendar"),
        *_CONSENT,
        Column("resting", "integer", "Has asked for quiet, at the time of the export", NO_YES),
        Column("reachable", "integer", "Has not blocked the bot, as far as is known", NO_YES),
        Column("has_carer", "integer", "A carer is linked", NO_YES),
    ),
    _participant,
)
CONSENTS = Table(
    "consents",
    (
        keys.PARTICIPANT,
        *_CONSENT,
        Column("language", "text", "Language of the text"),
        Column("text", "text", "Exact text agreed to"),
        Column("details", "text", "Exact text behind Read more"),
    ),
    _consents,
)
WAVES = Table(
    "waves",
    (
        *(keys.PARTICIPANT, keys.INSTRUMENT, keys.VERSION, keys.WAVE, keys.ATTEMPT),
        Column("opened_at", "time", "Time the wave opened"),
        Column("start_by", "time", "Deadline for the first answer"),
        Column("reminders", "integer", "Reminders that Telegram accepted"),
        Column("reminded_at", "time", "Time of the first of them"),
        Column("last_reminded_at", "time", "Time of the last of them"),
        *(keys.STARTED_AT, keys.FINISHED_AT, keys.SITTINGS, keys.DAYS_SPANNED),
        Column("closed_at", "time", "Time the wave closed"),
        OUTCOME,
        keys.VISIT,
        Column("extended_to", "time", "Deadline that staff gave it"),
    ),
    _waves,
)
# A study with no web page keeps the released labels.
_WITH_MAIL = {
    "reminders": Column("reminders", "integer", "Reminders that Telegram or the mail server took"),
    "outcome": replace(
        OUTCOME,
        codes={**OUTCOME.codes, "unreachable": "Not started: bot blocked, or mailbox gone"},
    ),
}
WAVES_WITH_MAIL = replace(
    WAVES, columns=tuple(_WITH_MAIL.get(each.name, each) for each in WAVES.columns)
)
ANSWERS = Table(
    "answers",
    (*_ANSWER, Column("revisions", "integer", "Corrections; 0 if none"), *_ORIGIN),
    _answers,
)
HISTORY = Table(
    "history",
    (
        *_ANSWER,
        Column("revision", "integer", "0 for the first answer, 1 for its correction, and so on"),
        Column("current", "integer", "This is the answer that counts", NO_YES),
        Column("abandoned", "integer", "A later correction hid this item", NO_YES),
        *_ORIGIN,
    ),
    _history,
)
SCORES = Table(
    "scores",
    (
        *keys.OF_ATTEMPT,
        Column("score", "text", "Score id"),
        Column("value", "decimal", "Unrounded score; empty if it cannot be computed"),
        Column("se", "decimal", "Standard error, where the score's table gives one"),
        Column("items_answered", "integer", "Answered items among those that the score uses"),
        Column("imputed", "integer", "Missing items were filled in by the scoring rule", NO_YES),
        keys.VISIT,
    ),
    _scores,
)
ALERTS = Table(
    "alerts",
    (
        Column("id", "integer", "The alert's number"),
        keys.PARTICIPANT,
        Column("alert", "text", "Its id in the study file, or distress or carer_distress"),
        Column("raised_at", "time", "Time it was raised"),
        Column("acknowledged_at", "time", "Time it was acknowledged"),
        Column("acknowledged_by", "text", "Who acknowledged it"),
        keys.ATTEMPT,
    ),
    _alerts,
)
TREATMENTS = Table(
    "treatments",
    (
        keys.PARTICIPANT,
        Column("treatment", "text", "Its name, as it was typed"),
        Column("event", "text", "What happened", {each: each.title() for each in TREATMENT_EVENTS}),
        Column("date", "date", "The day that it happened, on the participant's calendar"),
        Column("noted_by", "text", "self, carer or the member of staff"),
        Column("noted_at", "time", "Time that it was noted"),
    ),
    _treatments,
)
