-- What is left to do of a long staff job. bot/service/long_jobs.py explains it.
CREATE TABLE job_steps (
    id INTEGER PRIMARY KEY,
    participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
    kind TEXT NOT NULL,
    details TEXT NOT NULL -- JSON.
) STRICT;
CREATE INDEX job_steps_participant ON job_steps (participant_id);
