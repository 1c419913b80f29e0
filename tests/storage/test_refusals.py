"""Mistakes get a message that names the cause."""

import pytest

from bot.errors import UserError
from bot.operations.restoring import restore
from bot.protocol.staff.actions import Erase
from bot.storage.database import trouble_file
from bot.storage.database.key import find_key
from bot.storage.staff import members, staff_chats
from tests.support.world import KEY


def test_a_missing_backup_is_named(tmp_path):
    with pytest.raises(UserError, match=r"typo\.db: there is no such backup"):
        restore(tmp_path, tmp_path / "typo.db", [KEY], None, replace=True)


def test_a_key_that_was_cut_short_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits[1:])
    with pytest.raises(UserError, match="PACEBOT_KEY: a key is exactly 64 hex digits"):
        find_key(tmp_path)


@pytest.mark.parametrize(("role", "words"), [("viewer", "Only managers"), ("manager", "has run")])
def test_a_staff_link_needs_a_manager_and_a_bot_that_has_run(world, role, words):
    members.add(world.db, "M", role, "test", world.now)
    with pytest.raises(UserError, match=words):
        staff_chats.new_link(world.db, members.called(world.db, "M"), "test", world.now)


def test_an_action_on_someone_who_was_just_erased_is_refused(world):
    world.phone().join()
    ((who,),) = world.rows("SELECT id FROM participants")
    world.staff(Erase, world.code())
    with pytest.raises(UserError, match="has just been erased"):
        world.turns.act(world.db, Erase(who, "test"), world.now)


def test_an_empty_trouble_file_means_a_full_disk(world):
    (world.folder / "data" / "troubles.json").touch()
    assert "free space" in trouble_file.read(world.folder)["database"]
