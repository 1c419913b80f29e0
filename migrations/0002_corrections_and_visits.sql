-- The layout of the card that an answer was given on. Format 1 had only full cards.
ALTER TABLE answers ADD COLUMN card TEXT DEFAULT 'full';
ALTER TABLE attempts ADD COLUMN card TEXT NOT NULL DEFAULT 'full';

ALTER TABLE roles ADD COLUMN stem_read TEXT;
ALTER TABLE roles ADD COLUMN put_offs INTEGER NOT NULL DEFAULT 0;
ALTER TABLE roles ADD COLUMN unreported TEXT NOT NULL DEFAULT '[]'; -- JSON list of attempts.
ALTER TABLE roles ADD COLUMN summaries TEXT NOT NULL DEFAULT '[]'; -- JSON: attempts and messages.
ALTER TABLE roles ADD COLUMN gets_reminders INTEGER NOT NULL DEFAULT 0;
ALTER TABLE roles ADD COLUMN leave_untold INTEGER NOT NULL DEFAULT 0;

-- Answers can be changed for a while after this.
ALTER TABLE attempts ADD COLUMN closed_at INTEGER;
UPDATE attempts SET closed_at = last_answer_at WHERE status != 'open';
ALTER TABLE attempts ADD COLUMN was_changed INTEGER NOT NULL DEFAULT 0;
-- JSON list of items that such a change has brought out of hiding, and that are still to ask.
ALTER TABLE attempts ADD COLUMN follow_ups TEXT NOT NULL DEFAULT '[]';

ALTER TABLE accounts ADD COLUMN reminders_held_until INTEGER;

-- An account's one live card.
CREATE TABLE screens (
    account_id INTEGER PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    card_id INTEGER,
    card_queued_at INTEGER,
    focus INTEGER,
    awaiting TEXT NOT NULL,
    buttons TEXT NOT NULL
) STRICT;
INSERT INTO screens SELECT id, card_id, card_queued_at, focus, awaiting, buttons FROM accounts;
ALTER TABLE accounts DROP COLUMN card_id;
ALTER TABLE accounts DROP COLUMN card_queued_at;
ALTER TABLE accounts DROP COLUMN focus;
ALTER TABLE accounts DROP COLUMN awaiting;
ALTER TABLE accounts DROP COLUMN buttons;

-- Visits. bot/storage/database/format_2.py gives them to the waves that format 1 stored.
ALTER TABLE waves ADD COLUMN visit TEXT;
ALTER TABLE waves ADD COLUMN planned_on TEXT;
ALTER TABLE waves ADD COLUMN closes_at INTEGER;
ALTER TABLE waves ADD COLUMN in_window INTEGER NOT NULL DEFAULT 1;
ALTER TABLE waves ADD COLUMN scorable INTEGER NOT NULL DEFAULT 0;
ALTER TABLE waves ADD COLUMN why_missed TEXT; -- The visit's outcome, where it says more.
ALTER TABLE waves ADD COLUMN extended_to INTEGER;
UPDATE waves SET in_window = 0 WHERE adopted_at_step NOT NULL;
CREATE UNIQUE INDEX waves_visit ON waves (participant_id, instrument, visit);
CREATE INDEX audit_erasures ON audit (detail, at) WHERE action = 'erasure';
CREATE INDEX waves_open ON waves (participant_id) WHERE outcome = 'open';
ALTER TABLE attempts ADD COLUMN visit TEXT;

-- Planned visits whose time came, and that got no wave.
CREATE TABLE visits_passed_over (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    instrument TEXT NOT NULL,
    visit TEXT NOT NULL,
    planned_on TEXT NOT NULL,
    outcome TEXT NOT NULL,
    PRIMARY KEY (participant_id, instrument, visit)
) STRICT, WITHOUT ROWID;

-- Every visit whose time has come, with its outcome as a visit.
CREATE VIEW settled_visits AS
SELECT participant_id, instrument, visit, planned_on,
    coalesce(why_missed, outcome) AS outcome,
    number AS wave, attempt, opened_at, closed_at, in_window, scorable
FROM waves
UNION ALL
SELECT participant_id, instrument, visit, planned_on, outcome, NULL, NULL, NULL, NULL, 1, 0
FROM visits_passed_over;

