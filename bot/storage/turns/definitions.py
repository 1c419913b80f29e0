"""The instrument versions, settings and schedule that a study has run with."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from bot.errors import UserError, first_few
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.instruments.results import is_scorable
from bot.instruments.scoring import score
from bot.protocol.facts import AttemptScored
from bot.protocol.records import State
from bot.storage.database import audit, meta
from bot.storage.database.connection import Connection, transaction
from bot.storage.database.times import from_ms, to_ms
from bot.storage.turns import allocations, data_locks
from bot.storage.turns.answered_wording import answered_conflicts, rewords_consent
from bot.storage.turns.facts import write_facts
from bot.storage.turns.history import current_answers
from bot.storage.turns.planned import store_before_they_go
from bot.study.amendments import amendments
from bot.study.loader import STUDY_FILE, load_study, load_study_file
from bot.study.model import Study, StudyFile
from bot.study.plans import Plan

_CHANGES_LISTED = 5
_OLD_WINDOWS = {"start_within", "finish_within"}


def stored_versions(db: Connection) -> dict[tuple[str, str], Instrument]:
    """Read every version that was ever adopted, oldest first."""
    rows = db.execute("SELECT instrument, version, body FROM definitions ORDER BY rowid")
    return {(name, version): Instrument.model_validate_json(body) for name, version, body in rows}


def refuse_silent_changes(db: Connection, study: Study) -> None:
    """Refuse a consent text, an instrument or a visit that changed under a name in use."""
    _refuse_amendment_while_locked(db, study)
    if has_reworded_consent(db, study):
        raise UserError(
            f"{study.folder / STUDY_FILE}: consent.version: people have agreed to "
            f'"{study.file.consent.version}", and its text has changed. Give [consent] a new '
            "version, so that they are asked again, or undo the change."
        )
    _refuse_moved_visits(db, study)
    _refuse_other_randomisation(db, study)
    stored = stored_versions(db)
    for current in study.instruments.values():
        earlier = stored.get((current.id, current.version))
        changes = answered_conflicts(db, earlier, current) if earlier else []
        if changes and _is_in_use(db, current):
            listed = first_few(changes, _CHANGES_LISTED, "; ")
            raise UserError(
                f'{Library(study.folder).path(current.id)}: version: "{current.version}" is in '
                f"use, but {listed}. Give the file a new version, or undo the change. Past answers "
                "keep the version that they were given under."
            )


def adopt(db: Connection, study: Study, now: datetime, actor: str = audit.COMMAND_LINE) -> Study:
    """Make the study's files, as they stand, the plan from here on."""
    with transaction(db):
        refuse_silent_changes(db, study)
        _adopt_settings(db, study, now, actor)
        stored = stored_versions(db)
        for current in study.instruments.values():
            if earlier := stored.get((current.id, current.version)):
                _score_past_attempts(db, earlier, current, now)
        db.executemany(
            "INSERT INTO definitions VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET body = ?3",
            [
                (each.id, each.version, each.model_dump_json(exclude_defaults=True), to_ms(now))
                for each in study.instruments.values()
            ],
        )
        meta.set_versions_in_use(db, {each.id: each.version for each in study.instruments.values()})
        meta.set_consent_wording(db, study.file.consent.version, _consent_wording(study))
        return as_adopted(db, study)


def as_adopted(db: Connection, study: Study) -> Study:
    since = {(name, key): from_ms(at) for name, key, at in db.execute("SELECT * FROM plans")}
    current = {(each.id, each.version): each for each in study.instruments.values()}
    versions = stored_versions(db)
    versions |= {key: each for key, each in current.items() if versions.get(key) == each}
    return replace(study, versions=versions, planned_since=since)


def has_run(db: Connection) -> bool:
    return db.execute("SELECT 1 FROM definitions").fetchone() is not None


def adopted_study(db: Connection, folder: Path, written: StudyFile | None = None) -> Study:
    """Give the study as the bot last started with it, whatever has become of its files."""
    if stored := meta.settings(db):
        file = StudyFile.model_validate_json(stored)
    else:
        file = _settings_of_format_1(db, written or readable_study_file(db, folder))
    versions = stored_versions(db)
    latest = {name: each for (name, _version), each in versions.items()}
    latest |= {name: versions[name, version] for name, version in meta.versions_in_use(db).items()}
    in_use = {name: latest[name] for name in file.instrument_ids}
    return as_adopted(db, Study(folder, file, in_use))


