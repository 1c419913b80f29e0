"""The guide's trial, run as it is written: the commands, and then both models."""

import csv
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

GUIDE = (Path(__file__).parents[2] / "docs" / "researchers.md").read_text(encoding="utf-8")
TRIAL = GUIDE.partition("## A trial")[2].partition("\n## ")[0]
BLOCKS = dict(re.findall(r"```(\w+)\n(.*?)```", TRIAL, re.DOTALL))
PLANTED = 0.8


def plant_an_effect(path):
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if row["change"] and (row["arm"], row["visit"]) == ("drug", "week13"):
            row["change"] = float(row["change"]) + PLANTED
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def in_python():
    found = {}
    exec(BLOCKS["python"], found)
    terms = found["model"].fe_params.items()
    return {re.search(r"week\d+", name)[0]: value for name, value in terms if "placebo" in name}


def in_r():
    Path("model.R").write_text(BLOCKS["r"])
    printed = subprocess.run(["Rscript", "model.R"], capture_output=True, text=True, check=True)
    terms = re.findall(r"visit(week\d+):armplacebo +\S+ +(\S+)", printed.stdout)
    return {visit: float(estimate) for visit, estimate in terms}


def test_the_template_is_not_told_to_carry_on_visits_that_have_a_hard_end(pacebot, tmp_path):
    pacebot("init", str(tmp_path / "trial"), "--template", "trial")
    assert "carry_on" not in pacebot("check", "--study", str(tmp_path / "trial")).output


def test_both_models_find_a_planted_effect_and_no_other(pacebot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for program, *words in map(shlex.split, BLOCKS["sh"].splitlines()):
        monkeypatch.chdir(*words) if program == "cd" else pacebot(*words)
    with Path("rehearsal/participants.csv").open(encoding="utf-8") as file:
        with_an_arm = [row for row in csv.DictReader(file) if row["arm"]]
    assert {row["stratum"] for row in with_an_arm} == {"site=north", "site=south"}
    assert all(row["randomised_at"] for row in with_an_arm)
    by_chance = in_python()
    plant_an_effect(Path("rehearsal/analysis.csv"))
    effects = in_python()
    found = {visit: effects[visit] - by_chance[visit] for visit in effects}
    assert found == pytest.approx({"week4": 0, "week13": -PLANTED, "week26": 0}, abs=0.02)
    if not shutil.which("Rscript"):
        pytest.skip("needs R with nlme")
    assert in_r() == pytest.approx(effects, abs=0.005)
