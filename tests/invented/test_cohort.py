import json
from datetime import timedelta

import pytest

from bot.errors import UserError
from bot.instruments.library import Library
from bot.invented.cohort import Recipe, fill
from bot.invented.household import code_of, invented_chat_id
from bot.invented.ways_of_life import STEADY
from bot.protocol.records import AIDS
from bot.storage.database.times import to_ms
from bot.storage.turns.states import next_due_at
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.slow import template
from tests.support.world import schedule_of, study_text

TABLES = ("accounts", "participants", "roles", "tracks", "waves", "attempts", "answers", "scores")


def dump(world):
    return {table: world.rows(f"SELECT * FROM {table}") for table in TABLES}


def test_the_engine_finds_nothing_to_change_in_a_cohort(make_world):
    world = make_world(study_text(schedule_of("coop", "whodas12_proxy")))
    world.invent(8)
    before = dump(world)
    assert next_due_at(world.db) > world.now
    world.db.execute("UPDATE participants SET due_at = ? WHERE due_at NOT NULL", [to_ms(world.now)])
    world.sweep()
    assert dump(world) == before


def test_steady_people_finish_every_shipped_instrument_and_every_type_of_item(make_world):
    names = [*Library().ids(), "mixed"]
    world = make_world(study_text(schedule_of(*names)), instruments={"mixed": EVERY_TYPE})
    world.invent(2, days=10, ways=(STEADY,))
    assert world.rows("SELECT outcome, count(*) FROM waves GROUP BY 1") == [
        ("complete", 2 * len(names))
    ]
    assert world.rows("SELECT count(*) FROM answers WHERE value IS NULL") == [(0,)]


def test_copies_are_people_of_their_own_who_can_go_on(world):
    recipe = Recipe(2, world.now - timedelta(days=20), world.now, ways=(STEADY,))
    fill(world.db, world.study, recipe, times=3)
    world.wait(days=19)
    phone = world.phone(invented_chat_id(4))
    phone.tap("Good")
    phone.answer("4", 27)
    assert world.rows(
        """SELECT code FROM participants JOIN waves ON id = participant_id
        WHERE number = 2 AND outcome = 'complete'"""
    ) == [(code_of(4),)]
    assert world.rows("SELECT sum(people) FROM score_tallies WHERE visit = 'baseline'") == [
        (6 * 9,)
    ]
    assert world.rows("PRAGMA foreign_key_check") == []


def test_a_frozen_cohort_is_never_due(world):
    fill(world.db, world.study, Recipe(2, world.now - timedelta(days=9), world.now), frozen=True)
    assert next_due_at(world.db) is None


def test_a_study_with_real_participants_is_refused(world):
    world.phone().join()
    with pytest.raises(UserError, match="has real participants"):
        world.invent(1)


def test_invented_people_use_all_that_a_personal_bot_offers(make_world):
    world = make_world(template("personal"))
    world.invent(10, days=150)
    aids = {each for (row,) in world.rows("SELECT aids FROM attempts") for each in json.loads(row)}
    assert aids == set(AIDS)
    assert {"started", "stopped"} <= {
        event for (event,) in world.rows("SELECT event FROM treatments")
    }
    slowest = "participant_id = (SELECT id FROM participants WHERE code = 'invented-000005')"
    outcomes = {each for (each,) in world.rows(f"SELECT outcome FROM visits WHERE {slowest}")}
    assert {"complete", "still_answering"} <= outcomes


def test_few_invented_people_raise_a_safety_alert(make_world):
    alert = '[[alerts]]\nid = "risk"\nwhen = "mood.q9 > 0"\n'
    world = make_world(
        study_text(schedule_of("mood") + alert), instruments={"mood": short_form("mood", items=9)}
    )
    world.invent(40, days=100)
    ((alerted,),) = world.rows("SELECT count(DISTINCT participant_id) FROM alerts")
    assert 1 <= alerted <= 8
