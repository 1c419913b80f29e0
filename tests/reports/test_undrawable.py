"""Wording that the font cannot draw. All of it is invented."""

import pytest

from bot.i18n import translator
from bot.reports.chart import chart
from bot.reports.trend import trend
from bot.reports.undrawable import drawing_warnings
from tests.reports.samples import doctor_pdf, history, instrument, invented_score
from tests.support.invented import short_form
from tests.support.world import schedule_of, study_text


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("כאב", "reversed"),
        ("ألم", "reversed"),
        ("疼痛", "boxes"),
        ("दर्द", "boxes"),
        ("Боль, πόνος", ""),
    ],
)
def test_wording_that_cannot_be_drawn_is_warned_of(make_world, name, fault):
    form = short_form(first=f"{name}?").replace('"Total"', f'"{name}"')
    world = make_world(study_text(schedule_of("short", "funcap27")), instruments={"short": form})
    warnings = list(drawing_warnings(world.study))
    assert len(warnings) == bool(fault)
    assert all(
        fault in each and "of short" in each and "in score total, item q1." in each
        for each in warnings
    )


@pytest.mark.parametrize("draw", [chart, trend, doctor_pdf])
def test_control_characters_and_loose_accents_leave_no_trace(draw):
    def drawn(name):
        form = instrument(invented_score("walk", name), name={"en": name}, source=name)
        return draw(history(form, 2), translator("en")).content

    assert drawn("Ga\u030a\x00 \x1bu\u202et\x7f") == drawn("Gå ut")
