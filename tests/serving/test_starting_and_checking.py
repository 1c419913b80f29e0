"""What happens around the bot's start: merging sites, `invite` and `doctor`."""

import os

import pytest

from bot.clock import system_clock
from bot.doctor.machine import check_machine
from bot.storage.database.folder import backup_folder
from tests.serving.test_doctor import verdicts
from tests.support.live import NO_SLIP_GUARD, join


async def test_spellings_of_a_site_are_merged_when_the_bot_starts(live):
    await join(live.sim.person(7_123_456_789))
    await live.stop()
    live.rows("""UPDATE participants SET fields = '{"site": "hill"}'""")
    site = '[fields]\nsite = { options = ["Hill"] }'
    (live.folder / "study.toml").write_text(f"{NO_SLIP_GUARD}\n{site}")
    await live.start()
    assert live.rows("SELECT fields ->> 'site' FROM participants") == [("Hill",)]


async def test_invite_asks_telegram_for_the_name_of_a_bot_that_has_not_run(command):
    code, printed = await command.run("invite")
    assert (code, f"t.me/{command.sim.username}?start=" in printed) == (0, True)


@pytest.mark.parametrize(
    ("method", "subject", "verdict"),
    [("getMe", "network", "FAILED"), ("getWebhookInfo", "webhook", "warning")],
)
async def test_the_doctor_reports_a_server_error(command, method, subject, verdict):
    command.sim.faults.server_error(method=method)
    _code, printed = await command.run("doctor")
    assert verdicts(printed)[subject] == verdict


def test_the_doctor_warns_of_an_old_backup(world):
    now = system_clock()
    backup_folder(world.folder).mkdir(exist_ok=True)
    (daily := backup_folder(world.folder) / "daily-2020-01-01.db").touch()
    os.utime(daily, (now.timestamp() - 3.5 * 86_400,) * 2)
    (found,) = (each for each in check_machine(world.folder, now)[0] if each.subject == "backup")
    assert (found.verdict, "3 days old" in found.words) == ("warning", True)
