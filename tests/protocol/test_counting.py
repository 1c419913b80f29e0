"""The setting `counts`, which says whether `times` counts visits or waves."""

import pytest

from bot.errors import UserError
from bot.protocol.staff.actions import Withdraw
from bot.storage.queries.amendment_preview import preview
from bot.study.loader import load_study
from tests.support.protocols import FORMS, entry, protocol


@pytest.mark.parametrize(
    ("lines", "waves"),
    [
        ([], 3),
        (['from = "joining"'], 2),
        (['closes_after = "10 days"'], 2),
        (['counts = "visits"'], 2),
        (['counts = "waves"', 'from = "joining"', 'closes_after = "10 days"'], 3),
    ],
)
def test_time_away_moves_the_end_only_where_waves_are_counted(make_world, lines, waves):
    world = make_world(protocol(entry("times = 3", *lines)), instruments=FORMS)
    phone = world.phone().join(link=world.invite("P1"))
    world.staff(Withdraw, "P1")
    world.wait(days=50)
    phone.send("/start")
    phone.tap("I agree")
    world.wait(days=200)
    assert len(world.outcomes("short")) == waves


@pytest.mark.parametrize(
    ("edited", "is_reported"),
    [
        ([entry("times = 3", 'from = "joining"')], True),
        ([entry("times = 3"), entry('at = { late = "1 year" }')], True),
        ([entry("times = 3", 'counts = "waves"', 'from = "joining"')], False),
    ],
)
def test_an_edit_that_changes_what_is_counted_is_reported(make_world, edited, is_reported):
    world = make_world(protocol(entry("times = 3")), instruments=FORMS)
    (world.folder / "study.toml").write_text(protocol(*edited))
    found = preview(world.db, load_study(world.folder), world.now)
    if is_reported:
        assert "short, every 1 month, 3 times: counts: waves becomes visits" in found.changes
    else:
        assert found is None


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([entry('counts = "waves"', 'from = "dosed"')], "an entry from joining"),
        ([entry('counts = "waves"'), entry('at = { late = "1 year" }')], "short has more"),
        ([entry('counts = "days"')], "waves"),
    ],
)
def test_waves_cannot_be_counted_everywhere(make_world, entries, message):
    with pytest.raises(UserError, match=message):
        make_world(protocol(*entries), instruments=FORMS)
