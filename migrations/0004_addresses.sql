
-- An account has an address in a channel. A column that is UNIQUE cannot be changed in place.
DROP TRIGGER a_move_is_a_decision;
DROP TRIGGER a_late_account_is_a_decision;
DROP TRIGGER an_ended_staff_chat_is_a_decision;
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
    team_wrote_at INTEGER
) STRICT;
INSERT INTO accounts
SELECT id, 'telegram:' || chat_id, language, timezone, reminder_minute, chose_hour, sound,
    show_scores, helped, separate_messages, blocked, unblocked_at, resting_until, answered_at,
    reminders_held_until, team_wrote_at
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
    message_id INTEGER NOT NULL
) STRICT;
INSERT INTO telegram_cards SELECT account_id, card_id FROM screens WHERE card_id NOT NULL;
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

CREATE TRIGGER a_rest_is_a_decision AFTER UPDATE OF resting_until ON accounts
BEGIN
    INSERT INTO new_decisions
    SELECT participant_id, 'rest', iif(kind = 'carer', since, 0), json_array(NEW.resting_until)
    FROM roles WHERE account_id = NEW.id;
END;

CREATE TRIGGER a_move_is_a_decision AFTER UPDATE OF account_id ON roles WHEN NEW.kind = 'self'
BEGIN
    INSERT INTO new_decisions
    SELECT NEW.participant_id, 'move', 0, json_array(NEW.since, address)
    FROM accounts WHERE id = NEW.account_id
    UNION ALL -- Or the old account's rest would pass to the new one.
    SELECT NEW.participant_id, 'rest', 0, json_array(resting_until)
    FROM accounts WHERE id = NEW.account_id;
END;

CREATE TRIGGER a_late_account_is_a_decision AFTER INSERT ON roles
WHEN NEW.kind = 'self' AND (
    EXISTS (SELECT 1 FROM roles WHERE participant_id = NEW.participant_id AND kind = 'carer')
    OR NEW.since > (SELECT joined_at FROM participants WHERE id = NEW.participant_id)
)
BEGIN
    INSERT INTO new_decisions
    SELECT NEW.participant_id, 'move', 0, json_array(NEW.since, address)
    FROM accounts WHERE id = NEW.account_id;
END;

CREATE TRIGGER an_ended_staff_chat_is_a_decision AFTER UPDATE OF address ON staff
WHEN OLD.address NOT NULL AND OLD.address IS NOT NEW.address
BEGIN INSERT INTO new_decisions VALUES (OLD.digest, 'staff_chat', 0, '[]'); END;
