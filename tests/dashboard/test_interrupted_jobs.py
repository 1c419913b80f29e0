"""The dashboard after a long job has died halfway. All people here are invented."""

import csv
import io
import zipfile

import pytest

from bot.storage.database import batches
from bot.storage.turns import job_steps
from tests.cli.test_long_jobs import before_call, interrupt
from tests.dashboard.scenes import join
from tests.dashboard.test_data import fetch
from tests.support.protocols import FORMS, entry, protocol, table


@pytest.fixture
def world(make_world, pacebot, monkeypatch):
    """A file was to move P1 and P2 to Hill, and the command died after P1."""
    world = make_world(protocol(entry()), instruments=FORMS)
    join(world, "P1")
    join(world, "P2")
    (file := world.folder / "sites.csv").write_text("id,site\nP1,Hill\nP2,Hill\n")
    with monkeypatch.context() as patch:
        patch.setattr("bot.cli.acting.system_clock", lambda: world.now)
        patch.setattr(batches, "HOLD_SECONDS", 0)
        before_call(patch, job_steps, "remove", 2, interrupt)
        pacebot(world, "set", "--from", str(file))
    assert sites(world) == ["Hill", None]
    return world


def sites(world):
    return [row["site"] for row in table(world, "participants")]


async def test_a_change_first_finishes_the_job_and_so_is_not_overwritten(world, serve):
    manager = await (await serve(world)).member()
    await manager.post("/participants/P2/set", **{"field-site": "Coast"})
    assert (sites(world), job_steps.any_left(world.db)) == (["Hill", "Coast"], False)


async def test_a_download_first_finishes_the_job(world, serve):
    reply = await fetch(await (await serve(world)).member(), format="csv")
    saved = zipfile.ZipFile(io.BytesIO(reply.body)).read("participants.csv").decode()
    assert [row["site"] for row in csv.DictReader(io.StringIO(saved))] == ["Hill", "Hill"]
