import shutil
from contextlib import closing

import pytest

from bot.errors import UserError
from bot.storage.database import connection
from bot.storage.database.connection import DatabaseError, connect
from bot.storage.database.folder import database_path
from bot.storage.database.key import Key
from bot.storage.database.migrations import format_of, shipped_migrations
from bot.storage.database.opening import open_database
from tests.support.world import KEY

CURRENT = len(shipped_migrations())


@pytest.fixture
def folder(world):
    world.phone().join().tap("4")
    world.close()
    return world.folder


def with_next_migration(tmp_path, sql):
    script = tmp_path / "9999_next.sql"
    script.write_text(sql)
    return [*shipped_migrations(), script]


def test_the_file_is_encrypted_private_and_written_through(folder):
    path = database_path(folder)
    assert not any(word in path.read_bytes() for word in (b"SQLite", b"funcap", b"answers"))
    assert path.stat().st_mode & 0o077 == 0
    with closing(open_database(folder, KEY)) as db:
        pragmas = ("journal_mode", "synchronous", "foreign_keys", "secure_delete")
        assert [db.execute(f"PRAGMA {each}").fetchone()[0] for each in pragmas] == ["wal", 2, 1, 1]


def test_a_wrong_key_is_named_and_changes_nothing(folder):
    before = database_path(folder).read_bytes()
    with pytest.raises(UserError, match="the key from elsewhere does not open this file"):
        open_database(folder, Key("cd" * 32, "elsewhere"))
    assert database_path(folder).read_bytes() == before


def test_a_migration_comes_after_a_backup(folder, tmp_path):
    scripts = with_next_migration(tmp_path, "ALTER TABLE accounts ADD COLUMN extra TEXT;")
    with closing(open_database(folder, KEY, scripts)) as db:
        assert format_of(db) == CURRENT + 1
    with closing(connect(folder / "backups" / f"format-{CURRENT}.db", KEY)) as backup:
        assert format_of(backup) == CURRENT
        assert backup.execute("SELECT value FROM answers").fetchall() == [("4",)]


def test_a_migration_that_fails_halfway_leaves_no_mark(folder, tmp_path):
    scripts = with_next_migration(tmp_path, "DELETE FROM roles;\nSELECT * FROM nowhere;")
    with pytest.raises(DatabaseError):
        open_database(folder, KEY, scripts)
    with closing(open_database(folder, KEY)) as db:
        assert (format_of(db), db.execute("SELECT count(*) FROM roles").fetchone()) == (
            CURRENT,
            (1,),
        )


def test_a_newer_database_is_refused_untouched(folder, tmp_path):
    open_database(folder, KEY, with_next_migration(tmp_path, "CREATE TABLE extra (a);")).close()
    copy = shutil.copy(database_path(folder), tmp_path / "copy")
    with pytest.raises(UserError, match="a newer pacebot wrote this"):
        open_database(folder, KEY)
    assert database_path(folder).read_bytes() == copy.read_bytes()


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE answers SET value = '0'",
        "DELETE FROM answers",
        "DELETE FROM attempts",
        "UPDATE audit SET action = 'nothing'",
        "UPDATE audit SET participant_id = NULL",
        "DELETE FROM audit",
    ],
)
def test_answers_and_the_audit_log_are_append_only(folder, statement):
    with (
        closing(open_database(folder, KEY)) as db,
        pytest.raises(DatabaseError, match="append-only"),
    ):
        db.execute(statement)


def test_migrations_leave_half_of_the_statement_cache_free(tmp_path, monkeypatch):
    statements, execute = set(), connection.Connection.execute

    def counted(db, statement, *values):
        statements.add(statement)
        return execute(db, statement, *values)

    monkeypatch.setattr(connection.Connection, "execute", counted)
    open_database(tmp_path, KEY).close()
    assert 100 < len(statements) < connection.CACHED_STATEMENTS / 2
