"""A manager's chat hears of an alert, also if it could not be reached when that was raised."""

import pytest

from tests.protocol.test_alerts import linked_manager
from tests.support.world import MONTHLY_FUNCAP, study_text

WAITS = "An alert is waiting in the dashboard."


@pytest.fixture
def world(make_world):
    return make_world(study_text(f"[safety]\nalert_staff = true\n{MONTHLY_FUNCAP}"))


def raise_an_alert(world):
    world.phone().join().send("I want to die")
    world.sweep()


def test_a_manager_who_had_blocked_the_bot_is_told_on_return(world):
    manager, _link = linked_manager(world, "nurse", 50)
    manager.block(tell=False)
    raise_an_alert(world)
    manager.block(False)
    assert [each.text for each in manager.messages[1:]] == [WAITS]


def test_a_manager_who_links_later_is_told(world):
    raise_an_alert(world)
    manager, _link = linked_manager(world, "nurse", 50)
    assert [each.text for each in manager.messages[1:]] == [WAITS]


def test_a_participant_who_returns_is_not_told_of_alerts(world):
    raise_an_alert(world)
    world.phone().block()
    world.phone().block(False)
    assert WAITS not in [each.text for each in world.phone().messages]
