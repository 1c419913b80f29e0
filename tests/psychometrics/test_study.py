"""The command and the download, on a study of invented people."""

import io
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.dashboard.pages import downloads
from tests.dashboard.conftest import serve  # noqa: F401
from tests.dashboard.scenes import join, logged
from tests.psychometrics.conftest import figures, rows
from tests.support import slow
from tests.support.invented import short_form
from tests.support.protocols import FORMS, answer, entry, protocol, set_fields
from tests.support.world import study_text

TABLES = ("items", "scores", "correlations", "retest")


def pacebot(world, *words):
    result = CliRunner().invoke(main, [*words, "--study", str(world.folder)])
    assert result.exit_code == 0, result.output


@pytest.fixture
def two_sites(make_world):
    world = make_world(protocol(entry()), instruments=FORMS)
    for code, label in [("north1", "Never"), ("north2", "Often"), ("south1", "Often")]:
        join(world, code).answer(label, 2)
        set_fields(world, code, site=code[:-1], arm="drug")
    return world


def test_a_study_and_its_export_give_the_same_tables(run, world):
    world.invent(12, days=70)
    pacebot(world, "export", "--out", "export")
    options = "--retest", "baseline", "month_1", "--include-proxy", "--include-confirmed"
    run("funcap27", "--study", world.folder, *options)
    assert figures("retest", "n", score="a")[0] > 5
    assert Path("out/INVENTED.txt").exists()
    run("funcap27", "export/wide_funcap27.csv", *options, "--out", "again")
    for name in TABLES:
        assert rows(name) == rows(name, "again"), name
    refusal = run("funcap27", "export/wide_funcap27.csv", "--out", "export", fails=True)
    assert "this holds an export" in refusal


def test_a_run_is_audited_and_a_blinded_field_is_refused(run, two_sites):
    study = "--study", two_sites.folder
    assert '"arm" is blinded' in run("short", *study, "--by", "arm", fails=True)
    assert 'Did you mean "site"' in run("short", *study, "--by", "sitte", fails=True)
    assert "It has given: short." in run("coop", *study, fails=True)
    assert "need a FILE" in run("short", *study, "--missing", "9", fails=True)
    run("short", *study, "--by", "site")
    found = [(row["group"], row["n"], row["mean"]) for row in rows("scores")]
    assert found == [("north", "2", "1.0"), ("south", "1", "2.0")]
    assert logged(two_sites, "export") == [
        ("command line", "export", None, "psychometrics of short, by site")
    ]


def test_confirmed_answers_and_their_scores_count_only_on_request(run, make_world):
    world = make_world(study_text(entry("confirm_cannot = true", instrument="funcap27")))
    phone = slow.join(world)
    slow.whole_visit(phone, slow.bedbound, energy="Good")
    slow.until_next_visit(world)
    slow.whole_visit(phone, slow.bedbound, energy="Good")
    assert "confirmed from last time, left out" in run("funcap27", "--study", world.folder)
    assert figures("items", "n missing left_out", visit="month_1", item="a1") == [1, 0, 0]
    assert figures("items", "n missing left_out", visit="month_1", item="a2") == [0, 0, 1]
    assert figures("scores", "n mean", visit="month_1", score="a") == [0, None]
    run("funcap27", "--study", world.folder, "--include-confirmed")
    assert figures("scores", "n mean", visit="month_1", score="a") == pytest.approx([1, 2 / 3])


def test_a_carers_judgement_counts_only_on_request(run, two_sites):
    carer = join(two_sites, "cared-for", energy=None, kind="carer")
    carer.tap("Good", "My own")
    carer.tap(*{"Begin"} & {*carer.card.labels}, "Never", "Never")
    join(two_sites, "assisted", kind="carer").answer("Often", 2)
    pacebot(two_sites, "export", "--out", "export")
    for table in ([], ["export/wide_short.csv"]):
        run("short", *table, "--study", two_sites.folder)
        assert figures("scores", "n mean") == [4, 1.5]
        run("short", *table, "--study", two_sites.folder, "--include-proxy")
        assert figures("scores", "n mean") == [5, 1.2]


def test_earlier_results_and_open_forms_are_left_out(run, two_sites):
    Path("old.csv").write_text("participant,date,q1,q2\nnorth1,2020-05-01,1,1\n")
    pacebot(two_sites, "enter", "short", "old.csv", "--earlier")
    join(two_sites, "slow").tap("Never")
    said = run("short", "--study", two_sites.folder)
    assert "from before joining: 1." in said
    assert "still under way: 1." in said
    assert figures("items", "n", item="q1", visit="baseline") == [3]
    assert len(rows("scores")) == 1


def test_versions_are_never_pooled(run, two_sites):
    two_sites.restart(instruments={"short": short_form(version="2", items=2, first="Another?")})
    run("short", "--study", two_sites.folder)
    assert figures("scores", "n") == [3]
    answer(join(two_sites, "late", energy=None), "Never", "Often")
    assert "under version 1 of the instrument: 3." in run("short", "--study", two_sites.folder)
    assert figures("scores", "n mean") == [1, 1]
    run("short", "--study", two_sites.folder, "--instrument-version", "1")
    assert figures("scores", "n") == [3]


async def test_a_sites_manager_downloads_their_site(run, two_sites, serve, monkeypatch):  # noqa: F811
    monkeypatch.setattr(downloads, "_PATIENCE_SECONDS", 120)
    dashboard = await serve(two_sites)
    manager, viewer = await dashboard.member(site="north"), await dashboard.member("viewer")
    page = await manager.get("/downloads")
    assert ('value="site"' in page.html, 'value="arm"' in page.html) == (True, False)
    order = {"format": "psychometrics", "instrument": "short"}
    assert (await viewer.post("/downloads", **order)).status == 403
    for wrong, words in [({"by": "arm"}, "is blinded"), ({"test": "baseline"}, "both visits")]:
        reply = await manager.post("/downloads", **order, **wrong)
        assert (reply.status, words in reply.text) == (422, True)
    reply = await manager.post("/downloads", **order, proxy="on")
    with zipfile.ZipFile(io.BytesIO(reply.body)) as archive:
        assert archive.namelist() == ["items.csv", "scores.csv", "correlations.csv", "report.pdf"]
        archive.extractall("out")
    assert figures("scores", "n mean") == [2, 1]
    ((*_, detail),) = logged(two_sites, "export")
    assert detail == "psychometrics of short, with proxy answers"
