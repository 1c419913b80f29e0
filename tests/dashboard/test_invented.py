from datetime import timedelta

import pytest

from bot.errors import UserError
from bot.instruments.library import Library
from bot.storage.database.times import to_ms
from bot.storage.invented.cohort import fill
from bot.storage.invented.recipe import Recipe, chat_id_of, code_of
from bot.storage.turns.states import next_due_at
from tests.support.world import schedule_of, study_text

TABLES = ("accounts", "participants", "roles", "tracks", "waves", "attempts", "answers", "scores")
MIXED_RHYTHMS = (
    schedule_of("funcap27", "whodas12_proxy")
    + '[[schedule]]\ninstrument = "coop"\nevery = "2 weeks"\nstart_after = "3 days"\ntimes = 3\n'
)


def dump(world):
    return {table: world.rows(f"SELECT * FROM {table}") for table in TABLES}


def test_a_mixed_cohort_has_every_outcome_and_the_engine_finds_nothing_to_mend(make_world):
    world = make_world(study_text(MIXED_RHYTHMS))
    fill(world.db, world.study, Recipe(80, waves=4), world.now)
    before = dump(world)

    assert {outcome for (outcome,) in world.rows("SELECT outcome FROM waves")} == {
        "open", "complete", "partial", "missed", "resting", "unreachable", "no_carer", "withdrawn",
    }  # fmt: skip
    assert world.rows("SELECT DISTINCT respondent FROM answers ORDER BY 1") == [
        ("assisted",), ("proxy",), ("self",),
    ]  # fmt: skip
    assert world.rows("SELECT max(revision), max(value IS NULL) FROM answers") == [(1, 1)]
    assert world.rows("SELECT max(answered_at) FROM answers")[0][0] < to_ms(world.now)
    assert next_due_at(world.db) > world.now
    world.db.execute("UPDATE participants SET due_at = ? WHERE due_at NOT NULL", [to_ms(world.now)])
    world.sweep()
    assert dump(world) == before


@pytest.mark.parametrize("every", ["1 month", "1 week", "1 day"])
def test_a_complete_cohort_has_exactly_its_waves(make_world, every):
    world = make_world(study_text(schedule_of("funcap27") + f'every = "{every}"\n'))
    fill(world.db, world.study, Recipe(20, waves=3, turnout="complete"), world.now)

    assert world.rows("SELECT outcome, count(*) FROM waves GROUP BY 1") == [("complete", 60)]
    assert world.rows("SELECT count(*), count(value) FROM answers") == [(60 * 27, 60 * 27)]
    assert world.rows("SELECT count(value) FROM scores") == [(60 * 9,)]


def test_invented_people_are_reminded_at_the_given_moment_and_can_tap(world):
    moment = world.now + timedelta(hours=1)
    ids = fill(world.db, world.study, Recipe(5, 2, "last_open", remind_at=moment), world.now)
    world.wait_until(moment)
    phone = world.phone(chat_id_of(3))
    phone.tap("Good")
    phone.answer("4", 27)

    assert [len(each.reminders) for each in world.phones.values()] == [1] * 5
    assert world.rows(
        """SELECT id, code FROM participants JOIN waves ON id = participant_id
        WHERE number = 2 AND outcome = 'complete'"""
    ) == [(ids[3], code_of(3))]


def test_a_frozen_cohort_is_never_due(world):
    fill(world.db, world.study, Recipe(10, waves=2, frozen=True), world.now)
    assert next_due_at(world.db) is None


def test_the_seed_decides_every_row_for_any_instrument(make_world, tmp_path):
    worlds = [make_world(study_text(schedule_of(*Library(tmp_path).ids()))) for _ in range(3)]
    for world, seed in zip(worlds, (1, 1, 2), strict=True):
        fill(world.db, world.study, Recipe(3, waves=2, seed=seed), world.now)
    assert dump(worlds[0]) == dump(worlds[1]) != dump(worlds[2])


def test_a_study_with_real_participants_is_refused(world):
    world.phone().join()
    with pytest.raises(UserError, match="has real participants"):
        fill(world.db, world.study, Recipe(1), world.now)
