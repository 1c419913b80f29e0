"""What format 2 stored opens whole in this version."""

import pytest

from bot.storage.staff import members
from tests.storage.released import Released


@pytest.fixture
def released(tmp_path):
    return Released("format_2", tmp_path)


def test_it_exports_unchanged(released):
    released.assert_exports_unchanged(files=14, unblind=True)


def test_the_trial_goes_on_with_what_was_handed_out(released):
    given = released.handed_out
    with released.started() as world:
        first, second, carer = (world.phone(chat) for chat in (101, 102, 201))
        assert "/privacy" in carer.messages[0].text
        first.tap_data(given["question_button"], given["question_message"])
        assert "5 of 27" in first.card.text
        second.tap_data(given["adaptive_button"], given["adaptive_message"])
        assert "4 of up to 12" in second.card.text
        second.tap_data(given["chart_button"], given["summary_message"])
        assert second.last.file.kind == "photo"
        second.tap_data(given["change_button"], given["summary_message"])
        assert "Concentration" in second.card.labels
        world.phone(109).join(link=given["unused_link"])
        assert world.rows("SELECT count(*) FROM participants WHERE code = 'invented-9'") == [(1,)]
        member = members.with_secret(world.db, given["staff_secret"])
        assert (member.role, member.site) == ("manager", "north")
        world.wait(days=1)
        assert sum("The parcel is on its way." in each.text for each in first.messages) == 1
        assert world.phone(104).messages == []  # Staff have paused their reminders.
        waiting = "SELECT alert, erased_code FROM alerts WHERE acknowledged_at IS NULL ORDER BY id"
        assert world.rows(waiting) == [("erased", "invented-6"), ("distress", None)]