ALTER TABLE participants ADD COLUMN schedule_due_at INTEGER;
ALTER TABLE participants ADD COLUMN screening TEXT;
ALTER TABLE participants ADD COLUMN started_at INTEGER;
ALTER TABLE participants ADD COLUMN started_on TEXT;
ALTER TABLE participants ADD COLUMN end_reason TEXT;
ALTER TABLE participants ADD COLUMN fields TEXT NOT NULL DEFAULT '{}'; -- JSON.
UPDATE participants SET schedule_due_at = due_at, started_at = joined_at, started_on = joined_on,
    end_reason = CASE status
        WHEN 'finished' THEN 'completed'
        WHEN 'withdrawn' THEN iif((
            SELECT actor FROM audit WHERE participant_id = participants.id AND action = 'withdrawal'
            ORDER BY audit.id DESC LIMIT 1
        ) IN ('participant', 'carer'), 'request', 'other')
    END;
-- For someone who has not joined yet.
ALTER TABLE invitations ADD COLUMN fields TEXT NOT NULL DEFAULT '{}';

-- When each series of visits was planned. An instrument can now have several.
ALTER TABLE plans RENAME TO plans_of_format_1;
CREATE TABLE plans (
    instrument TEXT NOT NULL,
    rhythm TEXT NOT NULL,
    since INTEGER NOT NULL,
    PRIMARY KEY (instrument, rhythm)
) STRICT, WITHOUT ROWID;
INSERT INTO plans SELECT * FROM plans_of_format_1;
DROP TABLE plans_of_format_1;

-- The tallies go by visit, and follow a change of a score.
DROP TRIGGER scores_are_tallied;
DROP TRIGGER erased_scores_leave_the_tally;
DROP TABLE score_tallies;
CREATE TABLE score_tallies (
    instrument TEXT NOT NULL,
    version TEXT NOT NULL,
    visit TEXT NOT NULL,
    score TEXT NOT NULL,
    value REAL NOT NULL,
    people INTEGER NOT NULL,
    PRIMARY KEY (instrument, version, visit, score, value)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER scores_are_tallied AFTER INSERT ON scores WHEN NEW.value NOT NULL
BEGIN
    INSERT INTO score_tallies
    SELECT instrument, version, visit, NEW.score, NEW.value, 1 FROM attempts
    WHERE participant_id = NEW.participant_id AND number = NEW.attempt AND visit NOT NULL
    ON CONFLICT DO UPDATE SET people = people + 1;
END;

CREATE TRIGGER changed_scores_are_tallied AFTER UPDATE OF value ON scores
WHEN NEW.value IS NOT OLD.value
BEGIN
    UPDATE score_tallies SET people = people - 1
    WHERE score = OLD.score AND value = OLD.value AND (instrument, version, visit) = (
        SELECT instrument, version, visit FROM attempts
        WHERE participant_id = OLD.participant_id AND number = OLD.attempt
    );
    INSERT INTO score_tallies
    SELECT instrument, version, visit, NEW.score, NEW.value, 1 FROM attempts
    WHERE participant_id = NEW.participant_id AND number = NEW.attempt
        AND visit NOT NULL AND NEW.value NOT NULL
    ON CONFLICT DO UPDATE SET people = people + 1;
END;

-- On attempts, because by the time that a cascade reaches a score its visit is unknown.
CREATE TRIGGER erased_scores_leave_the_tally BEFORE DELETE ON attempts WHEN OLD.visit NOT NULL
BEGIN
    UPDATE score_tallies SET people = people - 1
    WHERE instrument = OLD.instrument AND version = OLD.version AND visit = OLD.visit
        AND (score, value) IN (
            SELECT score, value FROM scores
            WHERE participant_id = OLD.participant_id AND attempt = OLD.number
        );
END;

CREATE TRIGGER empty_tallies_go AFTER UPDATE ON score_tallies WHEN NEW.people = 0
BEGIN
    DELETE FROM score_tallies
    WHERE instrument = NEW.instrument AND version = NEW.version AND visit = NEW.visit
        AND score = NEW.score AND value = NEW.value;
END;

ALTER TABLE participants ADD COLUMN invited_at INTEGER; -- Format 1 did not keep it.
ALTER TABLE participants ADD COLUMN paused_until INTEGER;
ALTER TABLE participants ADD COLUMN is_final INTEGER NOT NULL DEFAULT 0;

-- What staff wrote: why they acted, or a note. It can name the person, so it goes with them.
ALTER TABLE audit ADD COLUMN reason TEXT;
CREATE TRIGGER reasons_go_with_erasure AFTER UPDATE OF participant_id ON audit
WHEN NEW.reason NOT NULL
BEGIN UPDATE audit SET reason = NULL WHERE id = NEW.id; END;

CREATE TABLE alerts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
    alert TEXT NOT NULL,
    attempt INTEGER, -- NULL unless an answer raised it.
    raised_at INTEGER NOT NULL,
    announced INTEGER NOT NULL DEFAULT 0, -- To the managers who have linked their Telegram.
    acknowledged_at INTEGER,
    acknowledged_by TEXT,
    note TEXT,
    -- In place of a participant who is erased. Acknowledging deletes such a row.
    erased_code TEXT,
    erased_site ANY
) STRICT;
CREATE INDEX alerts_participant ON alerts (participant_id);
CREATE INDEX alerts_unannounced ON alerts (id) WHERE NOT announced;

