-- The kinds of decision are now defined in code. bot/storage/database/decisions.py says where.
DROP TRIGGER erasure_is_a_decision;
DROP TRIGGER withdrawal_is_a_decision;
DROP TRIGGER a_pause_is_a_decision;
DROP TRIGGER a_rest_is_a_decision;
DROP TRIGGER a_move_is_a_decision;
DROP TRIGGER a_late_account_is_a_decision;
DROP TRIGGER unlinking_is_a_decision;
DROP TRIGGER a_new_carer_is_a_decision;
DROP TRIGGER leave_is_a_decision;
DROP TRIGGER sending_is_a_decision;
DROP TRIGGER an_ended_link_is_a_decision;
DROP TRIGGER removing_staff_is_a_decision;
DROP TRIGGER an_ended_staff_link_is_a_decision;
DROP TRIGGER an_ended_staff_chat_is_a_decision;
DROP TRIGGER acknowledging_an_erasure_is_a_decision;

-- Every visit whose time has come, with its one outcome. bot/protocol/visits/outcomes.py has the rules.
CREATE TABLE visits (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    instrument TEXT NOT NULL,
    visit TEXT, -- NULL only for a wave of format 1 whose dates imply none.
    planned_on TEXT,
    outcome TEXT NOT NULL,
    closed_at INTEGER,
    -- The rest describes the visit's wave, and is empty if it never opened.
    number INTEGER,
    version TEXT,
    opened_at INTEGER,
    start_by INTEGER,
    finish_within TEXT,
    next_at INTEGER,
    attempt INTEGER,
    adopted_at_step INTEGER,
    reminders INTEGER, -- Those that Telegram confirmed.
    reminded_at INTEGER,
    last_reminded_at INTEGER,
    closes_at INTEGER,
    in_window INTEGER NOT NULL DEFAULT 1,
    scorable INTEGER NOT NULL DEFAULT 0,
    extended_to INTEGER,
    carried_to INTEGER,
    was_shown INTEGER NOT NULL DEFAULT 0,
    FOREIGN KEY (instrument, version) REFERENCES definitions
) STRICT;
INSERT INTO visits
SELECT participant_id, instrument, visit, planned_on, coalesce(why_missed, outcome), closed_at,
    number, version, opened_at, start_by, finish_within, next_at, attempt, adopted_at_step,
    reminders, reminded_at, last_reminded_at, closes_at, in_window, scorable, extended_to, NULL,
    attempt NOT NULL
FROM waves;
INSERT INTO visits (participant_id, instrument, visit, planned_on, outcome)
SELECT * FROM visits_passed_over;
DROP VIEW settled_visits;
DROP TABLE visits_passed_over;
DROP TABLE waves;
CREATE UNIQUE INDEX visits_by_name ON visits (participant_id, instrument, visit);
CREATE UNIQUE INDEX visits_by_wave ON visits (participant_id, instrument, number);
CREATE INDEX visits_open ON visits (participant_id) WHERE outcome = 'open';

-- The visits that opened, as waves.csv, the status and the API give them. Those know fewer
-- outcomes, and call any other `missed`.
CREATE VIEW waves AS
SELECT participant_id, instrument, number, version, opened_at, start_by, finish_within, next_at,
    attempt, adopted_at_step, reminders, reminded_at, last_reminded_at,
    iif(is_known, outcome, 'missed') AS outcome,
    closed_at, visit, planned_on, closes_at, in_window, scorable,
    iif(is_known, NULL, outcome) AS why_missed,
    extended_to, carried_to
FROM (
    SELECT *, outcome IN (
        'open', 'complete', 'partial', 'missed', 'resting', 'unreachable', 'no_carer', 'withdrawn'
    ) AS is_known
    FROM visits WHERE number NOT NULL
);

