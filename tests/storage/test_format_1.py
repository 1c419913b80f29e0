"""What format 1 stored opens whole in this version."""

import csv
import json
import shutil
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest

from bot.exporters.export import export
from bot.storage.database.opening import open_database
from bot.storage.research import staff
from tests.support.protocols import by_visit
from tests.support.world import KEY, World

STORED = Path(__file__).with_name("format_1")
HANDED_OUT = json.loads((STORED / "in_chats.json").read_text())
NOW = datetime.fromisoformat(HANDED_OUT["now"])


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "study", tmp_path / "study")


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_it_exports_unchanged(folder, tmp_path):
    with closing(open_database(folder, KEY)) as db:
        export(db, folder, tmp_path / "out", "csv", history=True, actor="test", now=NOW)
    expected = sorted((STORED / "export").glob("*.csv"))
    assert len(expected) == 10
    for path in expected:
        then, now = read(path), read(tmp_path / "out" / path.name)
        # A later version may add columns at the end, and so rows to the codebook.
        assert list(now[0])[: len(then[0])] == list(then[0])
        if path.name == "codebook.csv":
            known = {(row["table"], row["variable"]) for row in then}
            now = [row for row in now if (row["table"], row["variable"]) in known]
        assert [{name: row[name] for name in then[0]} for row in now] == then, path.name


def test_the_study_goes_on_with_what_was_handed_out(folder):
    with closing(World(folder, (folder / "study.toml").read_text(), NOW)) as world:
        patient, carer = world.phone(101), world.phone(102)
        assert ["Chart" in each.labels for each in carer.messages] == [False, True, False, False]
        patient.tap_data(HANDED_OUT["question_button"], HANDED_OUT["question_message"])
        assert "4 of 27" in patient.card.text
        patient.tap_data(HANDED_OUT["chart_button"], HANDED_OUT["summary_message"])
        assert patient.last.file.kind == "photo"
        world.phone(107).join(link=HANDED_OUT["unused_link"])
        assert world.rows("SELECT count(*) FROM participants WHERE code = 'invented-6'") == [(1,)]
        assert staff.with_secret(world.db, HANDED_OUT["staff_secret"]).role == "manager"


def test_stored_waves_get_the_visits_that_their_dates_imply(tmp_path):
    folder = shutil.copytree(STORED.with_name("format_1_amended"), tmp_path / "study")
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
