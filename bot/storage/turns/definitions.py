"""The instrument versions, settings and schedule that a study has run with."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from bot.errors import UserError
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.instruments.versions import differences
from bot.storage.database import meta
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.times import from_ms, to_ms
from bot.study.loader import STUDY_FILE, load_study_file
from bot.study.model import Plan, Study, StudyFile

_CHANGES_LISTED = 5


def stored_versions(db: Connection) -> dict[tuple[str, str], Instrument]:
    """Read every version that was ever adopted, oldest first."""
    rows = db.execute("SELECT instrument, version, body FROM definitions ORDER BY rowid")
    return {(name, version): Instrument.model_validate_json(body) for name, version, body in rows}


def refuse_silent_changes(db: Connection, study: Study) -> None:
    """Refuse a consent text or an instrument that changed under a version in use."""
    _refuse_reworded_consent(db, study)
    stored = stored_versions(db)
    for current in study.instruments.values():
        earlier = stored.get((current.id, current.version))
        changes = differences(earlier, current) if earlier else []
        if changes and _is_in_use(db, current):
            listed = "; ".join(changes[:_CHANGES_LISTED]) + (
                "; …" if changes[_CHANGES_LISTED:] else ""
            )
            raise UserError(
                f'{Library(study.folder).path(current.id)}: version: "{current.version}" is in '
                f"use, but {listed}. Give the file a new version, or undo the change. Past answers "
                "keep the version that they were given under."
            )


def adopt(db: Connection, study: Study, now: datetime) -> Study:
    """Make the study's files, as they stand, the plan from here on."""
    with transaction(db):
        refuse_silent_changes(db, study)
        db.executemany(
            "INSERT INTO definitions VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET body = ?3",
            [
                (each.id, each.version, each.model_dump_json(exclude_defaults=True), to_ms(now))
                for each in study.instruments.values()
            ],
        )
        _adopt_schedule(db, study, now)
        meta.set_settings(db, study.file.model_dump_json())
        meta.set_versions_in_use(db, {each.id: each.version for each in study.instruments.values()})
        meta.set_consent_wording(db, study.file.consent.version, _consent_wording(study))
        return as_adopted(db, study)


def as_adopted(db: Connection, study: Study) -> Study:
    since = {name: from_ms(at) for name, at in db.execute("SELECT instrument, since FROM plans")}
    current = {(each.id, each.version): each for each in study.instruments.values()}
    versions = stored_versions(db)
    versions |= {key: each for key, each in current.items() if versions.get(key) == each}
    return replace(study, versions=versions, planned_since=since)


def adopted_study(db: Connection, folder: Path) -> Study:
    """Give the study as the bot last started with it, whatever has become of its files."""
    stored = meta.settings(db)
    file = StudyFile.model_validate_json(stored) if stored else _settings_of_format_1(db, folder)
    versions = stored_versions(db)
    latest = {name: each for (name, _version), each in versions.items()}
    latest |= {name: versions[name, version] for name, version in meta.versions_in_use(db).items()}
    in_use = {plan.instrument: latest[plan.instrument] for plan in file.schedule}
    return as_adopted(db, Study(folder, file, in_use))


def _settings_of_format_1(db: Connection, folder: Path) -> StudyFile:
    """Format 1 kept only each instrument's rhythm, so the rest has to come from the file."""
    file, schedule = load_study_file(folder), []
    for name, rhythm in db.execute("SELECT instrument, rhythm FROM plans").fetchall():
        every, start_after, times = rhythm.split("|")
        entry = next((plan.model_dump() for plan in file.schedule if plan.instrument == name), {})
        entry |= {"instrument": name, "every": every.replace("None", "once")}
        entry |= {"start_after": start_after, "times": None if times == "None" else int(times)}
        schedule.append(Plan.model_validate(entry))
    return file.model_copy(update={"schedule": tuple(schedule)})


def _consent_wording(study: Study) -> dict[str, list[str]]:
    consent = study.file.consent
    texts = (consent.text, consent.details, consent.carer_text)
    return {each: [study.say(text, each) for text in texts] for each in study.file.languages}


def _refuse_reworded_consent(db: Connection, study: Study) -> None:
    version, wording = study.file.consent.version, _consent_wording(study)
    earlier = meta.consent_wording(db, version)
    query = "SELECT DISTINCT language FROM consents WHERE version = ?"
    for (language,) in db.execute(query, (version,)).fetchall():
        if language in wording and earlier.get(language, wording[language]) != wording[language]:
            raise UserError(
                f'{study.folder / STUDY_FILE}: consent.version: people have agreed to "{version}", '
                "and its text has changed. Give [consent] a new version, so that they are asked "
                "again, or undo the change."
            )


def _is_in_use(db: Connection, instrument: Instrument) -> bool:
    query = """SELECT 1 FROM attempts WHERE instrument = ?1 AND version = ?2
        UNION ALL SELECT 1 FROM waves WHERE instrument = ?1 AND version = ?2 LIMIT 1"""
    return db.execute(query, (instrument.id, instrument.version)).fetchone() is not None


def _adopt_schedule(db: Connection, study: Study, now: datetime) -> None:
    before = dict(db.execute("SELECT instrument, rhythm FROM plans").fetchall())
    wanted = {plan.instrument: plan.rhythm for plan in study.file.schedule}
    if before == wanted:
        return
    anyone = db.execute("SELECT 1 FROM participants").fetchone() is not None
    for name in before.keys() - wanted.keys():
        db.execute("DELETE FROM plans WHERE instrument = ?", (name,))
    for name, rhythm in wanted.items():
        if before.get(name) != rhythm:
            # A changed plan takes over where the old one stopped, so no wave falls between them.
            since = (meta.heartbeat(db) if name in before else None) or now
            db.execute(
                "REPLACE INTO plans VALUES (?, ?, ?)", (name, rhythm, to_ms(since) if anyone else 0)
            )
    # The sweep then works out everyone's next wave afresh.
    db.execute("UPDATE participants SET due_at = ? WHERE status != 'withdrawn'", (to_ms(now),))