-- Waves as they stood before a field that visits rest on was set. No export or count reads
-- these. They are kept in case the change was a mistake.
CREATE TABLE waves_set_aside (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    instrument TEXT NOT NULL,
    visit TEXT NOT NULL,
    planned_on TEXT NOT NULL,
    outcome TEXT NOT NULL,
    closed_at INTEGER NOT NULL, -- For one that was open, when it was set aside.
    number INTEGER NOT NULL,
    version TEXT NOT NULL,
    opened_at INTEGER NOT NULL,
    start_by INTEGER NOT NULL,
    finish_within TEXT NOT NULL,
    next_at INTEGER,
    attempt INTEGER,
    adopted_at_step INTEGER,
    reminders INTEGER NOT NULL,
    reminded_at INTEGER,
    last_reminded_at INTEGER,
    closes_at INTEGER,
    in_window INTEGER NOT NULL,
    scorable INTEGER NOT NULL,
    extended_to INTEGER,
    carried_to INTEGER,
    was_shown INTEGER NOT NULL,
    basis TEXT NOT NULL, -- JSON: the values that the fields had. Some may be blinded.
    PRIMARY KEY (participant_id, instrument, visit, basis)
) STRICT, WITHOUT ROWID;
ALTER TABLE participants ADD COLUMN earlier_plans TEXT NOT NULL DEFAULT '{}'; -- JSON.

-- How a wave had closed before staff reopened it, and how the participant's study had ended, if it
-- had. The counts for an earlier day go by these.
CREATE TABLE reopenings (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    instrument TEXT NOT NULL,
    visit TEXT,
    opened_at INTEGER NOT NULL,
    closed_at INTEGER NOT NULL,
    outcome TEXT NOT NULL,
    scorable INTEGER NOT NULL,
    ended_at INTEGER,
    end_reason TEXT,
    reopened_at INTEGER NOT NULL
) STRICT;
CREATE INDEX reopenings_participant ON reopenings (participant_id);

-- An attempt that is reopened has no scores until it closes again. Format 2 kept the old ones.
-- In an erasure the attempt has gone by now, so this changes nothing then.
CREATE TRIGGER removed_scores_leave_the_tally AFTER DELETE ON scores
BEGIN
    UPDATE score_tallies SET people = people - 1
    WHERE score = OLD.score AND value = OLD.value AND (instrument, version, visit) = (
        SELECT instrument, version, visit FROM attempts
        WHERE participant_id = OLD.participant_id AND number = OLD.attempt
    );
END;
DELETE FROM scores WHERE (participant_id, attempt) IN (
    SELECT participant_id, number FROM attempts WHERE status = 'open'
);
UPDATE tracks SET (result_attempt, result_version, result_started_at) = (
    SELECT number, version, started_at FROM attempts JOIN scores USING (participant_id)
    WHERE participant_id = tracks.participant_id AND instrument = tracks.instrument
        AND attempt = number AND status = 'complete'
    ORDER BY started_at DESC LIMIT 1
) WHERE (participant_id, result_attempt) IN (
    SELECT participant_id, number FROM attempts WHERE status = 'open'
);

-- These let a turn find what it needs without reading through a participant's whole past.
ALTER TABLE participants ADD COLUMN visits_behind TEXT NOT NULL DEFAULT '{}'; -- JSON.
CREATE INDEX attempts_open ON attempts (participant_id) WHERE status = 'open';
CREATE INDEX attempts_closed_in_chat ON attempts (participant_id, closed_at)
WHERE closed_at NOT NULL AND instr(sources, 'chat');
DROP INDEX alerts_participant;
CREATE INDEX alerts_participant ON alerts (participant_id, attempt);

-- What is left to do of a long staff job. bot/operations/long_jobs.py explains it.
CREATE TABLE job_steps (
    id INTEGER PRIMARY KEY,
    participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
    kind TEXT NOT NULL,
    details TEXT NOT NULL -- JSON.
) STRICT;
CREATE INDEX job_steps_participant ON job_steps (participant_id);

-- Every change of a participant's field, oldest first. It holds blinded values too.
CREATE TABLE field_changes (
    id INTEGER PRIMARY KEY,
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    field TEXT NOT NULL,
    -- The values are JSON, with null for "not set". In each column, NULL means "not known".
    old_value TEXT,
    new_value TEXT,
    changed_by TEXT,
    changed_at INTEGER,
    reason TEXT
) STRICT;
CREATE INDEX field_changes_participant ON field_changes (participant_id);

-- With erasure.keep_answers, an erased participant's row stays, and loses its free text.
ALTER TABLE participants ADD COLUMN agreed_to_keeping INTEGER NOT NULL DEFAULT 0;
ALTER TABLE participants ADD COLUMN erased_at INTEGER;

CREATE TRIGGER field_changes_never_change BEFORE UPDATE ON field_changes
WHEN EXISTS (SELECT 1 FROM participants WHERE id = OLD.participant_id AND erased_at IS NULL)
BEGIN SELECT RAISE(ABORT, 'the history of fields is append-only'); END;

