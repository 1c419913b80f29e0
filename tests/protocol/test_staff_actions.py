from contextlib import closing
from datetime import timedelta

import pytest

from bot.errors import UserError
from bot.operations.turns import take_staff_action
from bot.protocol.staff.actions import EraseCarer, Withdraw
from bot.storage.database.opening import open_database
from bot.storage.turns.definitions import adopted_study
from bot.storage.turns.states import enrolled_id
from tests.storage.released import Released
from tests.support.invented import short_form
from tests.support.world import KEY, MONTHLY_FUNCAP, schedule_of, study_text


def test_a_withdrawal_in_downtime_meets_the_deadlines_that_a_tap_would(world):
    world.phone().join(link=world.invite("P1")).answer("3", 4)
    world.now += timedelta(days=30)
    world.staff(Withdraw, "P1")
    assert world.outcomes() == ["partial", "withdrawn"]
    assert world.rows("SELECT status, due_at FROM participants") == [("withdrawn", None)]
    assert world.rows("SELECT * FROM outbox") == []


@pytest.mark.parametrize("edit", ["title = ", study_text(schedule_of("coop") + 'every = "1 day"')])
def test_an_action_goes_by_the_study_that_the_bot_runs(world, edit):
    world.phone().join(link=world.invite("P1"))
    (world.folder / "study.toml").write_text(edit)
    world.now += timedelta(days=30)
    world.staff(Withdraw, "P1")
    assert world.rows("SELECT instrument, count(*) FROM waves") == [("funcap27", 2)]


def test_the_stored_study_is_the_one_that_was_started(make_world):
    once = schedule_of("short") + 'every = "once"\nstart_after = "2 weeks"'
    world = make_world(study_text(MONTHLY_FUNCAP + once), instruments={"short": short_form()})
    for version in ("2", "1"):
        world.restart(instruments={"short": short_form(version=version)})
        assert adopted_study(world.db, world.folder) == world.study


def test_a_refused_action_changes_nothing(world):
    world.phone().join(link=world.invite("P1"))
    world.now += timedelta(days=30)
    with pytest.raises(UserError, match="has no carer"):
        world.staff(EraseCarer, "P1")
    assert world.outcomes() == ["open"]


def test_an_action_on_format_1_keeps_to_its_stored_rhythms(tmp_path):
    released = Released("format_1", tmp_path)
    folder = released.folder
    (folder / "study.toml").write_text(study_text(schedule_of("coop", "funcap27") + "times = 1"))
    with closing(open_database(folder, KEY)) as db:
        (code,) = db.execute("SELECT code FROM participants WHERE status = 'active'").fetchone()
        who = enrolled_id(db, code)
        take_staff_action(db, folder, Withdraw(who, "test"), released.now + timedelta(days=32))
        query = "SELECT instrument, count(*) FROM waves WHERE participant_id = ? GROUP BY 1"
        assert db.execute(query, (who,)).fetchall() == [
            ("funcap27", 3), ("mixed", 3), ("whodas12_proxy", 3),
        ]  # fmt: skip
