-- Times are milliseconds since 1970 in UTC. Days are ISO dates in the participant's zone.

CREATE TABLE meta (
    name TEXT PRIMARY KEY,
    value ANY NOT NULL
) STRICT, WITHOUT ROWID;

-- Each version of an instrument that the study has run with, whole, as JSON.
CREATE TABLE definitions (
    instrument TEXT NOT NULL,
    version TEXT NOT NULL,
    body TEXT NOT NULL,
    adopted_at INTEGER NOT NULL,
    PRIMARY KEY (instrument, version)
) STRICT;

-- When each schedule entry took its present rhythm. No wave is made up for the time before.
CREATE TABLE plans (
    instrument TEXT PRIMARY KEY,
    rhythm TEXT NOT NULL,
    since INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- A Telegram chat. Only this table and the outbox hold Telegram ids.
CREATE TABLE accounts (
    id INTEGER PRIMARY KEY,
    chat_id INTEGER NOT NULL UNIQUE,
    language TEXT NOT NULL,
    timezone TEXT NOT NULL,
    reminder_minute INTEGER NOT NULL,
    chose_hour INTEGER NOT NULL,
    sound INTEGER NOT NULL,
    show_scores INTEGER NOT NULL,
    helped INTEGER NOT NULL,
    separate_messages INTEGER NOT NULL,
    blocked INTEGER NOT NULL,
    unblocked_at INTEGER,
    resting_until INTEGER,
    card_id INTEGER,
    card_queued_at INTEGER,
    focus INTEGER,
    awaiting TEXT NOT NULL,
    buttons TEXT NOT NULL,
    answered_at INTEGER
) STRICT;

-- The person measured. `id` is random and internal; `code` is what researchers see.
CREATE TABLE participants (
    id INTEGER PRIMARY KEY,
    code TEXT NOT NULL UNIQUE COLLATE NOCASE,
    joined_at INTEGER NOT NULL,
    joined_on TEXT NOT NULL,
    language TEXT NOT NULL,
    timezone TEXT NOT NULL,
    reminder_minute INTEGER NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('active', 'finished', 'withdrawn')),
    ended_at INTEGER,
    attempts_made INTEGER NOT NULL,
    carer_suggested INTEGER NOT NULL,
    carer_news INTEGER NOT NULL,
    due_at INTEGER
) STRICT;
CREATE INDEX participants_due ON participants (due_at) WHERE due_at IS NOT NULL;

-- An account acting for a participant, with its own sitting and reminders.
CREATE TABLE roles (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    kind TEXT NOT NULL CHECK (kind IN ('self', 'carer')),
    account_id INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    since INTEGER NOT NULL,
    consent_version TEXT NOT NULL,
    label TEXT,
    may_assist INTEGER NOT NULL,
    sees_scores INTEGER NOT NULL,
    answers_as TEXT,
    chosen TEXT,
    told TEXT NOT NULL,
    remind_at INTEGER,
    reminders_left INTEGER NOT NULL,
    snoozed INTEGER NOT NULL,
    sitting_at INTEGER,
    active_at INTEGER,
    energy TEXT,
    burst INTEGER NOT NULL,
    burst_left INTEGER NOT NULL,
    paused INTEGER NOT NULL,
    rest_offered INTEGER NOT NULL,
    answer_seconds TEXT NOT NULL,
    sitting_answers INTEGER NOT NULL,
    asked TEXT,
    PRIMARY KEY (participant_id, kind)
) STRICT, WITHOUT ROWID;
CREATE INDEX roles_account ON roles (account_id);

CREATE TABLE consent_texts (
    id INTEGER PRIMARY KEY,
    text TEXT NOT NULL,
    details TEXT NOT NULL
) STRICT;

CREATE TABLE consents (
    id INTEGER PRIMARY KEY,
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    given_by TEXT NOT NULL CHECK (given_by IN ('self', 'carer')),
    version TEXT NOT NULL,
    language TEXT NOT NULL,
    text_id INTEGER NOT NULL REFERENCES consent_texts,
    agreed_at INTEGER NOT NULL
) STRICT;
CREATE INDEX consents_participant ON consents (participant_id);