CREATE TRIGGER field_changes_leave_only_by_erasure BEFORE DELETE ON field_changes
WHEN EXISTS (SELECT 1 FROM participants WHERE id = OLD.participant_id AND erased_at IS NULL)
BEGIN SELECT RAISE(ABORT, 'the history of fields is append-only'); END;

-- Format 2 logged who set which field and when, as in "arm, dosed (replaced)", and kept only the
-- latest value. A field with no such entry came with the invitation.
INSERT INTO field_changes (participant_id, field, old_value, new_value, changed_by, changed_at)
WITH logged AS (
    SELECT audit.id AS entry, participant_id, actor, at,
        replace(value, ' (replaced)', '') AS field, instr(value, ' (replaced)') AS was_set
    FROM audit, json_each(replace(json_array(detail), ', ', '","'))
    WHERE action = 'fields_set' AND participant_id NOT NULL
), known AS (
    SELECT 0 AS entry, participants.id AS participant_id, key AS field, NULL AS old_value,
        fields -> key AS new_value, NULL AS actor, NULL AS at
    FROM participants, json_each(fields)
    WHERE (participants.id, key) NOT IN (SELECT participant_id, field FROM logged)
    UNION ALL
    SELECT entry, participant_id, field, iif(was_set, NULL, 'null'),
        iif(
            entry = max(entry) OVER (PARTITION BY participant_id, field),
            coalesce(fields -> field, 'null'),
            NULL
        ),
        actor, at
    FROM logged JOIN participants ON id = participant_id
)
SELECT participant_id, field, old_value, new_value, actor, at FROM known ORDER BY entry, 1, 2;

-- For someone who has not joined: each set of fields that they have had, with who, when and why.
ALTER TABLE invitations ADD COLUMN fields_so_far TEXT NOT NULL DEFAULT '[]'; -- JSON.
UPDATE invitations SET fields_so_far = json_array(json_array(json(fields), NULL, NULL, NULL))
WHERE fields != '{}';

-- An account has an address in a channel. SQLite cannot drop a UNIQUE column in place.
CREATE TABLE accounts_of_format_2 AS SELECT * FROM accounts;
DROP TABLE accounts;
CREATE TABLE accounts (
    id INTEGER PRIMARY KEY,
    address TEXT NOT NULL UNIQUE, -- Such as 'telegram:123'. It is identity, and is never exported.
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
    answered_at INTEGER,
    reminders_held_until INTEGER,
    team_wrote_at INTEGER,
    short_cards INTEGER NOT NULL
) STRICT;
INSERT INTO accounts
SELECT id, 'telegram:' || chat_id, language, timezone, reminder_minute, chose_hour, sound,
    show_scores, helped, separate_messages, blocked, unblocked_at, resting_until, answered_at,
    reminders_held_until, team_wrote_at, 0
FROM accounts_of_format_2;
DROP TABLE accounts_of_format_2;

ALTER TABLE staff ADD COLUMN address TEXT;
UPDATE staff SET address = 'telegram:' || chat_id;
ALTER TABLE staff DROP COLUMN chat_id;

ALTER TABLE outbox ADD COLUMN address TEXT NOT NULL DEFAULT '';
UPDATE outbox SET address = 'telegram:' || chat_id;
DROP INDEX outbox_chat;
ALTER TABLE outbox DROP COLUMN chat_id;
CREATE INDEX outbox_address ON outbox (address);

-- The message that shows an account's current card.
CREATE TABLE telegram_cards (
    account_id INTEGER PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    message_id INTEGER NOT NULL,
    -- These tell whether typed text may be a repeat. They are stored, as a restart causes repeats.
    waiting_since INTEGER, -- When the oldest text that has got no new card yet was sent.
    late_at INTEGER, -- When a card last arrived that the person had to wait for.
    text_mark INTEGER -- One byte of a checksum of the last text: too little to tell what it said.
) STRICT;
INSERT INTO telegram_cards (account_id, message_id)
SELECT account_id, card_id FROM screens WHERE card_id NOT NULL;
ALTER TABLE screens DROP COLUMN card_id;
ALTER TABLE screens DROP COLUMN card_queued_at;

