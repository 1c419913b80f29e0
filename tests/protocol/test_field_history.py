"""The history of fields. All people here are invented."""

import json
from contextlib import closing

import pytest

from bot.protocol.staff.actions import Erase, SetFields
from bot.storage.database.backups import write_backup
from bot.storage.database.connection import DatabaseError, connect
from bot.storage.database.opening import open_database
from bot.storage.staff import sites
from bot.storage.turns import field_history, invitations
from bot.storage.turns.states import enrolled_id
from tests.storage.released import Released
from tests.support.protocols import FORMS, entry, protocol
from tests.support.world import KEY

ALL = ("arm", "site", "dosed")


@pytest.fixture
def world(make_world):
    world = make_world(protocol(entry()), instruments=FORMS)
    world.phone().join(link=world.invite("P1"))
    return world


def history(db, code="P1"):
    return field_history.of_participant(db, enrolled_id(db, code), ALL)


def values(db, code="P1"):
    return [each[:3] for each in history(db, code)]


def test_each_change_is_added_with_who_made_it_when_and_why(world):
    world.staff(SetFields, "P1", {"site": "north", "arm": "drug"})
    world.wait(days=1)
    world.staff(SetFields, "P1", {"site": "south", "arm": "drug"}, "They have moved")
    world.staff(SetFields, "P1", {"arm": None})
    assert values(world.db) == [
        ("arm", "", "drug"),
        ("site", "", "north"),
        ("site", "north", "south"),
        ("arm", "drug", ""),
    ]
    assert history(world.db)[2][3:] == ("command line", world.now, "They have moved")


def test_the_fields_of_an_invitation_begin_the_history(world):
    link = world.invite("P2")
    invitations.set_fields(world.db, "P2", {"site": "north"})
    world.phone(2).join(link=link)
    assert values(world.db, "P2") == [("site", "", "north")]


@pytest.mark.parametrize(
    "sql", ["DELETE FROM field_changes", "UPDATE field_changes SET field = ''"]
)
def test_only_an_erasure_removes_the_history(world, sql):
    world.staff(SetFields, "P1", {"site": "north"})
    with pytest.raises(DatabaseError, match="append-only"):
        world.db.execute(sql)
    world.staff(Erase, "P1")
    assert world.rows("SELECT * FROM field_changes") == []


def test_another_site_cannot_read_the_history(world):
    world.staff(SetFields, "P1", {"site": "north"})
    assert len(world.rows("SELECT * FROM field_changes")) == 1
    sites.limit_to(world.db, "south")
    assert world.rows("SELECT * FROM field_changes") == []


def test_the_person_gets_their_history_without_blinded_fields(world):
    world.staff(SetFields, "P1", {"arm": "placebo", "site": "north"}, "Drew placebo")
    world.phone().send("/mydata")
    files = [each.file for each in world.phone().messages if each.file]
    (content,) = [each.content for each in files if each.name.endswith(".json")]
    changes = json.loads(content)["as_participant"]["field_changes"]
    assert [(each["field"], each["new_value"]) for each in changes] == [("site", "north")]
    assert b"placebo" not in content


def test_a_restore_keeps_later_changes_and_adds_its_own(world, tmp_path):
    world.staff(SetFields, "P1", {"site": "north"})
    write_backup(world.db, tmp_path / "backup.db", KEY)
    world.wait(days=1)
    world.staff(SetFields, "P1", {"site": "south"})
    with closing(connect(tmp_path / "backup.db", KEY)) as backup:
        field_history.keep_through_restore(backup, world.db, "restore", world.now)
        assert [each[1:4] for each in history(backup)] == [
            ("", "north", "command line"),
            ("north", "south", "command line"),
            ("south", "north", "restore"),
        ]


def test_a_study_of_format_2_gets_what_can_be_known(tmp_path):
    folder = Released("format_2", tmp_path).folder
    with closing(connect(folder / "data" / "pacebot.db", KEY)) as db:
        db.execute(
            """INSERT INTO audit (at, actor, action, participant_id, detail)
            SELECT 1, 'staff:a', 'fields_set', id, 'dosed (replaced), site (replaced)'
            FROM participants WHERE code = 'invented-1'"""
        )
    with closing(open_database(folder, KEY)) as db:
        assert values(db, "invented-1") == [
            ("arm", "", "placebo"),
            ("site", "", None),
            ("dosed", "", None),
            ("dosed", None, "2027-02-01"),
            ("site", None, "north"),
        ]
        assert history(db, "invented-1")[-1].changed_by == "staff:a"
        for code, fields in db.execute("SELECT code, fields FROM participants").fetchall():
            assert {name: new for name, _old, new in values(db, code)} == json.loads(fields)
