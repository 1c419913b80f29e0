"""Button data that no card offered: a modified app can send anything."""

import pytest

from bot.conversation.buttons import Verb, button
from tests.support.invented import EVERY_TYPE
from tests.support.world import schedule_of, study_text

TYPED_TO_REACH = {
    "pet": [],
    "kinds": ["Yes"],
    "walks": ["Yes", "Cat"],
    "weight": ["Yes", "Cat", "2"],
    "moved": ["Yes", "Cat", "2", "300"],
}


@pytest.mark.parametrize(
    ("item", "verb", "rest"),
    [
        ("pet", Verb.CHOOSE, [2]),
        ("pet", Verb.CHOOSE, [-1]),
        ("pet", Verb.ENTER, ["1"]),
        ("pet", Verb.TICK, [0, 1]),
        ("pet", Verb.SAVE_DRAFT, []),
        ("pet", Verb.KEEP, []),
        ("kinds", Verb.CHOOSE, [0]),
        ("kinds", Verb.TICK, [3, 1]),
        ("walks", Verb.ENTER, ["6"]),
        ("walks", Verb.ENTER, ["1.5"]),
        ("weight", Verb.ENTER, ["nan"]),
        ("moved", Verb.ENTER, ["2027-02-30"]),
    ],
)
def test_a_value_that_the_item_does_not_take_is_not_stored(make_world, item, verb, rest):
    world, phone, place = at_item(make_world, item)
    before = world.answers()
    phone.tap_data(button("", verb, *place, *rest).data, phone.card.id)
    assert world.answers() == before
    assert place_on(phone) == place


def test_a_tap_for_another_item_of_the_same_step_is_not_stored(make_world):
    world, phone, (*step, position) = at_item(make_world, "pet")
    phone.tap_data(button("", Verb.CHOOSE, *step, position + 1, 0).data, phone.card.id)
    assert world.answers() == {}


def test_finish_does_not_close_a_form_that_has_questions_left(make_world):
    world, phone, (*step, _position) = at_item(make_world, "kinds")
    phone.tap_data(button("", Verb.FINISH, *step).data, phone.card.id)
    assert world.rows("SELECT status FROM attempts") == [("open",)]


def test_an_unknown_time_zone_is_not_set(world):
    phone = world.phone().join()
    phone.tap_data(button("", Verb.CONFIRM_ZONE, "Mars/Olympus").data, phone.card.id)
    assert world.rows("SELECT timezone FROM accounts") == [("Europe/Oslo",)]


def at_item(make_world, item):
    world = make_world(study_text(schedule_of("mixed")), instruments={"mixed": EVERY_TYPE})
    phone = world.phone().join()
    for text in TYPED_TO_REACH[item]:
        phone.send(text)
    assert len(world.answers()) == len(TYPED_TO_REACH[item])
    return world, phone, place_on(phone)


def place_on(phone):
    """Give the participant, attempt, step and position that the card's buttons name."""
    return [int(each) for each in phone.card.data("Skip").split("|")[2:]]
