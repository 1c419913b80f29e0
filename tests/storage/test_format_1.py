"""What format 1 stored opens whole in this version."""

import shutil
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest

from bot.storage.staff import members
from tests.storage.released import Released
from tests.support.protocols import by_visit
from tests.support.world import World


@pytest.fixture
def released(tmp_path):
    return Released("format_1", tmp_path)


def test_it_exports_unchanged(released):
    released.assert_exports_unchanged(files=10)


def test_the_study_goes_on_with_what_was_handed_out(released):
    handed_out = released.handed_out
    with released.started() as world:
        patient, carer = world.phone(101), world.phone(102)
        assert ["Chart" in each.labels for each in carer.messages] == [False, True, False, False]
        patient.tap_data(handed_out["question_button"], handed_out["question_message"])
        assert "4 of 27" in patient.card.text
        patient.tap_data(handed_out["chart_button"], handed_out["summary_message"])
        assert patient.last.file.kind == "photo"
        world.phone(107).join(link=handed_out["unused_link"])
        assert world.rows("SELECT count(*) FROM participants WHERE code = 'invented-6'") == [(1,)]
        assert members.with_secret(world.db, handed_out["staff_secret"]).role == "manager"


def test_an_attempt_under_way_is_finished_from_its_old_button(released):
    tap = released.handed_out["question_button"], released.handed_out["question_message"]
    theirs = "participant_id = 279817099625903 AND attempt = 4"
    with released.started() as world:
        answers = f"SELECT item, value, revision FROM answers WHERE {theirs} ORDER BY answered_at"
        before, patient = world.rows(answers), world.phone(101)
        patient.tap_data(*tap)
        patient.tap_data(*tap)
        while " of 27" in patient.card.text or "Continue" in patient.card.labels:
            patient.tap("Continue" if "Continue" in patient.card.labels else "3")
        after = world.rows(answers)
        assert (len(before), len(after), after[:3]) == (2, 27, [*before, ("a3", "6", 0)])
        first_domain = sum(int(value) for _item, value, _revision in after[:3]) / 3
        scores = dict(world.rows(f"SELECT score, value FROM scores WHERE {theirs}"))
        assert (scores["a"], scores["h"]) == (pytest.approx(first_domain), 3)
        wave = f"SELECT visit, outcome, scorable FROM waves WHERE {theirs}"
        assert world.rows(wave) == [("month_1", "complete", 1)]
        assert any("Compared with 31 January 2027" in each.text for each in patient.messages)


def test_stored_waves_get_the_visits_that_their_dates_imply(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_1_amended"), tmp_path / "study")
    stopped_at = datetime.fromisoformat("2027-08-03T14:05Z")
    with closing(World(folder, (folder / "study.toml").read_text(), stopped_at)) as world:
        world.wait(days=60)
        returned, steady = (
            by_visit(world, "wave", participant=code, instrument="promis_pf4a")
            for code in ("invented-1", "invented-2")
        )
        assert steady == {"baseline": 1, **{f"month_{n}": n + 1 for n in (1, 2, 3, 4)},
                          "month_6": 6, "month_8": 7}  # fmt: skip
        assert returned == {"baseline": 1, "month_2": None, "month_3": 2, "month_4": 3,
                            "month_6": 4, "month_8": 5}  # fmt: skip
        scorable = by_visit(world, "scorable", participant="invented-1", outcome="complete")
        assert scorable == {"baseline": 1, "month_3": 0}
        assert by_visit(world, instrument="coop")["month_3"] == "not_asked"
        assert world.rows("SELECT DISTINCT visit FROM score_tallies") == [("baseline",)]
        assert world.rows("SELECT 1 FROM audit WHERE action = 'amendment'") == []
