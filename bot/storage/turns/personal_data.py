"""All that is held about one account, for /mydata."""

import json
from collections.abc import Mapping
from typing import Any

from bot.instruments.model import Instrument, pick
from bot.protocol.people.access import may_read_answers, may_read_attempt
from bot.protocol.people.treatments import visible_to
from bot.protocol.records import Seat
from bot.storage.database.connection import Connection
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import field_history, treatments
from bot.study.model import CARER_DISTRESS, Study

Record = dict[str, Any]
_INTERNAL = {
    "id", "participant_id", "account_id", "text_id", "focus", "buttons", "digest", "visits_behind",
    "earlier_plans", "basis", "fields_so_far", "email_code", "last_form", "lasting_digest",
}  # fmt: skip
_MOMENTS = ("_at", "_by", "_until", "_to", "since")
_JSON = {
    "value", "told", "answer_seconds", "unreported", "respondents", "abandoned", "reviewed",
    "draft", "follow_ups", "sources", "passed_by", "aids", "just_confirmed", "ask_each", "content",
}  # fmt: skip
_OF_CHANNELS = {
    "telegram": ("telegram_cards", "telegram_scores"),
    "web": ("web_pages", "web_messages", "web_keys"),
}
_WAVES = "SELECT * FROM waves WHERE participant_id = ? ORDER BY instrument, number"
_NOT_ASKED = """SELECT instrument, visit, planned_on, outcome FROM visits
    WHERE participant_id = ? AND number IS NULL AND outcome != 'not_applicable' ORDER BY 1, 2"""
_ANSWERS = "SELECT * FROM answers WHERE participant_id = ? AND attempt = ? ORDER BY answered_at"


def personal_data(db: Connection, study: Study, seats: list[Seat]) -> Record:
    """Read whole rows, so that a column added later cannot be forgotten here."""
    query = "SELECT * FROM accounts JOIN screens ON account_id = id WHERE id = ?"
    account = seats[0].account.id
    data: Record = {"account": _rows(db, query, account)[0]}
    channel, _colon, own_id = seats[0].account.address.partition(":")
    if channel == "telegram":  # The privacy text calls it the number of this chat.
        data["account"]["chat_id"] = int(own_id)
    for table in _OF_CHANNELS.get(channel, ()):
        data[table] = _rows(db, f"SELECT * FROM {table} WHERE account_id = ?", account)  # noqa: S608
    for seat in seats:
        if seat.is_carer:
            data.setdefault("as_carer", []).append(_of_seat(db, study, seat))
        else:
            data["as_participant"] = _of_seat(db, study, seat)
    return data


def _of_seat(db: Connection, study: Study, seat: Seat) -> Record:
    who, role = seat.participant.id, seat.role
    since = to_ms(role.since) if seat.is_carer else 0
    data: Record = {
        "role": _rows(
            db, "SELECT * FROM roles WHERE participant_id = ? AND kind = ?", who, role.kind
        )[0],
        "consents": _rows(
            db,
            """SELECT version, language, agreed_at, text, details
            FROM consents JOIN consent_texts ON consent_texts.id = text_id
            WHERE participant_id = ? AND given_by = ? AND agreed_at >= ? ORDER BY agreed_at""",
            *(who, role.kind, since),
        ),
        "attempts": _attempts(db, study, seat),
        "treatments": [
            each._asdict() | {"day": each.day.isoformat()}
            for each in visible_to(seat, treatments.of_participant(db, who))
        ],
        "alerts": _rows(  # A carer's distress is the carer's own.
            db,
            """SELECT alert, attempt, raised_at, acknowledged_at, acknowledged_by, note FROM alerts
            WHERE participant_id = ? AND iif(alert = ?, ? AND raised_at >= ?, ?)""",
            *(who, CARER_DISTRESS, seat.is_carer, since, seat.decides),
        ),
    }
    if seat.decides:
        data |= {
            "participant": _rows(db, "SELECT * FROM participants WHERE id = ?", who)[0],
            "waves": _rows(db, _WAVES, who),
            "set_aside": _rows(db, "SELECT * FROM waves_set_aside WHERE participant_id = ?", who),
            "reopened": _rows(db, "SELECT * FROM reopenings WHERE participant_id = ?", who),
            "crashes": _rows(db, "SELECT * FROM crashes WHERE participant_id = ?", who),
            "unused_links": _rows(db, "SELECT * FROM invitations WHERE participant_id = ?", who),
            "messages": _rows(db, "SELECT * FROM team_messages WHERE participant_id = ?", who),
            "log": _rows(db, "SELECT * FROM audit WHERE participant_id = ? ORDER BY id", who),
        }
        # A field that the study no longer declares may have been a blinded one.
        shown = {name for name, kind in study.file.fields.items() if not kind.blinded}
        fields = seat.participant.fields
        data["participant"]["fields"] = {name: fields[name] for name in fields if name in shown}
        changes = field_history.of_participant(db, who, shown)
        data["field_changes"] = [each._asdict() for each in changes]
        query = "SELECT kit, used_at AS randomised_at FROM allocations WHERE code = ?"
        data["allocation"] = _rows(db, query, seat.participant.code)
        data["visits_not_asked"] = _rows(db, _NOT_ASKED, who)
    if not seat.is_carer:
        query = """SELECT since, may_assist, sees_scores, gets_reminders FROM roles
            WHERE participant_id = ? AND kind = 'carer'"""
        data["carer"] = _rows(db, query, who)
    return data


def _attempts(db: Connection, study: Study, seat: Seat) -> list[Record]:
    who = seat.participant.id
    query = "SELECT * FROM attempts WHERE participant_id = ? AND started_at NOT NULL"
    visible = []
    for attempt in _rows(db, query, who):
        instrument = study.versions[attempt["instrument"], attempt["version"]]
        if not may_read_attempt(seat, instrument, attempt["started_at"]):
            continue
        theirs = (who, attempt["number"])
        if may_read_answers(seat, instrument):
            rows = _rows(db, _ANSWERS, *theirs)
            attempt["answers"] = [_worded(instrument, each) for each in rows]
        else:
            del attempt["draft"]
        if study.file.show_scores:
            scores = "SELECT * FROM scores WHERE participant_id = ? AND attempt = ?"
            attempt["scores"] = _rows(db, scores, *theirs)
        visible.append(attempt)
    return visible


def _worded(instrument: Instrument, answer: Record) -> Record:
    item, value, language = instrument.item(answer["item"]), answer["value"], answer["language"]
    codes = value if isinstance(value, list) else [value]
    labels = [pick(option.label, language) for option in item.options if option.code in codes]
    return {"question": pick(item.text, language), "answer": "; ".join(labels) or value, **answer}


def _rows(db: Connection, query: str, *values: object) -> list[Record]:
    cursor = db.execute(query, values)
    columns = [column[0] for column in cursor.description]
    return [_readable(dict(zip(columns, row, strict=True))) for row in cursor.fetchall()]


def _readable(row: Mapping[str, Any]) -> Record:
    readable = {name: value for name, value in row.items() if name not in _INTERNAL}
    for name, value in readable.items():
        if isinstance(value, int) and (name == "at" or name.endswith(_MOMENTS)):
            readable[name] = from_ms(value)
        elif isinstance(value, str) and name in _JSON:
            readable[name] = json.loads(value)
    return readable