ALTER TABLE staff ADD COLUMN site ANY; -- They see only those whose field `site` has this value.
ALTER TABLE staff ADD COLUMN chat_id INTEGER;
ALTER TABLE staff ADD COLUMN link_digest BLOB;
ALTER TABLE staff ADD COLUMN link_expires_at INTEGER;

CREATE TABLE team_messages (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    number INTEGER NOT NULL,
    text TEXT NOT NULL,
    written_by TEXT NOT NULL,
    written_at INTEGER NOT NULL,
    outcome TEXT NOT NULL,
    sent_at INTEGER,
    PRIMARY KEY (participant_id, number)
) STRICT;
ALTER TABLE participants ADD COLUMN message_at INTEGER;
ALTER TABLE participants ADD COLUMN message_is_urgent INTEGER NOT NULL DEFAULT 0;
ALTER TABLE accounts ADD COLUMN team_wrote_at INTEGER;

-- 'chat', or from staff: 'paper', 'phone' or 'correction'.
ALTER TABLE answers ADD COLUMN source TEXT NOT NULL DEFAULT 'chat';
ALTER TABLE answers ADD COLUMN entered_by TEXT;
ALTER TABLE answers ADD COLUMN entered_at INTEGER;
ALTER TABLE answers ADD COLUMN reason TEXT;
ALTER TABLE answers ADD COLUMN utc_offset INTEGER; -- Minutes. Format 1 did not keep it.
ALTER TABLE attempts ADD COLUMN sources TEXT NOT NULL DEFAULT '["chat"]'; -- JSON: of its answers.

-- Each time that whoever speaks for a participant asked for quiet, in a study that keeps crashes.
CREATE TABLE crashes (
    participant_id INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    started_at INTEGER NOT NULL,
    reported_by TEXT NOT NULL CHECK (reported_by IN ('self', 'carer')),
    ends_at INTEGER, -- NULL until they are back. It lies ahead during a quiet of a chosen length.
    ending TEXT CHECK (ending IN ('back', 'timed', 'other')),
    PRIMARY KEY (participant_id, started_at)
) STRICT, WITHOUT ROWID;
ALTER TABLE participants ADD COLUMN crash_until INTEGER;

-- The last word on each thing that a restore must not undo. bot/service/restoring.py reads it.
CREATE TABLE decisions (
    subject BLOB NOT NULL, -- A hash, so that an erasure's row names nobody.
    kind TEXT NOT NULL,
    item INTEGER NOT NULL, -- Which carer (by `since`) or which message. Otherwise 0.
    value TEXT NOT NULL, -- JSON list.
    revision INTEGER NOT NULL,
    is_copied INTEGER NOT NULL DEFAULT 0, -- To backups/decisions.
    PRIMARY KEY (subject, kind, item)
) STRICT, WITHOUT ROWID;
CREATE INDEX decisions_uncopied ON decisions (is_copied) WHERE NOT is_copied;

-- The triggers below write through this view, which hashes the subject and counts revisions.
CREATE VIEW new_decisions (about, kind, item, value) AS SELECT NULL, NULL, NULL, NULL WHERE 0;
CREATE TRIGGER decisions_are_kept INSTEAD OF INSERT ON new_decisions
BEGIN
    INSERT INTO decisions VALUES (one_way(NEW.about), NEW.kind, NEW.item, NEW.value, 1, 0)
    ON CONFLICT DO UPDATE SET value = NEW.value, revision = revision + 1, is_copied = 0;
END;

CREATE TRIGGER erasure_is_a_decision AFTER DELETE ON participants
BEGIN
    DELETE FROM decisions WHERE subject = one_way(OLD.id);
    INSERT INTO new_decisions -- The same turn has just written the erasure's audit entry.
    VALUES (OLD.id, 'erasure', 0, json_array((SELECT at FROM audit ORDER BY id DESC LIMIT 1)));
END;

CREATE TRIGGER withdrawal_is_a_decision AFTER UPDATE OF status, end_reason, is_final ON participants
WHEN 'withdrawn' IN (OLD.status, NEW.status)
BEGIN
    INSERT INTO new_decisions VALUES (NEW.id, 'withdrawal', 0, iif(
        NEW.status = 'withdrawn',
        json_array(NEW.ended_at, NEW.end_reason, NEW.is_final),
        json_array(NULL, OLD.end_reason, 0) -- They have come back.
    ));
