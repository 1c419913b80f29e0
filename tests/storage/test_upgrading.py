"""The upgrade from each released format keeps everything, also when it is killed."""

import os
import signal
from contextlib import closing

import pytest

from bot.conversation.cards import Card
from bot.protocol.facts import AlertRaised
from bot.storage.database.connection import connect
from bot.storage.database.folder import database_path
from bot.storage.database.opening import open_database, open_in_memory
from bot.storage.database.row_decisions import install_triggers
from bot.storage.turns import alerts
from tests.storage.released import Released
from tests.support.forked import Forked
from tests.support.world import KEY, Shown

# The small cache makes SQLite write to the log before it commits.
KILLED_UPGRADE = """
import os, signal, sys
from pathlib import Path
from bot.storage.database import opening
from bot.storage.database.key import Key

folder, digits, words = sys.argv[1:]
connect = opening.connect

def doomed(*arguments):
    db = connect(*arguments)
    db.execute("PRAGMA cache_size = 1")
    db.set_trace_callback(lambda sql: words in sql and os.kill(os.getpid(), signal.SIGKILL))
    return db

opening.connect = doomed
opening.open_database(Path(folder), Key(digits, "the tests"))
"""


@pytest.fixture(params=["format_1", "format_2"])
def released(request, tmp_path):
    return Released(request.param, tmp_path)


def contents(db):
    tables = db.execute("SELECT name FROM sqlite_schema WHERE type = 'table'").fetchall()
    return {name: db.execute(f"SELECT * FROM {name}").fetchall() for (name,) in tables}


def schema(db):
    return set(db.execute("SELECT name, sql FROM sqlite_schema"))


def test_the_result_is_sound_and_has_the_schema_of_a_new_study(released):
    with closing(open_database(released.folder, KEY)) as db, closing(open_in_memory()) as new:
        install_triggers(new)
        assert schema(db) == schema(new)
        assert db.execute("PRAGMA foreign_key_check").fetchall() == []
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert db.execute("PRAGMA foreign_keys").fetchall() == [(1,)]


def test_each_chat_keeps_its_card_and_its_waiting_messages(released):
    cards = (
        "accounts" if released.name == "format_1" else "accounts JOIN screens ON id = account_id"
    )
    with closing(connect(database_path(released.folder), KEY)) as db:
        before = [
            set(db.execute(f"SELECT 'telegram:' || chat_id, card_id FROM {cards}")),
            set(db.execute("SELECT 'telegram:' || chat_id, id, message FROM outbox")),
        ]
    with closing(open_database(released.folder, KEY)) as db:
        cards = "SELECT address, message_id FROM accounts JOIN telegram_cards ON id = account_id"
        waiting = "SELECT address, id, message FROM outbox"
        assert all(before)
        assert [set(db.execute(cards)), set(db.execute(waiting))] == before


def test_a_linked_manager_still_hears_of_alerts(tmp_path):
    released = Released("format_2", tmp_path)
    released.execute(
        """UPDATE staff SET chat_id = 301, site = NULL;
        INSERT INTO staff (name, role, digest, added_at) VALUES ('unlinked', 'manager', x'00', 0)"""
    )
    with released.started() as world:
        heard = len(world.phone(301).messages)
        alerts.add(world.db, AlertRaised(157234919172559, "low"), world.now)
        world.sweep()
        assert len(world.phone(301).messages) == heard + 1
        assert world.rows("SELECT address FROM staff ORDER BY id") == [("telegram:301",), (None,)]


def test_a_changed_answer_removes_a_summary_that_was_sent_before_the_upgrade(tmp_path):
    released = Released("format_2", tmp_path)
    given = released.handed_out
    with released.started() as world:
        assert len(world.rows("SELECT * FROM telegram_scores")) == 10
        phone = world.phone(102)
        phone.messages.append(summary := Shown(given["summary_message"], Card(()), world.now))
        phone.tap_data(given["change_button"], summary.id)
        phone.tap("Concentration")
        phone.tap(phone.card.labels[0])
        assert summary in phone.messages
        phone.tap("0")
        assert summary not in phone.messages


@pytest.mark.parametrize(
    "at", ["CREATE TABLE accounts (", "PRAGMA user_version =", "CREATE TRIGGER decision_5"]
)
def test_a_kill_during_the_upgrade_loses_nothing(released, tmp_path, at):
    printed = tmp_path / "printed"
    killed = Forked(("-c", KILLED_UPGRADE, released.folder, KEY.digits, at), os.environ, printed)
    assert killed.join(60) == -signal.SIGKILL, printed.read_text()
    undisturbed = Released(released.name, tmp_path / "other").folder
    with (
        closing(open_database(released.folder, KEY)) as db,
        closing(open_database(undisturbed, KEY)) as expected,
    ):
        assert (schema(db), contents(db)) == (schema(expected), contents(expected))
