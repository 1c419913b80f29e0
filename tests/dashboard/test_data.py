"""Data that leaves by the API and by downloads."""

import asyncio
import csv
import io
import json
import tempfile
import zipfile

import pytest

from bot.dashboard import export_jobs
from bot.dashboard.pages import downloads
from bot.exporters.export import FORMATS
from tests.dashboard.scenes import join, logged


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


async def emptied(folder):
    async with asyncio.timeout(20):
        while any(folder.iterdir()):
            await asyncio.sleep(0.01)
    return True


async def all_rows(visitor, path):
    rows = []
    while path:
        page = json.loads((await visitor.api(path)).body)
        rows, path = rows + page["rows"], page["next"]
    return rows


async def test_the_api_pages_through_the_rows_of_the_download(world, serve, scratch):
    world.invent(7)
    manager = await (await serve(world)).member("manager", "coordinator")
    archive = zipfile.ZipFile(io.BytesIO((await fetch(manager, format="csv", history="on")).body))

    for name in ("participants", "waves", "answers", "scores"):
        rows = await all_rows(manager, f"/api/{name}?limit=3")
        as_text = [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
        saved = archive.read(f"{name}.csv").decode("utf-8-sig")
        assert as_text == list(csv.DictReader(io.StringIO(saved))) != []
    assert {"INVENTED.txt", "history.csv"} <= set(archive.namelist())
    assert logged(world, "export") == [("staff:coordinator", "export", None, "csv, with history")]
    assert await emptied(scratch)


async def test_the_api_gives_one_participant_and_explains_mistakes(world, serve):
    join(world, "first").tap("1", "Skip")
    join(world, "second").tap("5")
    manager = await (await serve(world)).member("manager", "coordinator")

    rows = await all_rows(manager, "/api/answers?participant=first")
    assert [(row["item"], row["value"]) for row in rows] == [("a1", 1), ("a2", None)]
    assert logged(world, "view") == [("staff:coordinator", "view", "first", "api: answers")]
    for query, status, message in [
        ("participant=third", 404, "no participant"),
        ("participant=", 404, "no participant"),
        ("limit=0", 400, "from 1 to 100"),
        ("limt=3", 400, 'Did you mean "limit"?'),
    ]:
        reply = await manager.api(f"/api/answers?{query}")
        assert (reply.status, message in json.loads(reply.body)["error"]) == (status, True)


async def fetch(manager, **fields):
    """Download as a person does, by way of the progress page if the export is slow."""
    reply = await manager.post("/downloads", **fields)
    if reply.status == 303:
        await until_ready(manager)
        return await manager.post("/downloads/file")
    return reply


async def until_ready(manager):
    while "Exporting" in (page := await manager.get("/downloads/progress")).text:
        await asyncio.sleep(0.05)
    assert "is ready" in page.text


@pytest.mark.parametrize("name", FORMATS)
async def test_every_format_downloads(world, serve, scratch, name):
    world.invent(2, days=20)
    reply = await fetch(await (await serve(world)).member(), format=name)

    assert reply.headers["Content-Disposition"].startswith('attachment; filename="invented-data-')
    archive = zipfile.ZipFile(io.BytesIO(reply.body))
    assert any(b"invented-000001" in archive.read(each) for each in archive.namelist())
    assert await emptied(scratch)


async def test_a_slow_export_waits_for_its_owner_alone(world, serve, scratch, monkeypatch):
    monkeypatch.setattr(downloads, "_PATIENCE_SECONDS", 0)
    dashboard = await serve(world)
    owner, other = await dashboard.member(), await dashboard.member()

    assert (await owner.post("/downloads", format="csv")).status == 303
    await until_ready(owner)
    assert (await other.post("/downloads/file")).status == 410
    assert (await owner.post("/downloads/file")).body.startswith(b"PK")
    assert await emptied(scratch)
    assert (await owner.post("/downloads/file")).status == 410


@pytest.mark.parametrize("ending", ["/downloads/discard", "/logout", "time", "shutdown"])
async def test_an_unfetched_export_leaves_nothing(world, serve, scratch, monkeypatch, ending):
    monkeypatch.setattr(downloads, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(export_jobs, "KEPT_MINUTES", 0 if ending == "time" else 10)
    dashboard = await serve(world)
    manager = await dashboard.member()
    await manager.post("/downloads", format="csv")
    assert any(scratch.iterdir())

    if ending == "shutdown":
        await dashboard.stack.aclose()
    elif ending != "time":
        await manager.post(ending)
    assert await emptied(scratch)


async def test_an_export_that_fails_says_why(world, serve, scratch, monkeypatch, tmp_path):
    monkeypatch.setattr(downloads, "_PATIENCE_SECONDS", 60)
    manager = await (await serve(world)).member()
    join(world, "p1")
    without_pandas = tmp_path / "sitecustomize.py"
    without_pandas.write_text("import sys; sys.modules['pandas'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    reply = await manager.post("/downloads", format="spss")

    assert (reply.status, "The format spss needs the extra" in reply.text) == (422, True)
    assert await emptied(scratch)
