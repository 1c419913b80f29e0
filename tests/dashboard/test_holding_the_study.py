"""The dashboard keeps `restore` and `rekey` out, and a kill leaves no download behind for long."""

import asyncio
import os
import signal

from bot.dashboard.export_jobs import Job
from bot.storage.database.leftovers import remove_leftovers
from tests.support.forked import Forked
from tests.support.live import eventually
from tests.support.world import KEY


async def test_an_idle_dashboard_keeps_rekey_out(world, tmp_path):
    world.close()
    settings, study = os.environ | {"PACEBOT_KEY": KEY.digits}, ("--study", world.folder)
    address, refusal = tmp_path / "address", tmp_path / "refusal"
    served = Forked(
        ("-m", "bot", "dashboard", "--listen", "127.0.0.1:0", *study), settings, address
    )
    try:
        await eventually(lambda: "Dashboard:" in address.read_text())
        assert await Forked(("-m", "bot", "rekey", *study), settings, refusal).wait() == 1
    finally:
        served.send_signal(signal.SIGKILL)
    assert "Stop the dashboard" in refusal.read_text()


async def test_the_study_knows_where_a_download_waits(world, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(place := tmp_path / "temporary"))
    world.phone().join().tap("4")
    order = {"folder": str(world.folder), "key": [KEY.digits, KEY.origin], "format": "csv"}
    order |= {"history": False, "actor": "test", "site": None, "now": world.now.isoformat()}
    order |= {"unblind": False, "reason": None}
    job = Job(order, "invented")
    await job.ended.wait()
    assert (remove_leftovers(world.folder), job.file.exists()) == ([place], True)
    job.life.cancel()
    await asyncio.wait([job.life])
    assert (remove_leftovers(world.folder), [*place.iterdir()]) == ([], [])
