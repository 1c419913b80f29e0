-- The layout of the card that an answer was given on. Format 1 had only full cards.
ALTER TABLE answers ADD COLUMN card TEXT DEFAULT 'full';
ALTER TABLE attempts ADD COLUMN card TEXT NOT NULL DEFAULT 'full';

ALTER TABLE roles ADD COLUMN stem_read TEXT;
ALTER TABLE roles ADD COLUMN put_offs INTEGER NOT NULL DEFAULT 0;
ALTER TABLE roles ADD COLUMN unreported TEXT NOT NULL DEFAULT '[]'; -- JSON list of attempts.
