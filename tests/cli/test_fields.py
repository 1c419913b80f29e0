"""Setting fields, and where they show."""

import csv
import json

import pytest

from bot.study.fields import FieldKind, read_field
from tests.support.protocols import FORMS, answer, by_visit, entry, protocol, table

SCHEDULE = (entry("times = 3"), entry('from = "dosed"', 'at = { later = "1 week" }'))


@pytest.fixture
def world(make_world, monkeypatch):
    world = make_world(protocol(*SCHEDULE), instruments=FORMS)
    for command in ("acting", "status", "check", "export"):
        monkeypatch.setattr(f"bot.cli.{command}.system_clock", lambda: world.now)
    world.phone(1).join(energy=None, link=world.invite("P1"))
    return world


def fields(world):
    rows = table(world, "participants", unblind=True)
    return {row["participant"]: (row["arm"], row["site"], row["dosed"]) for row in rows}


def test_set_plans_visits_and_logs_no_value(pacebot, study, world):
    result = pacebot("set", "P1", "Arm=Placebo", "dosed=2027-02-10", "site=a=b")
    assert fields(world) == {"P1": ("placebo", "a=b", "2027-02-10")}
    assert by_visit(world, "planned_on")["later"] == "2027-02-17"
    log = pacebot("audit").stdout
    assert 'fields_set,P1,"arm, dosed, site"' in log
    assert "placebo" not in (log + result.output).lower()
    pacebot("set", "P1", "dosed=")
    assert by_visit(world)["later"] == "waiting"


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["P1", "arm=drugs"], "one of drug, placebo"),
        (["P1", "dosed=03/04/2027"], "year-month-day"),
        (["P1", "dose=2027-01-01"], 'Did you mean "dosed"'),
        (["P1", "north"], "FIELD=VALUE"),
        (["P1"], "FIELD=VALUE"),
        (["P9", "site=x"], "neither joined nor been invited"),
    ],
)
def test_a_mistake_sets_nothing(pacebot, study, world, words, advice):
    assert advice in pacebot("set", *words, fails=True).stderr
    assert fields(world) == {"P1": (None, None, None)}


def test_fields_can_be_set_before_joining(pacebot, study, world):
    (study / "people.csv").write_text("Record ID;Site;Name\nP2;north;Invented name\n")
    invited = pacebot("invite", "--from", "people.csv", "--bot", "invented_bot")
    assert 'does not declare them: "Name"' in invited.stderr
    (study / "arms.csv").write_text("participant,arm,site\nP1,drug,south\nP2,placebo,\n")
    pacebot("set", "--from", "arms.csv")
    world.phone(2).join(energy=None, link=invited.stdout.split()[-1])
    assert fields(world) == {"P1": ("drug", "south", None), "P2": ("placebo", "north", None)}


@pytest.mark.parametrize(("row", "advice"), [("P9,drug", '"P9"'), ("P2,pill", "row 3, arm")])
def test_a_file_is_taken_whole_or_not_at_all(pacebot, study, world, row, advice):
    world.invite("P2")
    (study / "arms.csv").write_text(f"participant,arm\nP1,drug\n{row}\n")
    assert advice in pacebot("set", "--from", "arms.csv", fails=True).stderr
    assert fields(world) == {"P1": (None, None, None)}


def test_only_an_unblinded_export_shows_a_blinded_field(pacebot, study, world):
    pacebot("set", "P1", "arm=placebo", "site==north")
    assert "is blinded" in pacebot("status", "--by", "arm", fails=True).stderr
    (study / "study.toml").write_text(protocol(*SCHEDULE).replace(", blinded = true", ""))
    pacebot("export", "--out", "out")
    assert not any("placebo" in each.read_text() for each in (study / "out").iterdir())
    pacebot("export", "--out", "out", "--unblind")
    for name in ("participants", "visits", "analysis"):
        row = next(csv.DictReader((study / "out" / f"{name}.csv").read_text().splitlines()))
        assert (row["arm"], row["site"]) == ("placebo", "'=north")
    assert "csv, unblinded" in pacebot("audit").stdout


