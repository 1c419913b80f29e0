"""A full disk, a locked database, a clock that jumps, and kill -9."""

import asyncio
import resource
import sys
from contextlib import closing
from datetime import timedelta

import pytest

from bot.operations.turns import take_staff_action
from bot.protocol.staff.actions import Erase
from bot.serving import periodic_jobs
from bot.storage.database import meta, trouble_file
from bot.storage.database.folder import database_path
from bot.storage.database.opening import open_database
from bot.storage.turns.states import enrolled_id
from tests.support.fault_run import answer_under_faults, both_channels
from tests.support.live import HASTY, answer, eventually, join, shows, until_shown
from tests.support.pages import decrypted_pages
from tests.support.world import KEY


async def test_kills_and_an_outage_lose_nothing_and_leave_nobody_waiting(tmp_path):
    async with both_channels(tmp_path / "study") as stage:
        tally = await answer_under_faults(stage, people=12, kills=12, outage_seconds=2, seed=7)
    assert {kind: found for kind, found in tally.faults.items() if found} == {}


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
async def test_a_full_disk_confirms_nothing_and_loses_nothing(command):
    await command.start()
    person = await join(command.sim.person(1))
    await command.sim.until(lambda: command.sim.polling.is_waiting)
    # No file may grow past this, as on a full disk. The log is far smaller.
    limits = resource.prlimit(command.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(command.process.pid, resource.RLIMIT_FSIZE, (4000, limits[1]))
    person.send("4")
    await command.until_logged("Cannot use the database")
    await asyncio.sleep(0.5)
    assert (command.sim.pending_updates, shows(person, "1 of 27")) == (1, True)
    resource.prlimit(command.process.pid, resource.RLIMIT_FSIZE, limits)
    await until_shown(person, "2 of 27")
    assert command.answers() == [4]
    assert "set aside" not in command.log


async def test_running_out_of_room_in_mid_turn_is_not_taken_for_a_bad_update(live):
    def allow_pages(db, count):
        db.execute(f"PRAGMA max_page_count = {count}")

    people = [live.sim.person(chat) for chat in range(1, 41)]
    for person in people:
        person.send("/start")
    await live.until_idle()
    await live.bot.db.run(lambda db: db.execute("VACUUM").close())
    await live.bot.db.run(allow_pages, 1)
    for person in people:
        person.tap("I agree")
    await eventually(lambda: "database" in trouble_file.read(live.folder))
    assert live.sim.pending_updates == 40
    await live.bot.db.run(allow_pages, 1_000_000)
    await live.until_idle()
    assert "database" not in trouble_file.read(live.folder)
    assert all(shows(person, "How is your energy") for person in people)


async def test_a_database_locked_by_another_program_is_waited_for(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    await live.bot.db.run(lambda db: db.execute("PRAGMA busy_timeout = 50").close())
    with closing(open_database(live.folder, KEY)) as other:
        other.execute("BEGIN IMMEDIATE")
        person.tap("4")
        await eventually(lambda: "database" in trouble_file.read(live.folder))
        assert (live.sim.pending_updates, shows(person, "1 of 27")) == (1, True)
    await until_shown(person, "2 of 27")
    assert live.answers() == [4]


async def test_a_clock_that_jumps_either_way_repeats_and_blocks_nothing(stopped):
    await stopped.start()
    person = await join(stopped.sim.person(1))
    await answer(person, 1, 4)
    await stopped.jump(minutes=-10)
    await answer(person, 2, 5)
    for days in (28, -28, 28):
        await stopped.jump(days=days, hours=days / 28)
        await stopped.jump(days=3 * days / 28)
        await stopped.until_idle()
    assert stopped.rows("SELECT outcome, reminders FROM waves") == [("partial", 0), ("open", 1)]
    assert sorted(stopped.answers()) == [4, 5]


async def test_the_sweep_goes_on_after_the_system_clock_is_set_back(command):
    await command.start(launcher=HASTY)
    await command.until_well()
    command.pass_time(hours=-100)
    await asyncio.sleep(0.5)
    person = await join(command.sim.person(1))
    await command.sim.until(lambda: command.sim.polling.is_waiting)
    command.pass_time(hours=25)
    await person.until(lambda: shows(person, "How is your energy"), 15)


async def test_the_running_bot_clears_erased_rows_from_the_wal(stopped, monkeypatch):
    monkeypatch.setattr(periodic_jobs, "SWEEP_SECONDS", 0.1)
    await stopped.start()
    chat = 7_111_222_333
    person = await join(stopped.sim.person(chat))

    def is_traceable():
        return b"%d" % chat in decrypted_pages(database_path(stopped.folder), KEY)

    await stopped.until_idle()
    assert await stopped.bot.db.run(lambda _db: is_traceable())
    for step in (
        lambda: person.send("/leave"),
        lambda: person.tap("Delete"),
        lambda: person.tap("Yes"),
    ):
        step()
        await stopped.until_idle()
    async with asyncio.timeout(15):
        while await stopped.bot.db.run(lambda _db: is_traceable()):
            await asyncio.sleep(0.05)


async def test_erasure_by_another_process_stops_a_message_that_is_being_retried(live):
    person = await join(live.sim.person(1))
    fault = live.sim.faults.rate_limit(1, method="editMessageText")
    person.tap("4")
    await live.sim.until(lambda: fault.struck)
    with closing(open_database(live.folder, KEY)) as db:
        (code,) = db.execute("SELECT code FROM participants").fetchone()
        take_staff_action(db, live.folder, Erase(enrolled_id(db, code), "test"), live.clock())
    await live.until_idle()
    assert shows(person, "1 of 27")


async def test_a_backup_is_made_each_day_and_only_the_newest_are_kept(stopped):
    study = stopped.folder / "study.toml"
    study.write_text(study.read_text().replace("keep = 0", "keep = 2"))
    await stopped.start()
    backups = stopped.folder / "backups"
    await eventually(lambda: list(backups.glob("daily-*")))
    (first,) = backups.glob("daily-*")
    for _ in range(2):
        stopped.clock.offset += timedelta(days=1)
        await stopped.bot.jobs.tidy_and_back_up()
        await stopped.bot.jobs.tidy_and_back_up()
    assert len(list(backups.iterdir())) == 2
    assert not first.exists()


async def test_a_backup_that_fails_is_logged_and_tried_again(stopped, caplog):
    study, backups = stopped.folder / "study.toml", stopped.folder / "backups"
    study.write_text(study.read_text().replace("keep = 0", "keep = 2"))
    await stopped.start()
    backups.write_text("A file where the folder should be.")
    await stopped.bot.jobs.tidy_and_back_up()
    assert "The daily backup failed" in caplog.text
    backups.unlink()
    await stopped.bot.jobs.tidy_and_back_up()
    assert list(backups.glob("daily-*"))


async def test_what_was_due_before_an_amendment_follows_the_old_schedule(live):
    await join(live.sim.person(1))
    await live.until_idle()
    await live.stop()
    with closing(open_database(live.folder, KEY)) as db:  # Killed with its sweep behind.
        live.clock.offset += timedelta(days=32)
        meta.set_heartbeat(db, live.clock())
    study = live.folder / "study.toml"
    study.write_text(f'{study.read_text()}every = "3 months"\n')
    await live.start()
    assert live.rows("SELECT number, outcome FROM waves") == [(1, "missed"), (2, "open")]