def readable_study_file(db: Connection, folder: Path) -> StudyFile:
    """Give the study file, or while the study has a mistake, the one that the bot last ran with."""
    written = None
    with suppress(UserError, OSError):
        written = load_study_file(folder)
        return load_study(folder).file
    if not (stored := meta.settings(db)):
        return written or _what_format_1_kept(db, folder)
    file = StudyFile.model_validate_json(stored)
    # A mistake elsewhere must not keep a field from being blinded.
    declared = written.fields.items() if written else ()
    blinded = {name: kind for name, kind in declared if kind.blinded}
    return file.with_changes(fields=file.fields | blinded)


def _what_format_1_kept(db: Connection, folder: Path) -> StudyFile:
    schedule = [{"instrument": name} for (name,) in db.execute("SELECT instrument FROM plans")]
    if not schedule:
        return load_study_file(folder)  # The bot has never run, so raise the file's error.
    query = "SELECT version FROM consents ORDER BY id DESC LIMIT 1"
    consent = next(({"consent": {"version": version}} for (version,) in db.execute(query)), {})
    file = {"title": folder.resolve().name or "Study", "schedule": schedule} | consent
    return _settings_of_format_1(db, StudyFile.model_validate(file))


def _settings_of_format_1(db: Connection, file: StudyFile) -> StudyFile:
    """Format 1 kept only each instrument's rhythm, so the rest has to come from the file."""
    schedule = []
    for name, rhythm in db.execute("SELECT instrument, rhythm FROM plans").fetchall():
        theirs = (plan for plan in file.schedule if plan.instrument == name)
        windows = next((each.model_dump(include=_OLD_WINDOWS) for each in theirs), {})
        every, start_after, times = rhythm.split("|")
        keys = {"instrument": name, "every": every.replace("None", "once")} | windows
        keys |= {"start_after": start_after} | ({} if times == "None" else {"times": int(times)})
        schedule.append(Plan.model_validate(keys))
    return file.with_changes(schedule=tuple(schedule), screening=None, ends=None)


def would_be_adopted(db: Connection, study: Study, now: datetime) -> Study:
    """Give the study as a start now would leave it, and change nothing."""
    current = {(each.id, each.version): each for each in study.instruments.values()}
    return replace(
        study, versions=stored_versions(db) | current, planned_since=_planned_since(db, study, now)
    )


def _consent_wording(study: Study) -> dict[str, list[str]]:
    consent = study.file.consent
    texts = [consent.text, consent.details, consent.carer_text]
    if study.file.personal:  # Who gets the answers is part of what people agree to.
        texts.append(study.file.personal.run_by)
    return {each: [study.say(text, each) for text in texts] for each in study.file.languages}


def has_reworded_consent(db: Connection, study: Study) -> bool:
    """Say whether people have agreed to other words under the study's present version."""
    version, wording = study.file.consent.version, _consent_wording(study)
    earlier, first = meta.consent_wording(db, version), study.file.languages[0]
    query = "SELECT DISTINCT language FROM consents WHERE version = ?"
    return any(
        language in wording and rewords_consent(earlier, wording, language, first)
        for (language,) in db.execute(query, (version,)).fetchall()
    )


def _is_in_use(db: Connection, instrument: Instrument) -> bool:
    query = """SELECT 1 FROM attempts WHERE instrument = ?1 AND version = ?2
        UNION ALL SELECT 1 FROM waves WHERE instrument = ?1 AND version = ?2 LIMIT 1"""
    return db.execute(query, (instrument.id, instrument.version)).fetchone() is not None


def _refuse_amendment_while_locked(db: Connection, study: Study) -> None:
    if not data_locks.current(db):
        return
    earlier = adopted_study(db, study.folder, study.file)
    changes = amendments(earlier, study) or [
        f"{name}: its file is edited"
        for name, each in study.instruments.items()
        if each.scores != earlier.instruments[name].scores
    ]
    if changes:
        raise UserError(
            f"{study.folder / STUDY_FILE}: the study's data is locked, so the study cannot change "
            f"({'; '.join(changes[:_CHANGES_LISTED])}). Undo the change, or unlock it first."
        )


