"""A wrong clock changes nothing for good, and real downtime catches up by itself."""

import signal
from datetime import timedelta
from email.utils import format_datetime

import pytest

from bot.channels.telegram.checked_clock import TOLERANCE, CheckedClock
from bot.runtime.troubles import Troubles
from tests.support.live import HASTY, answer, eventually, join
from tests.support.world import START

OUTCOMES = "SELECT outcome FROM waves ORDER BY participant_id, number"
DAY = timedelta(days=1)


@pytest.mark.parametrize("at_the_start", [True, False])
async def test_a_clock_a_year_ahead_closes_nothing(joined, at_the_start):
    if at_the_start:
        await joined.stop()
        study = joined.folder / "study.toml"
        study.write_text(study.read_text().replace("keep = 0", "keep = 2"))
    joined.set_machine_clock(days=365)
    if at_the_start:
        await joined.start(launcher=HASTY)
        (backup,) = await eventually(lambda: list(joined.folder.glob("backups/daily-*")))
        assert backup.name <= f"daily-{joined.clock().date()}.db"
    await joined.until_trouble("365 days ahead of Telegram's")
    await answer(joined.person, 1, 4)
    joined.set_machine_clock(days=0)
    await joined.until_well()
    await answer(joined.person, 2, 5)
    assert joined.rows(OUTCOMES) == [("open",)]


async def test_joining_while_the_clock_is_a_year_behind_counts_from_today(command):
    command.set_machine_clock(days=-365)
    await command.start(launcher=HASTY)
    person = await join(command.sim.person(1))
    command.set_machine_clock(days=0)
    await command.until_well()
    await answer(person, 1, 4)
    assert command.rows(OUTCOMES) == [("open",)]


async def test_a_staff_action_is_refused_by_a_wrong_clock_and_not_by_downtime(joined):
    ((code,),) = joined.rows("SELECT code FROM participants")
    joined.set_machine_clock(days=365)
    await joined.until_trouble("ahead")
    for _running_and_then_stopped in range(2):
        status, printed = await joined.run("note", code, "Invented")
        assert (status, "365 days ahead" in printed, "Nothing was done" in printed) == (1, 1, 1)
        await joined.stop()
    assert joined.rows(OUTCOMES) == [("open",)]
    joined.pass_time(days=40)
    assert (await joined.run("note", code, "Invented"))[0] == 0
    assert joined.rows(OUTCOMES) == [("missed",), ("open",)]
    joined.set_machine_clock(days=-365)
    status, printed = await joined.run("note", code, "Again", TELEGRAM_BOT_TOKEN="")
    assert (status, "the bot last ran at" in printed) == (1, True)


@pytest.mark.parametrize("sends_date", [True, False])
async def test_real_downtime_catches_up_unattended(joined, sends_date):
    await joined.stop()
    joined.sim.sends_date = sends_date
    joined.pass_time(days=100)
    await joined.start(launcher=HASTY)
    await eventually(lambda: len(joined.rows(OUTCOMES)) == 4)
    await joined.until_well()


async def test_downtime_a_kill_and_a_new_rhythm_leave_no_visit_without_a_row(joined):
    await joined.stop(signal.SIGTERM)
    joined.pass_time(days=100)
    await joined.start(launcher=HASTY, HEAD_START="600")  # It is killed before its first sweep.
    await joined.until_well()
    await joined.stop()
    study = joined.folder / "study.toml"
    study.write_text(study.read_text() + 'every = "1 week"')
    await joined.start(launcher=HASTY)
    await joined.until_logged("brought up to date")
    visits = [visit for (visit,) in joined.rows("SELECT visit FROM waves ORDER BY number")]
    assert visits == ["baseline", "month_1", "month_2", "month_3"]


async def test_a_server_whose_date_leaps_ahead_is_not_followed(live, caplog):
    person = await join(live.sim.person(1))
    await live.until_idle()
    live.sim._clock = lambda: live.clock() + 365 * DAY
    person.tap("4")
    await eventually(lambda: "the study waits" in caplog.text)
    assert live.answers() == []
    live.sim._clock = live.clock
    await eventually(live.answers)
    assert live.rows(OUTCOMES) == [("open",)]


@pytest.mark.parametrize(
    ("last_run", "machine", "telegram", "believed"),
    [
        (0, 365, 1, 1),
        (0, -365, 1, 1),
        (None, -365, 1, 1),
        (365, 2, 0, 0),  # The last run was by a clock that was ahead.
        (0, 0, 0.5, 0.5),
        (0, 0, 0.005, 0),
        (0, 1, 90, None),  # A machine that forgot the time while it was off, or a wrong server.
        (0, 1, -365, None),
    ],
)
def test_which_clock_is_believed(last_run, machine, telegram, believed):
    def at(days):
        return None if days is None else START + days * DAY

    clock = CheckedClock(lambda: at(machine), Troubles(), at(last_run))
    clock.note_reply(at(machine), format_datetime(at(telegram)))
    assert (clock() if clock.is_sure else None) == at(believed)


def test_time_stands_still_until_a_reply_confirms_it():
    now = START
    clock = CheckedClock(lambda: now)
    clock.note_reply(now, format_datetime(now))
    now += 365 * DAY
    clock.note_reply(START, None)  # Asked for before the jump.
    assert (clock(), clock.is_sure) == (START + TOLERANCE, False)
    clock.note_reply(now, "no date")
    assert (clock(), clock.is_sure) == (now, True)
