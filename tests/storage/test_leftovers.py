"""A command that is killed leaves no copy of a person that outlives their erasure."""

import shutil

import pytest

from bot.storage.database.backups import write_backup
from bot.storage.database.folder import backup_folder, database_path
from bot.storage.database.leftovers import scratch_folder, writing_elsewhere
from tests.support.world import KEY

# The command is killed just as it would give a finished file a name that matches KILL_AT.
KILLED = """
import errno, fnmatch, os, signal, sys
import bot.cli.main
def watch(event, arguments):
    if event == "os.rename":
        source, target = map(str, arguments[:2])
        if source.endswith("data/pacebot.db"):
            raise OSError(errno.EXDEV, "The backups are on another disk")
        if fnmatch.fnmatch(target, os.environ["KILL_AT"]):
            os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(watch)
bot.cli.main.main()
"""


@pytest.fixture
def folder(world, tmp_path, monkeypatch):
    for chat, code in enumerate(("erased", "stays"), 1):
        world.phone(chat).join(link=world.invite(code)).tap("4")
    monkeypatch.chdir(tmp_path)
    write_backup(world.db, tmp_path / "whole.db", KEY)
    world.close()
    return world.folder


def copies(root):
    """List the files that are large enough to hold anyone, apart from those that should."""
    expected = ("data/pacebot.db", "whole.db", "backups/decisions", "study.toml", ".env")
    files = [path for path in root.rglob("*") if not any(map(path.match, expected))]
    return [path for path in files if path.is_file() and path.stat().st_size > 300]


@pytest.mark.parametrize(
    ("command", "moment"),
    [
        ("restore whole.db --force", "*/incoming.db"),
        ("restore whole.db --force", "*/replaced-*.db"),
        ("rekey", "*/rekeyed.db"),
        ("rekey", "*/pacebot.db"),
        ("backup elsewhere/copy.db", "*/copy.db"),
        ("export --out elsewhere", "*/.pacebot-export.json"),
    ],
)
def test_erasure_removes_what_a_killed_command_left(folder, process, tmp_path, command, moment):
    process(folder, *command.split(), launcher=("-c", KILLED), KILL_AT=moment, fails=True)
    assert copies(tmp_path)
    assert "yourself" not in process(folder, "erase", "erased").stderr
    assert copies(tmp_path) == []
    assert "Enrolled: 1" in process(folder, "status").stdout


def test_what_version_0_2_left_is_removed_too(folder, process, tmp_path):
    backup_folder(folder).mkdir(exist_ok=True)
    for name in (
        *("data/incoming.db", "data/incoming.db-wal", "data/rekeyed.db-journal"),
        *("data/.rekeyed.db.unfinished", "backups/.daily-2027-01-31.db.unfinished-wal"),
    ):
        shutil.copy(database_path(folder), folder / name)
    process(folder, "erase", "erased")
    assert copies(tmp_path) == []


def test_a_copy_that_is_still_being_written_is_kept_and_named(folder, process, tmp_path):
    elsewhere = tmp_path / "elsewhere"
    with writing_elsewhere(folder, elsewhere), scratch_folder(elsewhere) as scratch:
        shutil.copy(database_path(folder), scratch / "copy.db")
        said = process(folder, "erase", "erased").stderr
        assert copies(tmp_path) == [scratch / "copy.db"]
    assert f"{elsewhere}: a backup or export there is still being written" in said
