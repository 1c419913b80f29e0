"""SPSS files are read by PSPP, and Stata files by pandas."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from tests.exporters.garden import GARDEN, STORY, STUDY, join
from tests.exporters.reading import exported, needs_pspp, read_csv, read_spss
from tests.support.world import KEY

LONG = "Blåbær på tunet, " * 30


def with_none(column):
    return [None if pd.isna(cell) else cell for cell in column]


def test_stata_gives_back_the_answers(garden):
    out = exported(garden, "stata")
    wide = pd.read_stata(out / "wide_garden.dta", convert_categoricals=False)
    expected = {
        "participant": ["007", "1e3", "open"],
        "mood": [1, -1, 0],
        "soil": ["007", "3", "clay"],
        "crops____9": [1, 0, None],
        "beds": [-3, None, 0],
        "area": [2.75, None, 0.5],
        "sown": [pd.Timestamp("2026-05-17"), None, None],
        "story": [STORY, "NA", ""],
        "size": [-0.25, None, 0.5],
    }
    assert {name: with_none(wide[name]) for name in expected} == expected
    assert wide.started_at[0] == pd.Timestamp("2027-01-31 14:00:20")
    answers = pd.read_stata(out / "answers.dta")[:7]
    assert with_none(answers.value) == [1, None, None, -3, 2.75, None, None]
    assert list(answers.value_text) == ["", "007", "-9|kale", "", "", "2026-05-17", STORY]


def test_stata_has_labels(garden):
    with pd.read_stata(exported(garden, "stata") / "wide_garden.dta", iterator=True) as file:
        assert list(file.read().mood) == ["Fine", "Poor", "Fair"]
        assert file.variable_labels()["crops___kale"] == "Kale: What grows there?"


@needs_pspp
def test_spss_gives_back_the_answers(garden):
    out = exported(garden, "spss")
    wide = read_spss(out / "wide_garden.sav")
    expected = {
        "participant": ["007", "1e3", "open"],
        "mood": ["1", "-1", "0"],
        "soil": ["007", "3", "clay"],
        "crops____9": ["1", "0", ""],
        "beds": ["-3", "", "0"],
        "area": ["2.75", "", "0.5"],
        "sown": ["05/17/2026", "", ""],
        "story": [STORY, "NA", ""],
        "size": ["-0.25", "", "0.5"],
    }
    assert wide[list(expected)].to_dict("list") == expected
    assert wide.started_at[0] == "01/31/2027 14:00:20"
    answers = read_spss(out / "answers.sav")[:7]
    assert list(answers.value) == ["1", "", "", "-3", "2.75", "", ""]
    assert list(answers.value_text) == ["", "007", "-9|kale", "", "", "2026-05-17", STORY]
    labelled = read_spss(out / "wide_garden.sav", "--labels")
    assert list(labelled.mood) == ["Fine", "Poor", "Fair"]
    assert list(labelled.soil) == ["Sand", "Peat | moss", "Clay"]


@pytest.fixture
def wordy(make_world):
    """Labels past every limit, two options worded alike, and long answers to like-named items."""
    instrument = (
        GARDEN.replace("How does it look?", LONG)
        .replace('"Fair"', f'"{LONG}"')
        .replace('"Poor"', f'"{LONG}"')
        .replace(
            "[[scores]]", '[[items]]\nid = "story_2"\ntype = "text"\ntext = "And?"\n[[scores]]', 1
        )
    )
    world = make_world(STUDY, instruments={"garden": instrument})
    phone = join(world, "a")
    phone.tap("1")
    phone.tap("Clay", "None of these", "Skip", "Skip")
    phone.send("🌱" * 2000)
    phone.send("ø" * 3000)
    return world


def test_stata_cuts_long_labels_and_keeps_long_answers(wordy):
    out = exported(wordy, "stata")
    with pd.read_stata(out / "wide_garden.dta", iterator=True) as file:
        wide = file.read()
        assert file.variable_labels()["mood"] == LONG[:77] + "..."
    assert wide.mood[0] == f"{LONG}(-1)"
    assert (wide.story[0], wide.story_2[0]) == ("🌱" * 2000, "ø" * 3000)
    assert LONG.strip() in set(read_csv(out / "codebook.csv").text)


@needs_pspp
def test_spss_cuts_long_labels_and_keeps_long_answers(wordy):
    wide = read_spss(exported(wordy, "spss") / "wide_garden.sav", "--labels")
    assert len(wide.mood[0].encode()) in (119, 120)
    assert LONG.startswith(wide.mood[0].removesuffix("..."))
    assert (wide.story[0], wide.story_2[0]) == ("🌱" * 2000, "ø" * 3000)


@needs_pspp
def test_every_table_has_the_rows_of_its_csv_file(garden):
    files = exported(garden, history=True).glob("*.csv")
    sizes = {path.stem: len(read_csv(path)) for path in files if path.stem != "codebook"}
    stata = exported(garden, "stata", history=True).glob("*.dta")
    assert {path.stem: len(pd.read_stata(path)) for path in stata} == sizes
    spss = exported(garden, "spss", history=True).glob("*.sav")
    assert {path.stem: len(read_spss(path)) for path in spss} == sizes


def test_without_the_extra_only_spss_and_stata_are_refused(garden, tmp_path):
    def run(file_format):
        # None in sys.modules is how Python marks a package as absent.
        script = "import sys; sys.modules.update(pandas=None, pyreadstat=None)"
        script += "; from bot.cli.main import main; main()"
        options = ["--study", garden.folder, "--out", tmp_path / "out", "--format", file_format]
        command = [sys.executable, "-c", script, "export", *options]
        env = os.environ | {"PACEBOT_KEY": KEY.digits}
        return subprocess.run(command, env=env, capture_output=True, text=True, check=False)

    refused = run("stata")
    assert refused.returncode == 1
    assert 'pip install ".[stats]"' in refused.stderr
    assert "Traceback" not in refused.stderr
    assert run("xlsx").stdout.strip().endswith("export.xlsx")
