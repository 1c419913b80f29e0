import csv
import re

import pytest

from bot.invented import cohort
from bot.study.calendar import Span
from bot.study.model import StudyFile
from bot.study.plans import Plan
from tests.support.world import MONTHLY_FUNCAP, study_text


@pytest.fixture
def rehearse(pacebot, tmp_path):
    folder = tmp_path / "planned"
    folder.mkdir()
    (folder / "study.toml").write_text(study_text(MONTHLY_FUNCAP, 'enrolment = "invite"'))

    def run(out, *options, **how):
        size = ("--people", "10", "--months", "2")
        return pacebot(
            "rehearse", "--study", folder, "--out", tmp_path / out, *size, *options, **how
        )

    run.folder = folder
    return run


def files_in(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


def test_a_rehearsal_needs_no_key_leaves_no_data_and_says_what_it_is(
    rehearse, tmp_path, monkeypatch
):
    monkeypatch.delenv("PACEBOT_KEY", raising=False)
    monkeypatch.setattr("bot.cli.output.SECONDS_BETWEEN_LINES", 0)
    result = rehearse("out")
    assert "10 invented people" in result.stdout
    assert "rates are assumptions" in result.stdout
    assert re.findall(r"(?m)^ *([a-z ]+?) +2 +\d+ +\d+%", result.stdout) == [
        "slowest", "very severe", "severe", "moderate", "mild",
    ]  # fmt: skip
    assert result.stderr.splitlines()[-1] == "Rehearsing: 100%"
    assert [each.name for each in rehearse.folder.iterdir()] == ["study.toml"]
    assert b"made up" in files_in(tmp_path / "out")["INVENTED.txt"]
    with (tmp_path / "out" / "participants.csv").open(encoding="utf-8-sig") as file:
        assert [row["participant"] for row in csv.DictReader(file)][-1] == "invented-000010"


def test_the_seed_alone_decides_the_files_however_many_processes_work(
    rehearse, tmp_path, monkeypatch
):
    rehearse("first")
    rehearse("other", "--seed", "1")
    monkeypatch.setattr(cohort, "_DAYS_WORTH_A_PROCESS", 1)
    rehearse("again")
    first, again, other = (files_in(tmp_path / each) for each in ("first", "again", "other"))
    assert first == again
    assert first["answers.csv"] != other["answers.csv"]


def test_a_rehearsal_replaces_no_real_export(rehearse, pacebot, study, world, tmp_path):
    world.phone().join().tap("3")
    pacebot("export", "--out", tmp_path / "real")
    before = files_in(tmp_path / "real")
    assert "real data" in rehearse("real", fails=True).stderr
    assert files_in(tmp_path / "real") == before


def test_the_default_window_is_one_line_for_the_bot_check_and_rehearse(
    rehearse, pacebot, make_world, monkeypatch, request
):
    def rebuild():
        for model in (Plan, StudyFile):
            model.model_rebuild(force=True)

    request.addfinalizer(rebuild)
    with monkeypatch.context() as patch:
        patch.setattr(Plan.model_fields["finish_within"], "default", Span(2, "day"))
        rebuild()
        assert "does not finish funcap27" in pacebot("check", "--study", rehearse.folder).stdout
        assert re.search(r"very severe +2 +\d+ +0%", rehearse("out").stdout)
        world = make_world()
        world.phone().join().tap("3")
        world.wait(days=2, minutes=1)
        assert world.outcomes() == ["partial"]