def test_status_counts_against_all_who_were_due(pacebot, study, world):
    for number in (2, 3):
        world.phone(number).join(energy=None, link=world.invite(f"P{number}"))
        pacebot("set", f"P{number}", "site=north")
    world.phone(3).send("/leave")
    world.phone(3).tap("Stop")
    world.wait(days=29)
    answer(world.phone(1), "Often", "Often")
    answer(world.phone(2), "Skip", "Skip", "Finish")
    month = json.loads(pacebot("status", "--json").stdout)["visits"][1]
    assert {key: value for key, value in month.items() if value} == {
        "instrument": "short", "visit": "month_1",
        "due": 3, "complete": 2, "scorable": 1, "after_withdrawal": 1,
    }  # fmt: skip
    lines = [line.split() for line in pacebot("status", "--by", "site").stdout.splitlines()]
    assert [line[:5] for line in lines if "north" in line] == [
        ["baseline", "north", "2", "0", "0"],
        ["month_1", "north", "2", "1", "0"],
    ]


def test_check_says_what_an_edit_changes_and_for_whom(pacebot, study, world):
    world.phone(2).join(energy=None, link=world.invite("P2"))
    pacebot("set", "P2", "dosed=2027-01-24")
    assert "amends" not in pacebot("check").stdout
    (study / "study.toml").write_text(protocol(*SCHEDULE) + 'closes_after = "3 days"\n')
    said = pacebot("check").stdout
    assert "short, later at 1 week from dosed: closes_after: not set becomes 3 days" in said
    assert "change for 1 of 2 people" in said
    assert "amendment" not in pacebot("audit").stdout
    world.restart()
    assert "closes_after: not set becomes 3 days" in pacebot("audit").stdout


def test_status_names_those_who_wait_for_approval(pacebot, study, world):
    screening = '[screening]\ninstrument = "intake"\napprove = "staff"'
    world.restart(protocol(*SCHEDULE, settings=screening))
    answer(world.phone(2).join(energy=None, link=world.invite("P2")), "Often", "Often")
    assert "`pacebot set`: P2" in pacebot("status").stdout
    pacebot("approve", "P2")
    assert by_visit(world, participant="P2")["baseline"] == "open"
    assert "approval,P2" in pacebot("audit").stdout


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ({}, " Va\N{COMBINING RING ABOVE}ler  nord", "Våler nord"),
        ({"type": "decimal"}, "6.15E+01", 61.5),
        ({"type": "decimal"}, "61,5", 61.5),
        ({"type": "integer"}, "34.0", 34),
        ({"type": "date"}, "2027-3-4 00:00:00", "2027-03-04"),
    ],
)
def test_values_as_spreadsheets_save_them(kind, text, value):
    assert read_field({"x": FieldKind(**kind)}, "x", text) == value


def test_replacing_a_value_is_pointed_out(pacebot, study, world):
    assert "replaced" not in pacebot("set", "P1", "arm=drug", "dosed=2027-01-24").stderr
    said = pacebot("set", "P1", "arm=placebo", "dosed=2027-02-24").stderr
    assert "replaced an earlier value of arm, dosed" in said
    assert "arm (replaced)" in pacebot("audit").stdout
    for arm, is_told in (("drug", False), ("placebo", True)):
        (study / "people.csv").write_text(f"participant,arm\nP2,{arm}\n")
        said = pacebot("invite", "--from", "people.csv", "--bot", "invented_bot").stderr
        assert ("P2: this replaced" in said) == is_told


def test_unblinding_and_closed_enrolment_get_a_warning(pacebot, study, world):
    text = protocol(*SCHEDULE, settings="enrol_until = 2027-01-30").replace(", blinded = true", "")
    (study / "study.toml").write_text(text)
    said = pacebot("check").output
    assert 'this unblinds "arm"' in said
    assert "nobody new can join" in said
    world.restart()
    assert "nobody new can join" in pacebot("invite", "--bot", "invented_bot").stderr
