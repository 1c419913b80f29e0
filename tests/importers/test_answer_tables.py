"""The `score` command, on invented answers."""

import os
import subprocess
import sys

import pytest
import xlsxwriter
from click.testing import CliRunner

from bot.cli.main import main

CLEAN = "who,pfa11,pfa21,pfa23,pfa53\nå,5,4,3,2\nb,1,,1,1\n"
SCORED = "who,raw,t,t_se\nå,14,39.2,2.4\nb,,,\n"
WHODAS = ",".join(f"s{number}" for number in range(1, 13))
ONES = ",".join("1" * 12)


def pacebot(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def score(tmp_path):
    def run(content, *options, instrument="promis_pf4a"):
        path = tmp_path / "answers.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return pacebot("score", instrument, path, *options)

    return run


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(";4", ";4,0").encode("cp1252"),
        "Visit 1\n\n" + CLEAN.replace("pfa", " PFA") + ",,,,\n" * 3000,
        CLEAN.replace(",5", ",5.0").replace(",,", ",NA,").replace(",3,", ",3e+00,"),
        CLEAN.replace(",5", ",without any difficulty").replace(
            ",2\n", ",2 - With much difficulty\n"
        ),
    ],
    ids=["clean", "windows", "unicode", "nordic", "untidy", "from R", "texts"],
)
def test_saved_files_score_as_the_clean_one(score, content):
    assert score(content).stdout == SCORED


def test_a_workbook_scores_as_the_clean_file(tmp_path):
    path = tmp_path / "answers.xlsx"
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(CLEAN.splitlines()):
            sheet.write_row(number + 2, 0, line.split(","))
    assert pacebot("score", "promis_pf4a", path).stdout == SCORED


def test_a_stated_encoding_is_used(score):
    assert score(CLEAN.encode("mac-roman"), "--encoding", "mac-roman").stdout == SCORED


def test_output_is_utf8_in_any_locale(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN, encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-m", "bot", "score", "promis_pf4a", tmp_path / "a.csv"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert (run.stdout, run.stderr) == (SCORED.encode(), b"")


@pytest.mark.parametrize(
    ("instrument", "content", "cause"),
    [
        ("promis_pf4a", CLEAN + "\nc,1,6,1,1\n", 'row 5, column pfa21: "6" is not a possible'),
        ("promis_pf4a", CLEAN + "c,1,2.5,1,1\n", 'row 4, column pfa21: "2.5"'),
        ("promis_pf4a", CLEAN + "c,1,2 - Unable to do,1,1\n", "row 4, column pfa21"),
        ("promis_pf4a", CLEAN + "c,9,9,9,9\n" * 50, "There are more."),
        ("promis_pf4a", CLEAN.replace("pfa23", "other"), "no column for pfa23"),
        ("promis_pf4a", CLEAN.replace("who", "PFA23"), "columns 1 and 4 are both"),
        ("whodas12_proxy", f"{WHODAS}\n5{ONES[1:]}\n", "1 to 5, but they are scored 0 to 4"),
        ("funcap72", CLEAN, 'Did you mean "funcap27"?'),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_is_named_and_nothing_is_printed(score, instrument, content, cause):
    result = score(content, instrument=instrument)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("columns", "cells", "note"),
    [("h2,h3", "20,11", "row 2: columns h2, h3: The days"), ("h1", "31", "from 0 up to 30")],
)
def test_a_fault_that_changes_no_score_is_only_noted(score, caplog, columns, cells, note):
    result = score(f"{WHODAS},{columns}\n{ONES},{cells}\n", instrument="whodas12_proxy")
    assert result.stdout.splitlines()[1].startswith("2,2,2,2,2,2,12,25,")
    assert note in caplog.text


def test_imputed_and_hidden_answers_get_a_note(score, caplog):
    result = score(f"{WHODAS},h4,h4_other\n{ONES[1:]},parent,aunt\n", instrument="whodas12_proxy")
    assert result.stdout.splitlines()[1].startswith("2,,2,2,2,2,12,25,")
    assert "row 2: a missing answer was imputed" in caplog.text
    assert "row 2: an answer was left out" in caplog.text


def test_other_columns_stay_text_and_apart_from_scores(score):
    result = score("=x,raw,pfa11,pfa21,pfa23,pfa53\n=1+1,-4,1,1,1,1\n")
    assert result.stdout == "'=x,raw_original,raw,t,t_se\n'=1+1,-4,4,22.5,4\n"


def test_an_instrument_file_with_every_kind_of_cell(score, tmp_path):
    path = tmp_path / "Invented form.toml"
    path.write_text("""
        id = "invented"
        version = "1"
        items = [
            { id = "m", type = "multi", text = "M", options = [{ code = 1 }, { code = 2 }] },
            { id = "n", type = "decimal", text = "N" },
            { id = "d", type = "date", text = "D" },
        ]
        scores = [{ id = "s", formula = "count(m) + n + days_between('2020-01-01', d)" }]
    """)
    table = "m;n;d\n1, 2;1.125;2020-01-11\n2;5E-01;2 Jan 2020\n"
    assert score(table, instrument=path).stdout == "s\n13.125\n2.5\n"
    unclear = score("m;n;d\n1;1;03/04/2020\n", instrument=path)
    assert "can mean 2020-04-03 or 2020-03-04" in unclear.stderr