-- How far a participant has come with one instrument.
CREATE TABLE tracks (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    instrument TEXT NOT NULL,
    waves INTEGER NOT NULL,
    last_day TEXT,
    result_attempt INTEGER,
    result_version TEXT,
    result_started_at INTEGER,
    PRIMARY KEY (participant_id, instrument)
) STRICT, WITHOUT ROWID;

CREATE TABLE waves (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    instrument TEXT NOT NULL,
    number INTEGER NOT NULL,
    version TEXT NOT NULL,
    opened_at INTEGER NOT NULL,
    start_by INTEGER NOT NULL,
    finish_within TEXT NOT NULL,
    next_at INTEGER,
    attempt INTEGER,
    adopted_at_step INTEGER,
    reminders INTEGER NOT NULL, -- Those that Telegram confirmed.
    reminded_at INTEGER,
    last_reminded_at INTEGER,
    outcome TEXT NOT NULL CHECK (outcome IN (
        'open', 'complete', 'partial', 'missed', 'resting', 'unreachable', 'no_carer', 'withdrawn'
    )),
    closed_at INTEGER,
    PRIMARY KEY (participant_id, instrument, number),
    FOREIGN KEY (instrument, version) REFERENCES definitions
) STRICT, WITHOUT ROWID;

-- `number` counts per participant, across instruments. Until `started_at` is set it holds no data.
CREATE TABLE attempts (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    number INTEGER NOT NULL,
    instrument TEXT NOT NULL,
    version TEXT NOT NULL,
    wave INTEGER,
    finish_by INTEGER NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('open', 'complete', 'partial')),
    started_at INTEGER,
    last_answer_at INTEGER,
    finished_at INTEGER, -- Set only when complete.
    sittings INTEGER NOT NULL,
    sitting_at INTEGER,
    days_spanned INTEGER NOT NULL, -- Local dates from the first answer to the last, both counted.
    active_ms INTEGER NOT NULL,
    respondents TEXT NOT NULL, -- JSON list.
    abandoned TEXT NOT NULL, -- JSON list of answered items that branching now hides.
    stopped_at TEXT, -- The item that a partial attempt did not get past.
    step INTEGER NOT NULL,
    revisiting TEXT,
    reviewed TEXT, -- JSON list, once the skipped items are being offered again.
    draft TEXT,
    shown_at INTEGER,
    PRIMARY KEY (participant_id, number),
    FOREIGN KEY (instrument, version) REFERENCES definitions
) STRICT, WITHOUT ROWID;

-- The highest revision of an item is its current value, unless the attempt lists it as abandoned.
CREATE TABLE answers (
    participant_id INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    item TEXT NOT NULL,
    revision INTEGER NOT NULL, -- From 0.
    value TEXT, -- JSON. NULL means skipped.
    respondent TEXT NOT NULL CHECK (respondent IN ('self', 'assisted', 'proxy')),
    language TEXT NOT NULL,
    sitting INTEGER NOT NULL,
    energy TEXT,
    shown_at INTEGER,
    answered_at INTEGER NOT NULL,
    PRIMARY KEY (participant_id, attempt, item, revision),
    FOREIGN KEY (participant_id, attempt) REFERENCES attempts ON DELETE CASCADE
) STRICT, WITHOUT ROWID;

CREATE TRIGGER answers_never_change BEFORE UPDATE ON answers
BEGIN SELECT RAISE(ABORT, 'answers are append-only'); END;

CREATE TRIGGER answers_leave_only_by_erasure BEFORE DELETE ON answers
WHEN EXISTS (SELECT 1 FROM participants WHERE id = OLD.participant_id)
BEGIN SELECT RAISE(ABORT, 'answers are append-only'); END;

-- Written when an attempt closes, complete or partial.
CREATE TABLE scores (
    participant_id INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    score TEXT NOT NULL,
    value REAL,
    se REAL,
    items_answered INTEGER NOT NULL,
    imputed INTEGER NOT NULL,
    PRIMARY KEY (participant_id, attempt, score),
    FOREIGN KEY (participant_id, attempt) REFERENCES attempts ON DELETE CASCADE
) STRICT, WITHOUT ROWID;

-- `kind` is the role that the link gives. With `participant_id` it joins someone enrolled;
-- without, it enrols a new participant under `code`. Only a hash of the link's secret is kept.
CREATE TABLE invitations (
    digest BLOB PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('self', 'carer')),
    code TEXT NOT NULL COLLATE NOCASE,
    participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
    created_at INTEGER NOT NULL,
    expires_at INTEGER
) STRICT, WITHOUT ROWID;
CREATE INDEX invitations_code ON invitations (code);
CREATE INDEX invitations_participant ON invitations (participant_id);

CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    chat_id INTEGER NOT NULL,
    participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
    reminder_key TEXT UNIQUE,
    message TEXT NOT NULL,
    queued_at INTEGER NOT NULL,
    tried_at INTEGER -- Since when it may have arrived. A reply's prompt first try is not noted.
) STRICT;
CREATE INDEX outbox_chat ON outbox (chat_id);

-- Telegram's update ids can start again lower, so an id alone does not mark a repeat.
CREATE TABLE seen_updates (
    update_id INTEGER PRIMARY KEY,
    stamp INTEGER NOT NULL,
    seen_at INTEGER NOT NULL
) STRICT;

-- `detail` never names a participant, so that erasure leaves each entry anonymous.
CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    actor TEXT NOT NULL,
    action TEXT NOT NULL,
    participant_id INTEGER REFERENCES participants ON DELETE SET NULL,
    detail TEXT NOT NULL
) STRICT;
CREATE INDEX audit_participant ON audit (participant_id) WHERE participant_id IS NOT NULL;

CREATE TRIGGER audit_never_shrinks BEFORE DELETE ON audit
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_changes_only_by_erasure BEFORE UPDATE ON audit
WHEN NEW.participant_id IS NOT NULL
    OR EXISTS (SELECT 1 FROM participants WHERE id = OLD.participant_id)
    OR (NEW.id, NEW.at, NEW.actor, NEW.action, NEW.detail)
        IS NOT (OLD.id, OLD.at, OLD.actor, OLD.action, OLD.detail)
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

-- Skips and corrections alone, so that counting them reads no other answer.
CREATE INDEX answers_unusual ON answers (participant_id, attempt, item, revision, value)
WHERE value IS NULL OR revision > 0;

-- How many people had each value of a score in a wave. It spares the overview a read of every
-- score. Counts are whole numbers and a row goes at 0, so erasure is undone exactly.
CREATE TABLE score_tallies (
    instrument TEXT NOT NULL,
    version TEXT NOT NULL,
    wave INTEGER NOT NULL,
    score TEXT NOT NULL,
    value REAL NOT NULL,
    people INTEGER NOT NULL,
    PRIMARY KEY (instrument, version, wave, score, value)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER scores_are_tallied AFTER INSERT ON scores WHEN NEW.value NOT NULL
BEGIN
    INSERT INTO score_tallies
    SELECT instrument, version, wave, NEW.score, NEW.value, 1 FROM attempts
    WHERE participant_id = NEW.participant_id AND number = NEW.attempt AND wave NOT NULL
    ON CONFLICT DO UPDATE SET people = people + 1;
END;

-- On attempts, because by the time that a cascade reaches a score its wave is unknown.
CREATE TRIGGER erased_scores_leave_the_tally BEFORE DELETE ON attempts WHEN OLD.wave NOT NULL
BEGIN
    UPDATE score_tallies SET people = people - 1
    WHERE instrument = OLD.instrument AND version = OLD.version AND wave = OLD.wave
        AND (score, value) IN (
            SELECT score, value FROM scores
            WHERE participant_id = OLD.participant_id AND attempt = OLD.number
        );
END;

CREATE TRIGGER empty_tallies_go AFTER UPDATE ON score_tallies WHEN NEW.people = 0
BEGIN
    DELETE FROM score_tallies
    WHERE instrument = NEW.instrument AND version = NEW.version AND wave = NEW.wave
        AND score = NEW.score AND value = NEW.value;
END;

-- Who may open the dashboard. Only hashes of secrets and of session cookies are kept.
CREATE TABLE staff (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE COLLATE NOCASE,
    role TEXT NOT NULL CHECK (role IN ('viewer', 'manager')),
    digest BLOB NOT NULL UNIQUE,
    added_at INTEGER NOT NULL,
    logged_in_at INTEGER
) STRICT;

CREATE TABLE staff_sessions (
    digest BLOB PRIMARY KEY,
    staff_id INTEGER NOT NULL REFERENCES staff ON DELETE CASCADE,
    started_at INTEGER NOT NULL,
    seen_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
