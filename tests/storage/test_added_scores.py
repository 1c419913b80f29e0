"""A study that ran PROMIS 6b before it had a T-score. The answers are invented."""

import pytest

from bot.errors import UserError
from bot.instruments.library import Library
from tests.support.world import schedule_of, study_text

SHIPPED = Library().path("promis_pf6b").read_text("utf-8")
WITHOUT_T = SHIPPED[: SHIPPED.rindex("[[scores]]")]


def test_stored_attempts_gain_the_score_under_the_same_version(make_world):
    study = study_text(schedule_of("promis_pf6b"))
    world = make_world(study, instruments={"promis_pf6b": WITHOUT_T})
    phone = world.phone().join()
    for typed in "333333":
        phone.send(typed)
    world.wait(days=29)
    phone.start_sitting()
    phone.send("5")
    world.wait(days=31)
    phone.send("/start")
    phone.start_sitting()
    phone.send("1")

    (world.folder / "instruments" / "promis_pf6b.toml").unlink()
    world.restart()
    world.restart()
    for typed in "11111":
        phone.send(typed)
    query = "SELECT attempt, value FROM scores WHERE score = 't' ORDER BY attempt"
    assert world.rows(query) == [(1, 37.6), (2, None), (3, 21.0)]
    assert "21.0 (16.6 lower)" in phone.last.text
    assert world.rows("SELECT version FROM definitions") == [("1",)]
    assert world.rows("SELECT sum(people) FROM score_tallies WHERE score = 't'") == [(2,)]
    assert world.rows("SELECT detail FROM audit WHERE action = 'amendment'") == [
        ("promis_pf6b: version 1 gains the score t",)
    ]
    with pytest.raises(UserError, match="score t was removed"):
        world.restart(instruments={"promis_pf6b": WITHOUT_T})