-- Summaries, pictures and PDFs that a changed answer would outdate.
CREATE TABLE telegram_scores (
    account_id INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    message_id INTEGER NOT NULL,
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    attempt INTEGER, -- NULL for a PDF, which shows them all.
    PRIMARY KEY (account_id, message_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX telegram_scores_participant ON telegram_scores (participant_id);
INSERT OR IGNORE INTO telegram_scores
SELECT account_id, sent.value ->> 1, participant_id, sent.value ->> 0
FROM roles, json_each(summaries) AS sent;
ALTER TABLE roles DROP COLUMN summaries;

ALTER TABLE roles RENAME COLUMN leave_untold TO permissions_untold;

-- Carrying on, and the order of forms.
ALTER TABLE roles ADD COLUMN answered_at INTEGER;
UPDATE roles SET answered_at = (
    SELECT max(last_answer_at) FROM attempts
    WHERE participant_id = roles.participant_id AND instr(sources, 'chat')
        AND last_answer_at >= roles.since
        AND iif(roles.kind = 'self', respondents != '["proxy"]', respondents != '["self"]')
);
ALTER TABLE roles ADD COLUMN passed_by TEXT NOT NULL DEFAULT '[]'; -- JSON list of instruments.
ALTER TABLE tracks ADD COLUMN held_back INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tracks ADD COLUMN was_not_reached INTEGER NOT NULL DEFAULT 0;

-- Lighter later months. Each list is JSON.
ALTER TABLE tracks ADD COLUMN was_completed INTEGER NOT NULL DEFAULT 0;
UPDATE tracks SET was_completed = EXISTS (
    SELECT 1 FROM attempts
    WHERE participant_id = tracks.participant_id AND instrument = tracks.instrument
        AND status = 'complete' AND instr(sources, 'chat')
);
ALTER TABLE roles ADD COLUMN aids TEXT NOT NULL DEFAULT '[]';
ALTER TABLE attempts ADD COLUMN aids TEXT NOT NULL DEFAULT '[]';
ALTER TABLE attempts ADD COLUMN just_confirmed TEXT NOT NULL DEFAULT '[]';
ALTER TABLE attempts ADD COLUMN ask_each TEXT NOT NULL DEFAULT '[]';
ALTER TABLE answers ADD COLUMN previous_shown INTEGER NOT NULL DEFAULT 0;
ALTER TABLE answers ADD COLUMN confirmed INTEGER NOT NULL DEFAULT 0;
ALTER TABLE answers ADD COLUMN by_carer INTEGER NOT NULL DEFAULT 0; -- Format 2 did not keep it.

CREATE TABLE treatments (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    number INTEGER NOT NULL,
    name TEXT NOT NULL,
    event TEXT NOT NULL CHECK (event IN ('started', 'changed', 'stopped')),
    day TEXT NOT NULL,
    noted_by TEXT NOT NULL, -- 'self', 'carer' or a member of staff.
    noted_at INTEGER NOT NULL,
    PRIMARY KEY (participant_id, number)
) STRICT, WITHOUT ROWID;
ALTER TABLE participants ADD COLUMN treatments_noted INTEGER NOT NULL DEFAULT 0;
ALTER TABLE screens ADD COLUMN subject TEXT;

-- Reminders by e-mail. The addresses are identity, and are never exported.
ALTER TABLE accounts ADD COLUMN email TEXT COLLATE NOCASE;
ALTER TABLE accounts ADD COLUMN email_since INTEGER;
ALTER TABLE accounts ADD COLUMN wants_email INTEGER NOT NULL DEFAULT 0;
ALTER TABLE accounts ADD COLUMN email_offered_at INTEGER;
ALTER TABLE accounts ADD COLUMN new_email TEXT; -- Until its code is typed.
ALTER TABLE accounts ADD COLUMN email_code TEXT;
ALTER TABLE accounts ADD COLUMN email_code_at INTEGER;
ALTER TABLE accounts ADD COLUMN email_code_tries INTEGER NOT NULL DEFAULT 0;
ALTER TABLE accounts ADD COLUMN email_codes INTEGER NOT NULL DEFAULT 0;
CREATE INDEX accounts_email ON accounts (email) WHERE email NOT NULL;
ALTER TABLE staff ADD COLUMN email TEXT;
ALTER TABLE answers ADD COLUMN channel TEXT DEFAULT 'telegram'; -- It counts only for the chat's.

-- The web chat. bot/storage/turns/web_pages.py and web_keys.py explain these tables.
CREATE TABLE web_pages (
    account_id INTEGER PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    last_number INTEGER NOT NULL DEFAULT 0,
    last_form BLOB
) STRICT;
CREATE TABLE web_messages (
    account_id INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    number INTEGER NOT NULL,
    participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
    kind TEXT NOT NULL CHECK (kind IN ('card', 'note', 'toast', 'summary', 'file')),
    standing TEXT NOT NULL CHECK (standing IN ('reply', 'unasked', 'earlier')),
    content TEXT NOT NULL, -- JSON.
    made_at INTEGER NOT NULL,
    PRIMARY KEY (account_id, number)
) STRICT, WITHOUT ROWID;
CREATE INDEX web_messages_participant ON web_messages (participant_id);
CREATE TABLE web_keys (
    digest BLOB PRIMARY KEY,
    account_id INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    kind TEXT NOT NULL CHECK (kind IN ('session', 'personal', 'mailed', 'stop')),
    made_at INTEGER NOT NULL,
    expires_at INTEGER,
    -- Ending one of these is a decision that outlives a restore. Those in mails are too many.
    lasting_digest BLOB AS (iif(expires_at IS NULL, digest, NULL))
) STRICT;
CREATE INDEX web_keys_account ON web_keys (account_id, kind, made_at);

CREATE TRIGGER mailed_links_end_with_the_address AFTER UPDATE OF email ON accounts
WHEN OLD.email IS NOT NEW.email
BEGIN DELETE FROM web_keys WHERE account_id = OLD.id AND kind IN ('mailed', 'stop'); END;

-- The permission to change the study, its secrets and its staff. Nobody gets it by upgrading.
ALTER TABLE staff ADD COLUMN is_admin INTEGER NOT NULL DEFAULT 0;

-- The table of allocations, in the order of use. No row is ever deleted, so none is used twice.
CREATE TABLE allocations (
    id INTEGER PRIMARY KEY,
    batch INTEGER NOT NULL, -- Which loaded file it came from.
    stratum TEXT NOT NULL, -- JSON: the value of each field in `by`.
    field TEXT NOT NULL,
    arm TEXT NOT NULL,
    kit TEXT,
    is_replaced INTEGER NOT NULL DEFAULT 0,
    used_at INTEGER,
    -- No foreign key: the row outlives a restore from before its participant joined.
    code TEXT UNIQUE COLLATE NOCASE
) STRICT;
CREATE INDEX allocations_left ON allocations (stratum) WHERE used_at IS NULL AND NOT is_replaced;

CREATE TRIGGER allocations_forget_the_erased AFTER DELETE ON participants
BEGIN UPDATE allocations SET code = NULL WHERE code = OLD.code; END;

ALTER TABLE participants ADD COLUMN unblinded_at INTEGER;

-- Each time that the data was locked. It is locked while the last row has no `unlocked_at`.
CREATE TABLE data_locks (
    id INTEGER PRIMARY KEY,
    locked_at INTEGER NOT NULL,
    unlocked_at INTEGER,
    checksum TEXT -- Of the data. It is added once nothing can change any more.
) STRICT;

-- Staff can be the respondent. This is SQLite's own way to change a CHECK without copying the rows.
PRAGMA writable_schema = ON;
UPDATE sqlite_schema SET sql = replace(sql, '''proxy''))', '''proxy'', ''staff''))')
WHERE type = 'table' AND name = 'answers';
PRAGMA writable_schema = RESET;

DROP TRIGGER answers_never_change;
CREATE TRIGGER answers_never_change BEFORE UPDATE ON answers
WHEN EXISTS (SELECT 1 FROM participants WHERE id = OLD.participant_id AND erased_at IS NULL)
BEGIN SELECT RAISE(ABORT, 'answers are append-only'); END;

DROP TRIGGER audit_changes_only_by_erasure;
CREATE TRIGGER audit_changes_only_by_erasure BEFORE UPDATE ON audit
WHEN EXISTS (SELECT 1 FROM participants WHERE id = OLD.participant_id AND erased_at IS NULL)
    OR (NEW.participant_id NOT NULL
        AND (NEW.participant_id IS NOT OLD.participant_id OR NEW.reason NOT NULL))
    OR (NEW.id, NEW.at, NEW.actor, NEW.action, NEW.detail)
        IS NOT (OLD.id, OLD.at, OLD.actor, OLD.action, OLD.detail)
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

-- Each version of the study file that the bot has run with. Format 2 kept only the latest.
CREATE TABLE study_versions (
    id INTEGER PRIMARY KEY,
    adopted_at INTEGER,
    settings TEXT NOT NULL -- JSON.
) STRICT;
INSERT INTO study_versions (settings) SELECT value FROM meta WHERE name = 'settings';