END;

CREATE TRIGGER a_pause_is_a_decision AFTER UPDATE OF paused_until ON participants
WHEN NEW.paused_until NOT NULL
BEGIN INSERT INTO new_decisions VALUES (NEW.id, 'pause', 0, json_array(NEW.paused_until)); END;

CREATE TRIGGER a_rest_is_a_decision AFTER UPDATE OF resting_until ON accounts
BEGIN
    INSERT INTO new_decisions
    SELECT participant_id, 'rest', iif(kind = 'carer', since, 0), json_array(NEW.resting_until)
    FROM roles WHERE account_id = NEW.id;
END;

CREATE TRIGGER a_move_is_a_decision AFTER UPDATE OF account_id ON roles WHEN NEW.kind = 'self'
BEGIN
    INSERT INTO new_decisions
    SELECT NEW.participant_id, 'move', 0, json_array(NEW.since, chat_id)
    FROM accounts WHERE id = NEW.account_id
    UNION ALL -- Or the old account's rest would pass to the new one.
    SELECT NEW.participant_id, 'rest', 0, json_array(resting_until)
    FROM accounts WHERE id = NEW.account_id;
END;

-- An account of their own, for someone who joined through a carer or was left with none.
CREATE TRIGGER a_late_account_is_a_decision AFTER INSERT ON roles
WHEN NEW.kind = 'self' AND (
    EXISTS (SELECT 1 FROM roles WHERE participant_id = NEW.participant_id AND kind = 'carer')
    OR NEW.since > (SELECT joined_at FROM participants WHERE id = NEW.participant_id)
)
BEGIN
    INSERT INTO new_decisions
    SELECT NEW.participant_id, 'move', 0, json_array(NEW.since, chat_id)
    FROM accounts WHERE id = NEW.account_id;
END;

CREATE TRIGGER unlinking_is_a_decision AFTER DELETE ON roles
WHEN OLD.kind = 'carer' AND EXISTS (SELECT 1 FROM participants WHERE id = OLD.participant_id)
BEGIN INSERT INTO new_decisions VALUES (OLD.participant_id, 'unlinking', OLD.since, '[]'); END;

CREATE TRIGGER a_new_carer_is_a_decision AFTER UPDATE OF account_id, since ON roles
WHEN OLD.kind = 'carer'
BEGIN INSERT INTO new_decisions VALUES (OLD.participant_id, 'unlinking', OLD.since, '[]'); END;

CREATE TRIGGER leave_is_a_decision AFTER UPDATE OF may_assist, sees_scores, gets_reminders ON roles
WHEN NEW.kind = 'carer'
BEGIN
    INSERT INTO new_decisions VALUES (
        NEW.participant_id, 'leave', NEW.since,
        json_array(NEW.may_assist, NEW.sees_scores, NEW.gets_reminders)
    );
END;

CREATE TRIGGER sending_is_a_decision AFTER UPDATE OF outcome ON team_messages
BEGIN
    INSERT INTO new_decisions
    VALUES (NEW.participant_id, 'message', NEW.number, json_array(NEW.written_at, NEW.outcome));
END;

CREATE TRIGGER an_ended_link_is_a_decision AFTER DELETE ON invitations
BEGIN INSERT INTO new_decisions VALUES (OLD.digest, 'end', 0, '[]'); END;

CREATE TRIGGER removing_staff_is_a_decision AFTER DELETE ON staff
BEGIN INSERT INTO new_decisions VALUES (OLD.digest, 'end', 0, '[]'); END;

CREATE TRIGGER an_ended_staff_link_is_a_decision AFTER UPDATE OF link_digest ON staff
WHEN OLD.link_digest NOT NULL
BEGIN INSERT INTO new_decisions VALUES (OLD.link_digest, 'end', 0, '[]'); END;

CREATE TRIGGER an_ended_staff_chat_is_a_decision AFTER UPDATE OF chat_id ON staff
WHEN OLD.chat_id NOT NULL AND OLD.chat_id IS NOT NEW.chat_id
BEGIN INSERT INTO new_decisions VALUES (OLD.digest, 'staff_chat', 0, '[]'); END;

-- Repeating the erasure would otherwise bring the acknowledged id back.
CREATE TRIGGER acknowledging_an_erasure_is_a_decision AFTER DELETE ON alerts
WHEN OLD.erased_code NOT NULL
BEGIN INSERT INTO new_decisions VALUES (OLD.raised_at, 'acknowledgement', 0, '[]'); END;
