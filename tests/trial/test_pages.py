"""A trial's actions in the dashboard."""

import io
import zipfile

import pytest
from aiohttp import FormData
from playwright.async_api import expect

from bot.dashboard.pages import downloads
from tests.browser import look_at, skip_without_axe
from tests.dashboard.test_browser import log_in
from tests.support.protocols import FORMS
from tests.trial.conftest import RANDOMISED, SCHEDULE, rows_of
from tests.trial.test_staff_forms import DOSE, FOR_STAFF


@pytest.fixture
async def dashboard(trial, serve, monkeypatch):
    monkeypatch.setattr(downloads, "_PATIENCE_SECONDS", 120)
    trial.enrol("P1"), trial.enrol("P2", "south")
    return await serve(trial)


async def upload(visitor, content):
    form = FormData({"form_token": await visitor.token()})
    form.add_field("file", content, filename="mine.csv")
    return await visitor.request("POST", "/trial/load", data=form)


async def test_an_administrator_makes_and_loads_a_table(dashboard):
    admin = await dashboard.member("admin")
    assert "multiple of 2" in (await admin.post("/trial/make", rows="8", blocks="3")).text
    made = await admin.post("/trial/make", rows="8", blocks="4")
    assert len(rows_of(made.html)) == 16
    assert "mine.csv: row 2, site:" in (await upload(admin, b"site,arm\neast,sham")).text
    assert (await upload(admin, made.body)).status == 303
    page = await admin.get("/trial")
    assert page.table("Allocations") == [["site=north", "0", "8"], ["site=south", "0", "8"]]
    assert "verum" not in page.html


async def test_a_sites_manager_randomises_their_own_and_can_unblind_them(dashboard, trial):
    trial.load_usual_table()
    manager = await dashboard.member(name="nurse", site="south")
    today = (await manager.get("/today")).text
    assert "P2 · Waits to be randomised" in today
    assert "2 for site=south" in today
    assert "P1" not in today
    assert (await manager.post("/participants/P1/randomise")).status == 404
    assert "site south" in (await manager.get("/participants/P2/randomise")).text
    await manager.post("/participants/P2/randomise")
    page = (await manager.get("/participants/P2")).text
    assert "Kit: S1 The arm is blinded." in page
    assert "sham" not in page
    assert "arm" not in (await manager.get("/participants/P2/set")).text
    assert (await manager.get("/trial")).table("Allocations") == [["site=south", "1", "1"]]
    await manager.post("/participants/P2/unblind", reason="An invented emergency")
    assert "arm: sham" in (await manager.get("/participants/P2")).text
    assert "sham" not in (await manager.get("/participants/P2")).text
    assert "staff:nurse,unblinding,P2,arm,An invented emergency" in trial.run("audit")


async def test_only_an_administrator_locks_and_exports_the_arms(dashboard, trial):
    trial.load_usual_table()
    trial.run("randomise", "P1")
    admin, manager = await dashboard.member("admin"), await dashboard.member()
    assert (await manager.post("/trial/lock", reason="Done")).status == 403
    await admin.post("/trial/lock", reason="Done")
    assert trial.run("lock", "--reason", "Check").split()[-1] in (await manager.get("/trial")).text
    order = {"format": "csv", "unblind": "on"}
    assert (await manager.post("/downloads", **order, reason="Analysis")).status == 422
    assert (await admin.post("/downloads", **order)).status == 422
    packed = await admin.post("/downloads", **order, reason="Analysis")
    assert b"verum" in zipfile.ZipFile(io.BytesIO(packed.body)).read("participants.csv")
    await admin.post("/trial/unlock", reason="A late form")
    trial.run("randomise", "P2")


async def test_the_whole_way_in_a_browser(make_trial, serve, page, tmp_path):
    trial = make_trial(RANDOMISED, SCHEDULE + FOR_STAFF, FORMS | {"dose": DOSE})
    trial.enrol("P1"), trial.enrol("P2", "south")
    dashboard = await serve(trial)
    await log_in(page, dashboard.url, dashboard.add_staff("admin"))

    async def press(name, said, role="button"):
        await page.get_by_role(role, name=name).first.click()
        await expect(page.locator("main")).to_contain_text(said)
        await look_at(page, f"trial-{name}-{role}".lower().replace(" ", "-"))

    await press("Trial", "Allocations", "link")
    await page.get_by_text("Make a table").click()
    async with page.expect_download() as download:
        await page.get_by_role("button", name="Make and download").click()
    await (await download.value).save_as(tmp_path / "made.csv")
    await page.get_by_label("Load a table").set_input_files(tmp_path / "made.csv")
    await page.get_by_role("button", name="Load", exact=True).click()
    await press("Today", "Waits to be randomised", "link")
    await press("Randomise", "they choose the stratum", "link")
    await press("Randomise", rows_of((tmp_path / "made.csv").read_text())[0]["kit"])
    await press("Fill in", "Was it given?", "link")
    await page.goto(f"{dashboard.url}participants/P1")
    await press("Unblind", "You are shown this person’s arm", "link")
    await page.get_by_label("Reason").fill("An invented emergency")
    await press("Unblind", "arm: ")
    await page.goto(f"{dashboard.url}trial")
    await page.get_by_label("Reason").fill("Done")
    await press("Lock the data", "Checksum")
    await press("Downloads", "Archive", "link")
    await press("Printout", "Language", "link")
    skip_without_axe()