def _refuse_moved_visits(db: Connection, study: Study) -> None:
    """A visit's name must mean the same time for everyone, however early they had it."""
    meanings = meta.visit_meanings(db)
    for series in study.file.series:
        meaning = meanings.get(f"{series.instrument}/{series.fixed_name}")
        if series.fixed_name and meaning not in (None, series.meaning):
            query = "SELECT 1 FROM waves WHERE instrument = ? AND visit = ? LIMIT 1"
            if db.execute(query, (series.instrument, series.fixed_name)).fetchone():
                raise UserError(
                    f"{study.folder / STUDY_FILE}: at.{series.fixed_name}: people have had this "
                    f"visit of {series.instrument} at {meaning}, and it is now {series.meaning}. "
                    "Give the new time a new name, or undo the change."
                )


def _refuse_other_randomisation(db: Connection, study: Study) -> None:
    if allocations.any_used(db) is None or not (stored := meta.settings(db)):
        return
    before, after = StudyFile.model_validate_json(stored), study.file
    if (plan := before.randomisation) and not (
        after.randomisation
        and (plan.field, {*plan.by}) == (after.randomisation.field, {*after.randomisation.by})
        and {*before.fields[plan.field].options} <= {*after.fields[plan.field].options}
    ):
        raise UserError(
            f"{study.folder / STUDY_FILE}: randomisation: people have been randomised, so its "
            f"field, its strata and the options of {plan.field} must stay. Undo the change."
        )


def _planned_since(db: Connection, study: Study, now: datetime) -> dict[tuple[str, str], datetime]:
    before = as_adopted(db, study).planned_since
    anyone = db.execute("SELECT 1 FROM participants").fetchone() is not None
    # A changed plan takes over where the old one stopped, so no wave falls between them.
    stopped_at = dict.fromkeys((name for name, _key in before), meta.heartbeat(db))
    return {
        key: before.get(key) or ((stopped_at.get(key[0]) or now) if anyone else from_ms(0))
        for key in map(study.file.plan_key, study.file.series)
    }


def _adopt_settings(db: Connection, study: Study, now: datetime, actor: str) -> None:
    settings = study.file.model_dump_json(exclude_unset=True, by_alias=True)
    earlier = adopted_study(db, study.folder, study.file) if has_run(db) else study
    if changes := amendments(earlier, study):
        audit.record(db, now, actor, "amendment", detail="; ".join(changes))
    if settings == meta.settings(db):
        return
    store_before_they_go(db, earlier, study, now)
    since = _planned_since(db, study, now)
    db.execute("DELETE FROM plans")
    db.executemany(
        "INSERT INTO plans VALUES (?, ?, ?)", [(*key, to_ms(at)) for key, at in since.items()]
    )
    meta.set_settings(db, settings)
    query = "INSERT INTO study_versions (adopted_at, settings) VALUES (?, ?)"
    db.execute(query, (to_ms(now), settings))
    named = (each for each in study.file.series if each.fixed_name)
    meta.add_visit_meanings(
        db, {f"{each.instrument}/{each.fixed_name}": each.meaning for each in named}
    )
    # The sweep then works out everyone's next wave afresh.
    db.execute("UPDATE participants SET due_at = ? WHERE status != 'withdrawn'", (to_ms(now),))


def _score_past_attempts(
    db: Connection, stored: Instrument, current: Instrument, now: datetime
) -> None:
    """Work out each newly added score for the closed attempts. Stored scores stay."""
    known = {each.id for each in stored.scores}
    added = [each.id for each in current.scores if each.id not in known]
    if not added:
        return
    closed = db.execute(
        """SELECT participant_id, number, status FROM attempts
        WHERE instrument = ? AND version = ? AND status != 'open'""",
        (current.id, current.version),
    ).fetchall()
    for who, number, status in closed:
        scores = score(current, current_answers(db, who, number))
        fact = AttemptScored(who, number, {name: scores[name] for name in added})
        write_facts(db, State(), [fact], now)
        missing = {name for name, each in scores.items() if each.value is None}
        db.execute(
            "UPDATE visits SET scorable = ? WHERE participant_id = ? AND attempt = ?",
            (is_scorable(current, status, missing), who, number),
        )
    detail = f"{current.id}: version {current.version} gains the score {', '.join(added)}"
    audit.record(db, now, audit.COMMAND_LINE, "amendment", detail=detail)
