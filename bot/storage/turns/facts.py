"""Storing a turn's facts: answers, scores, consents and the other rows that it adds."""

import json
from datetime import datetime, timedelta
from typing import assert_never

from bot.protocol.facts import (
    AlertRaised,
    AllocationUsed,
    AnswerGiven,
    AttemptScored,
    Audited,
    CarerLinkMade,
    ConsentGiven,
    CrashBegan,
    CrashEnds,
    ErasureReported,
    Fact,
    FieldsChanged,
    FreeTextErased,
    LinksVoided,
    MessagesRecalled,
    TeamMessageStands,
    TreatmentNoted,
    TreatmentRemoved,
    WaveReopened,
)
from bot.protocol.records import State
from bot.storage.database import audit
from bot.storage.database.connection import Connection
from bot.storage.database.times import to_ms
from bot.storage.turns import (
    alerts,
    allocations,
    crashes,
    field_history,
    free_text,
    invitations,
    outbox,
    team_messages,
    treatments,
    web_pages,
)
from bot.study.calendar import local

_FROM_THE_CHAT = ("chat", None, None, None)


def write_facts(db: Connection, state: State, facts: list[Fact], now: datetime) -> list[int]:  # noqa: C901
    """Store facts in order, and return the ids of the outbox rows that were recalled."""
    recalled = []
    for fact in facts:
        match fact:
            case AnswerGiven():
                _write_answer(db, fact, now, state.participants[fact.participant_id].timezone)
            case MessagesRecalled():
                recalled += outbox.recall(db, fact)
                web_pages.recall(db, fact)
            case AttemptScored():
                _write_scores(db, fact)
            case FieldsChanged(who, actor, reason):
                field_history.append(db, who, state.participants[who].fields, actor, now, reason)
            case AllocationUsed(code, stratum):
                allocations.use_next(db, stratum, code, now)
            case FreeTextErased():
                free_text.erase(db, fact)
            case WaveReopened():
                _write_reopening(db, fact, now)
            case AlertRaised() | ErasureReported():
                alerts.add(db, fact, now)
            case TeamMessageStands():
                team_messages.write(db, fact)
            case CrashBegan() | CrashEnds():
                crashes.write(db, fact, now)
            case TreatmentNoted() | TreatmentRemoved():
                treatments.write(db, fact)
            case ConsentGiven():
                _write_consent(db, fact, now)
            case CarerLinkMade():
                invitations.add_for(
                    db, fact.secret, "carer", fact.participant_id, now, fact.expires_at
                )
            case LinksVoided():
                invitations.void(db, fact.code, fact.kind)
            case Audited(actor, action, who, detail, reason):
                audit.record(db, now, actor, action, who, detail, reason)
            case _:
                assert_never(fact)
    return recalled


def _write_answer(db: Connection, answer: AnswerGiven, now: datetime, zone: str) -> None:
    entry = answer.entry
    at = entry.answered_at if entry else now
    db.execute(
        """INSERT INTO answers (
            participant_id, attempt, item, revision,
            value, respondent, language, sitting, energy, shown_at, answered_at, card,
            utc_offset, source, entered_by, entered_at, reason, previous_shown, confirmed, by_carer,
            channel
        ) VALUES (
            ?1, ?2, ?3,
            (SELECT count(*) FROM answers WHERE participant_id = ?1 AND attempt = ?2 AND item = ?3),
            ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18, ?19, ?20
        )""",
        (
            answer.participant_id,
            answer.attempt,
            answer.item,
            None if answer.value is None else json.dumps(answer.value, ensure_ascii=False),
            answer.respondent,
            answer.language,
            answer.sitting,
            answer.energy,
            to_ms(answer.shown_at) if answer.shown_at else None,
            to_ms(at),
            answer.card,
            (local(at, zone).utcoffset() or timedelta()) // timedelta(minutes=1),
            *((entry.source, entry.actor, to_ms(now), entry.reason) if entry else _FROM_THE_CHAT),
            answer.previous_shown,
            answer.confirmed,
            answer.by_carer,
            answer.channel,
        ),
    )


def _write_scores(db: Connection, scored: AttemptScored) -> None:
    db.executemany(
        """INSERT INTO scores (participant_id, attempt, score, value, se, items_answered, imputed)
        VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
        ON CONFLICT DO UPDATE SET value = ?4, se = ?5, items_answered = ?6, imputed = ?7""",
        [
            (
                scored.participant_id,
                scored.attempt,
                name,
                each.value,
                each.se,
                each.items_answered,
                each.imputed,
            )
            for name, each in scored.scores.items()
        ],
    )


def _write_reopening(db: Connection, fact: WaveReopened, now: datetime) -> None:
    wave = fact.wave
    db.execute(
        "INSERT INTO reopenings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            *(wave.participant_id, wave.instrument, wave.visit),
            *(to_ms(wave.opened_at), to_ms(wave.closed_at or now), wave.outcome, wave.scorable),
            *(fact.ended_at and to_ms(fact.ended_at), fact.end_reason, to_ms(now)),
        ),
    )
    query = "DELETE FROM scores WHERE participant_id = ? AND attempt = ?"
    db.execute(query, (wave.participant_id, wave.attempt))


def consent_text_id(db: Connection, text: str, details: str) -> int:
    """Find a consent text, or store it. Each is kept once, however many have agreed to it."""
    query = "SELECT id FROM consent_texts WHERE text = ? AND details = ?"
    insert = "INSERT INTO consent_texts (text, details) VALUES (?, ?) RETURNING id"
    rows = db.execute(query, (text, details)).fetchall()
    return int((rows or db.execute(insert, (text, details)).fetchall())[0][0])


def _write_consent(db: Connection, consent: ConsentGiven, now: datetime) -> None:
    db.execute(
        """INSERT INTO consents (participant_id, given_by, version, language, text_id, agreed_at)
        VALUES (?, ?, ?, ?, ?, ?)""",
        (
            consent.participant_id,
            consent.given_by,
            consent.version,
            consent.language,
            consent_text_id(db, consent.text, consent.details),
            to_ms(now),
        ),
    )
