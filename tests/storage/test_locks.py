"""`restore` and `rekey` need a study to themselves, and close every file before they move it."""

import asyncio
import os
import signal
from contextlib import closing
from pathlib import Path

import pytest

from bot.simulator.server import Simulator
from bot.storage.database.backups import write_backup
from bot.storage.database.folder import database_path
from bot.storage.database.locks import to_itself
from bot.storage.database.opening import open_database
from bot.storage.database.rekeying import opens
from tests.support.forked import Forked
from tests.support.live import eventually
from tests.support.world import KEY

HOLDER = """
import sys, time
from pathlib import Path
from bot.storage.database import locks
with getattr(locks, sys.argv[1])(Path(sys.argv[2])):
    print("held", flush=True)
    time.sleep(600)
"""
# Windows refuses to rename, replace or remove a file that is open. Linux can list those.
AS_ON_WINDOWS = """
import os, sys
import bot.cli.main
def refuse_open_files(event, arguments):
    if event in ("os.rename", "os.remove", "shutil.rmtree"):
        held = [os.path.realpath(f"/proc/self/fd/{each}") for each in os.listdir("/proc/self/fd")]
        for path in map(os.path.realpath, arguments[: 2 if event == "os.rename" else 1]):
            if any(f"{each}/".startswith(f"{path}/") for each in held):
                print(event, "of an open file:", path, file=sys.stderr, flush=True)
                os._exit(1)
sys.addaudithook(refuse_open_files)
bot.cli.main.main()
"""


@pytest.fixture
def folder(world):
    world.phone().join(link=world.invite("P1")).tap("4")
    write_backup(world.db, world.folder / "copy.db", KEY)
    world.close()
    return world.folder


@pytest.fixture
async def start(tmp_path, process):
    """Start a process, and wait until it has printed something."""
    started = []

    async def run(*arguments):
        started.append(Forked(arguments, os.environ, output := tmp_path / f"{len(started)}.log"))
        await eventually(output.read_text)
        return started[-1]

    yield run
    for each in started:
        each.kill()


def restore(folder):
    return folder, "restore", folder / "copy.db", "--force"


@pytest.mark.parametrize("holder", ["in_use", "to_itself"])
async def test_both_are_refused_until_the_holder_is_killed(folder, process, start, holder):
    held, before = await start("-c", HOLDER, holder, folder), database_path(folder).read_bytes()
    for command in (restore(folder), (folder, "rekey")):
        assert "Stop the dashboard, let any export" in process(*command, fails=True).stderr
    assert database_path(folder).read_bytes() == before
    held.send_signal(signal.SIGKILL)
    await held.wait()
    process(*restore(folder))
    process(folder, "rekey")
    assert not opens(database_path(folder), KEY)


def test_a_program_that_knows_nothing_of_the_lock_stops_a_restore_too(folder, process):
    with closing(open_database(folder, KEY)):
        assert "has this study open" in process(*restore(folder), fails=True).stderr
    assert not [*folder.rglob("replaced-*"), *folder.rglob("incoming*")]


@pytest.mark.parametrize(
    "command", ["withdraw P1 --reason died", "status", "doctor", "run", "dashboard"]
)
async def test_nothing_opens_the_study_while_they_work(folder, process, command):
    async with Simulator() as sim:
        access = {"TELEGRAM_BOT_TOKEN": sim.token, "TELEGRAM_API_URL": sim.url}
        with to_itself(folder):
            result = await asyncio.to_thread(
                process, folder, *command.split(), fails=True, **access
            )
    assert "`pacebot rekey` is working on this study" in result.stdout + result.stderr


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="needs Linux's list of open files")
def test_no_file_is_renamed_or_removed_while_it_is_open(folder, process, tmp_path):
    backup, export = ("backup", tmp_path / "b.db", "--force"), ("export", "--out", tmp_path / "out")
    for command in (backup, backup, export, export, restore(folder)[1:], ("rekey",)):
        process(folder, *command, launcher=("-c", AS_ON_WINDOWS))
    assert not opens(database_path(folder), KEY)
