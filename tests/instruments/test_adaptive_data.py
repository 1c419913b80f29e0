"""Adaptive forms in the commands, the exports and the dashboard."""

import csv
import io
import re
from statistics import fmean

import pytest

from tests.dashboard.conftest import pacebot, serve
from tests.instruments.calibrated import (
    EXPECTED,
    IDS,
    PATTERNS,
    REFERENCE,
    answer,
    start,
    stored,
    table,
)
from tests.support.world import schedule_of, study_text

__all__ = ["pacebot", "serve"]


@pytest.fixture
def world(make_world):
    """One person has skipped the first item, and finished."""
    world = start(make_world)
    phone = world.phone().join()
    phone.tap("Skip")
    world.asked = ["i29", *answer(phone, PATTERNS["p08"])]
    phone.tap("Finish")
    return world


def printed_rows(result):
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_exports_tell_not_chosen_from_skipped_and_score_to_themselves(world, pacebot, tmp_path):
    out = tmp_path / "out"
    assert pacebot(world, "export", "--out", str(out)).exit_code == 0
    statuses = {row["item"]: row["status"] for row in table("answers", out)}
    assert statuses == dict.fromkeys(world.asked, "answered") | {"i29": "skipped"}
    (wide,) = table("wide_bank", out)
    expected = {"items_asked": "|".join(world.asked), "items_skipped": "i29", "stop_reason": "se"}
    assert list(wide.items())[-7:-4] == list(expected.items())
    assert (float(wide["theta"]), float(wide["theta_se"])) == stored(world)[:2]
    (again,) = printed_rows(pacebot(world, "score", "bank", str(out / "wide_bank.csv")))
    assert (again["t_pattern"], again["t_pattern_se"]) == (wide["t_pattern"], wide["t_pattern_se"])
    assert pacebot(world, "export", "--out", str(out), "--format", "redcap").exit_code == 0
    record = table("redcap_records", out)[-1]
    assert {name: record[f"bank_{name}"] for name in expected} == expected


def test_score_takes_every_answer_and_any_short_form(world, pacebot, tmp_path):
    for row in printed_rows(pacebot(world, "score", "bank", str(REFERENCE / "patterns.csv"))):
        expected = EXPECTED[row["pattern"]]
        assert float(row["theta"]) == pytest.approx(float(expected["full_theta"]), abs=1e-8)
        assert float(row["theta_se"]) == pytest.approx(float(expected["full_se"]), abs=1e-8)
    short = tmp_path / "short.csv"
    short.write_text("i29,i05,i17,i10\n0,0,3,0\n0,0,3,\n", encoding="utf-8")
    result = pacebot(world, "score", "bank", str(short))
    assert [row["theta"][:10] for row in printed_rows(result)] == ["-2.4116029", ""]
    short.write_text("q1,q2\n0,0\n", encoding="utf-8")
    assert "there is no column for i01" in pacebot(world, "score", "bank", str(short)).output


def test_check_simulates_the_form_and_warns_of_an_item_that_may_not_be_asked(make_world, pacebot):
    alert = '[[alerts]]\nid = "one"\nwhen = "bank.i01 = 0 or bank.theta < 0"\n'
    world = start(make_world, study=study_text(schedule_of("bank"), alert))
    text = pacebot(world, "check", "--calendar").output
    assert "bank (version 1): at most 12 questions" in text
    assert re.findall(r"alerts.1..when: bank is adaptive, so (\w+)", text) == ["i01"]
    rows = {int(row[0]): row for row in map(str.split, re.findall(r"(?m)^ +-?\d +\d0 .*", text))}
    assert list(rows) == list(range(-4, 5))
    assert float(rows[-1][2]) < 7 < float(rows[4][2])  # The bank has few items for the able.
    assert float(rows[-1][4]) < 0.3 < float(rows[4][4])
    assert float(rows[-1][5]) == pytest.approx(-1, abs=0.2)


def test_invented_people_answer_as_the_parameters_say(make_world):
    world = start(make_world)
    world.invent(8)
    query = """SELECT value, items_answered FROM scores JOIN attempts USING (participant_id)
        WHERE score = 'theta' AND attempt = number AND status = 'complete'"""
    thetas, lengths = zip(*world.rows(query), strict=True)
    assert -2.5 < fmean(thetas) < -0.5
    assert 4 <= min(lengths) < max(lengths) <= 12


async def test_the_dashboard_shows_what_was_asked(world, serve):
    manager = await (await serve(world)).member()
    page = await manager.get(f"/participants/{world.code()}")
    assert [row[0] for row in page.table("Answers")] == world.asked
    assert page.table("Answers")[0][2] == "Skipped"
    assert f"Not chosen: {', '.join(each for each in IDS if each not in world.asked)}." in page.text
    burden = await manager.get("/burden")
    assert f"a median of {len(world.asked)} questions, of at most 12" in burden.text
    asked = {row[0] for row in burden.table("Where people stop or skip") if row[2] == "1"}
    assert asked == set(world.asked)
