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

CREATE TRIGGER changed_scores_are_tallied AFTER UPDATE OF value ON scores
WHEN NEW.value IS NOT OLD.value
BEGIN
    UPDATE score_tallies SET people = people - 1
    WHERE score = OLD.score AND value = OLD.value AND (instrument, version, wave) = (
        SELECT instrument, version, wave FROM attempts
        WHERE participant_id = OLD.participant_id AND number = OLD.attempt
    );
    INSERT INTO score_tallies
    SELECT instrument, version, wave, NEW.score, NEW.value, 1 FROM attempts
    WHERE participant_id = NEW.participant_id AND number = NEW.attempt
        AND wave NOT NULL AND NEW.value NOT NULL
    ON CONFLICT DO UPDATE SET people = people + 1;
END;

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
