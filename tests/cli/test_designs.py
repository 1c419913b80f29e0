"""The example protocols: the dates that `check --calendar` gives, and a rehearsal of each."""

import csv
import re
from collections import Counter
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def calendar(pacebot):
    def run(name, *fields):
        command = ("check", "--study", EXAMPLES / name, "--calendar", "joining=2027-01-04")
        text = pacebot(*command, *fields).stdout.partition("Closes\n")[2].partition("\n\n")[0]
        return [" ".join(line.split()) for line in text.splitlines()]

    return run


@pytest.fixture
def rehearse(pacebot, tmp_path):
    def run(name, months, people=8):
        options = ("--out", tmp_path / "out", "--people", people, "--months", months)
        pacebot("rehearse", "--study", EXAMPLES / name, *options)
        with (tmp_path / "out" / "visits.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        keys = Counter((row["participant"], row["instrument"], row["visit"]) for row in rows)
        assert set(keys.values()) == {1}
        return rows

    return run


def answered(rows, **wanted):
    return [row for row in rows if row["answered_on"] and wanted.items() <= row.items()]


def visits(rows):
    return {row["visit"] for row in rows}


def test_screening_four_arms_and_weeks_from_the_first_dose(calendar, rehearse):
    assert calendar("dose_finding", "dosed=2027-01-25") == [
        "screening intake 2027-01-04 0 2027-01-04 2027-02-01 2027-02-01",
        "baseline funcap55 2027-01-04 0 2027-01-04 2027-01-18 2027-01-18",
        "week4 funcap55 2027-02-22 49 2027-02-19 2027-03-04 2027-03-04",
        "week8 funcap55 2027-03-22 77 2027-03-19 2027-04-01 2027-04-01",
        "week13 funcap55 2027-04-26 112 2027-04-23 2027-05-06 2027-05-06",
    ]
    assert "waiting for dosed" in calendar("dose_finding")[-1]
    rows = rehearse("dose_finding", 6, people=12)
    assert visits(answered(rows)) == {"screening", "baseline", "week4", "week8", "week13"}
    assert len({row["arm"] for row in rows}) == 4


def test_a_daily_diary_and_an_endpoint(calendar, rehearse):
    *days, endpoint, on_request = calendar("daily_diary", "started=2027-01-10")
    assert days == [
        f"started_day_{at} diary 2027-01-{10 + at} {6 + at}" + f" 2027-01-{10 + at}" * 3
        for at in range(15)
    ]
    assert endpoint == "endpoint promis_pf4a 2027-02-07 34 2027-02-07 2027-02-14 2027-02-14"
    assert on_request == "side_effects: on request"
    rows = rehearse("daily_diary", 3)
    assert len(rows) == 8 * 16
    assert answered(rows, visit="endpoint")
    diary = answered(rows, instrument="diary")
    assert len(diary) > 20
    assert all(row["answered_on"] == row["planned_on"] for row in diary if row["in_window"] == "1")


def test_a_further_form_for_a_subgroup(calendar, rehearse):
    lines = calendar("subgroup", "severity=moderate")
    assert [line.split()[2] for line in lines if "whodas" in line] == [
        "2027-01-04", "2027-04-04", "2027-07-04", "2028-01-04",
    ]  # fmt: skip
    assert ["not_applicable" in line for line in lines if "funcap27" in line] == [True, True]
    assert "not_applicable" not in "".join(calendar("subgroup", "severity=severe"))
    rows = rehearse("subgroup", 13)
    assert visits(answered(rows)) == {"baseline", "month_3", "month_6", "month_12"}
    assert {row["severity"] for row in answered(rows, instrument="funcap27")} == {"severe"}


def test_quarters_from_an_infection_years_ago(calendar, rehearse):
    visits_of_all = calendar("after_infection", "infected=2024-05-31")
    lines = [each for each in visits_of_all if "ms 2" in each]
    assert all("not_asked" in line for line in lines[:10])
    assert lines[10:12] == [
        "infected_month_30 symptoms 2026-11-30 -35 2027-01-04 2027-01-11 2027-01-25",
        "infected_month_33 symptoms 2027-02-28 55 2027-02-28 2027-04-11 2027-04-25",
    ]
    (depends,) = (each for each in visits_of_all if each.startswith("infected_week_6_month_30 "))
    assert depends.split()[4] == "2027-01-12"  # After the last day to start what it rests on.
    rows = rehearse("after_infection", 9)
    assert min(int(row["planned_day"]) for row in rows) < -365
    assert len({row["site"] for row in rows}) > 1
    later = [
        row for row in rows if row["instrument"] == "funcap27" and int(row["planned_day"]) > 90
    ]
    assert {"complete", "not_applicable"} <= {row["outcome"] for row in later}


def test_entry_by_score_and_visits_that_follow_a_visit(calendar, rehearse, tmp_path):
    assert calendar("therapy", "therapy_ends=2027-04-01", "arm=usual care")[1:] == [
        "end_of_therapy fatigue 2027-04-01 87 2027-04-01 2027-04-15 2027-04-15",
        "follow_up fatigue 2027-10-01 270 2027-10-01 2027-10-15 2027-10-15",
        "long_follow_up fatigue 2028-04-01 453 – – – not_applicable: only if arm = 'therapy'",
    ]
    rows = rehearse("therapy", 15, people=16)
    assert {row["arm"] for row in answered(rows, visit="long_follow_up")} == {"therapy"}
    with (tmp_path / "out" / "analysis.csv").open(encoding="utf-8") as file:
        scores = [row for row in csv.DictReader(file) if row["value"]]
    assert min(float(row["baseline"]) for row in scores if row["visit"] != "screening") >= 35
    assert min(float(row["value"]) for row in scores if row["visit"] == "screening") < 35


def test_one_rhythm_after_another(calendar, rehearse):
    weeks = [*range(2, 29, 2), *range(32, 53, 4)]
    expected = {"baseline": "0"} | {f"week_{week}": str(7 * week) for week in weeks}
    found = [re.match(r"(\w+) \w+ \S+ (\d+)", line).groups() for line in calendar("two_rhythms")]
    assert found == list(expected.items())
    rows = rehearse("two_rhythms", 13)
    assert len(rows) == 8 * 21
    assert {(row["visit"], row["planned_day"]) for row in rows} == set(expected.items())


@pytest.mark.parametrize("template", ["cohort", "trial"])
def test_the_templates_are_valid(pacebot, tmp_path, template):
    pacebot("init", tmp_path / "new", "--template", template)
    output = pacebot("check", "--study", tmp_path / "new", "--calendar").stdout
    assert "baseline" in output
    assert "may not finish" not in output
    assert "Warning" not in output
