"""pacebot rekey"""

import os
import shutil
import subprocess
import sys
from contextlib import closing

import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.environment import saved_settings
from bot.protocol.staff.actions import Erase
from bot.storage.database.backups import write_backup
from bot.storage.database.folder import database_path, decisions_path
from bot.storage.database.key import find_key
from bot.storage.database.opening import open_database
from bot.storage.database.rekeying import opens
from tests.support.world import KEY

# Runs the command on one copy of the study after another, each killed one step later.
KILLER = """
import itertools, os, shutil, signal, sys
import bot.cli.main, bot.cli.rekey
study, *steps = sys.argv[1:]
def writes(frame, called):
    if called.__name__ == "unlink" and "self" in frame.f_locals:
        return frame.f_locals["self"].exists()
    return not isinstance(called.__self__, str) and called.__self__ is not sys.stderr
for moment in itertools.count(1):
    folder, left = shutil.copytree(study, f"{study}-{moment}"), itertools.count(moment - 1, -1)
    def watch(frame, event, called):
        if event == "c_call" and called.__name__ in steps and writes(frame, called):
            if not next(left):
                os.kill(os.getpid(), signal.SIGKILL)
    if os.fork() == 0:
        sys.setprofile(watch)
        bot.cli.main.main(["rekey", "--study", folder])
    if (status := os.wait()[1]) != signal.SIGKILL:
        sys.exit(bool(status))
"""
STEPS = ("backup", "flush", "fsync", "replace", "unlink", "executemany")


@pytest.fixture
def folder(world, process, monkeypatch, tmp_path):
    """A study under the default key file, with a backup from before an erasure."""
    for chat, code in enumerate(("stays", "erased"), 1):
        world.phone(chat).join(link=world.invite(code)).tap("4")
    write_backup(world.db, world.folder / "backups" / "daily-2027-01-31.db", KEY)
    world.staff(Erase, "erased")
    world.close()
    for name in ("PACEBOT_KEY", "PACEBOT_KEY_FILE"):
        monkeypatch.delenv(name)
    (tmp_path / "key").write_text(KEY.digits)
    settings = f"# Ours\nTELEGRAM_BOT_TOKEN=1:invented\nPACEBOT_KEY_FILE={tmp_path / 'key'}"
    (world.folder / ".env").write_text(settings, encoding="utf-16")
    return world.folder


def answers(folder):
    with closing(open_database(folder, find_key(folder))) as db:
        return db.execute("SELECT value FROM answers").fetchall()


def test_only_this_study_changes_and_old_backups_restore(folder, process, tmp_path):
    other, old = shutil.copytree(folder, tmp_path / "other"), tmp_path / "key"
    backup, new = folder / "backups" / "daily-2027-01-31.db", tmp_path / "Ann's keys" / "ny nøkkel"
    assert str(backup) in process(folder, "rekey", "--new-key", new).stderr
    assert saved_settings(folder) == {
        "TELEGRAM_BOT_TOKEN": "1:invented",
        "PACEBOT_KEY_FILE": str(new),
    }
    assert new.stat().st_mode & 0o077 == 0
    assert not any(opens(path(folder), KEY) for path in (database_path, decisions_path))
    assert answers(folder) == answers(other) == [("4",)]
    shutil.rmtree(folder / "data")
    for environment in ({}, {"PACEBOT_KEY": KEY.digits}):
        assert "--old-key" in process(folder, "restore", backup, fails=True, **environment).stderr
    assert "stay erased: 1" in process(folder, "restore", backup, "--old-key", old).stderr
    assert answers(folder) == [("4",)]


def test_it_is_refused_while_another_program_has_the_database_open(folder, process):
    with closing(open_database(folder, KEY)):
        assert "Stop the dashboard" in process(folder, "rekey", fails=True).stderr
    assert opens(database_path(folder), KEY)


@pytest.mark.parametrize(("name", "words"), [("key", "already"), ("study0/key", "inside")])
def test_a_useless_new_key_is_refused(folder, tmp_path, name, words):
    arguments = ["rekey", "--study", str(folder), "--new-key", str(tmp_path / name)]
    assert words in CliRunner().invoke(main, arguments).stderr


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_kill_at_any_step_loses_nothing_and_a_second_run_finishes(folder):
    subprocess.run([sys.executable, "-c", KILLER, folder, *STEPS], check=True, timeout=600)
    changed = []
    for killed in folder.parent.glob(f"{folder.name}-*"):
        assert answers(killed) == [("4",)]
        changed.append(not opens(database_path(killed), KEY))
        assert CliRunner().invoke(main, ["rekey", "--study", str(killed)]).exit_code == 0
        key = find_key(killed)
        assert key.digits != KEY.digits
        assert (answers(killed), opens(decisions_path(killed), key)) == ([("4",)], True)
        files = {each.name for each in (killed / "data").rglob("*") if each.is_file()}
        assert files - {"lock", "run.lock", "use.lock"} == {"pacebot.db"}
    assert min(changed.count(True), changed.count(False)) > 5
