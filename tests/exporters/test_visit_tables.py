"""visits and analysis."""

import pytest

from bot.exporters.export import export
from bot.protocol.staff.entered_forms import EnterForm
from tests.exporters.reading import exported, rows
from tests.support.invented import short_form
from tests.support.protocols import FORMS, answer, by_visit, entry, protocol, set_fields, table
from tests.support.world import study_text


def scores(world):
    rows = table(world, "analysis")
    return {row["visit"]: (row["value"], row["baseline"], row["change"]) for row in rows}


@pytest.fixture
def world(make_world):
    return make_world(protocol(entry("times = 4")), instruments=FORMS)


def test_a_row_of_visits(world):
    phone = world.phone().join(energy=None, link=world.invite("P1"))
    set_fields(world, site="north")
    world.wait(days=30)
    answer(phone, "Often")
    world.wait(days=1)
    answer(phone, "Never")
    assert table(world)[1] == {
        "participant": "P1", "instrument": "short", "visit": "month_1", "wave": 2, "attempt": 1,
        "planned_on": "2027-02-28", "planned_day": 28, "answered_on": "2027-03-03", "study_day": 31,
        "outcome": "complete", "in_window": 1, "scorable": 1, "source": "chat",
        "corrected": 0,
        "site": "north", "dosed": None,
        "carried": 0, "short_cards": 0, "previous_shown": 0, "confirmed": 0,
    }  # fmt: skip
    assert scores(world)["month_1"] == (1, None, None)  # A later visit never stands in.


def test_change_is_from_baseline_and_missing_stays_missing(world):
    phone = world.phone().join(energy=None)
    for labels in (("Often", "Often"), ("Never", "Never"), ("Skip", "Skip", "Finish")):
        answer(phone, *labels)
        world.wait(days=29, hours=12)
    assert scores(world) == {
        "baseline": (2, 2, 0), "month_1": (0, 2, -2),
        "month_2": (None, 2, None), "month_3": (None, 2, None),
    }  # fmt: skip
    assert (by_visit(world)["month_2"], by_visit(world, "scorable")["month_2"]) == ("complete", 0)


def test_an_extra_attempt_that_a_wave_took_over_is_out_of_window(world):
    phone = world.phone().join(energy=None)
    answer(phone, "Often", "Often")
    world.wait(days=26)
    phone.send("/start")
    phone.tap("Answer Short now")
    phone.start_sitting()
    phone.tap("Often")
    world.wait(days=3)
    answer(phone, "Often")
    assert list(by_visit(world, "in_window").values()) == [1, 0, None, None]


def test_screening_with_the_same_instrument_is_no_baseline(make_world):
    text = protocol(entry("times = 1"), settings='[screening]\ninstrument = "short"')
    world = make_world(text, instruments=FORMS)
    phone = world.phone().join(energy=None)
    answer(phone, "Often", "Often")
    answer(phone, "Often", "Never")
    assert scores(world) == {"screening": (2, 1, 1), "baseline": (1, 1, 0)}


def test_a_form_on_paper_took_an_unknown_time_and_not_none(world):
    world.phone().join(energy=None, link=world.invite("P1"))
    form = (world.study.instruments["short"], "baseline", world.now.date(), {"q1": 1, "q2": 0})
    world.staff(EnterForm, "P1", *form, "paper", "Posted")
    assert rows(exported(world) / "wide_short.csv", "source", "active_seconds") == [("paper", "")]


def test_an_item_named_visit_keeps_its_column(make_world, tmp_path):
    form = short_form(items=1).replace("q1", "visit")
    world = make_world(protocol(entry()), instruments={"short": form})
    answer(world.phone().join(energy=None), "Often")
    export(world.db, world.folder, tmp_path / "out", "csv", actor="a", now=world.now)
    header, row = (tmp_path / "out" / "wide_short.csv").read_text().splitlines()
    assert ",visit,total,visit_planned,source,corrected," in header
    assert row.endswith(",1,1.0,baseline,chat,0,0,0,0,0")


def test_a_field_that_is_named_as_a_later_column_keeps_its_name(make_world):
    text = study_text(entry(), '[fields]\nconfirmed = { type = "text" }')
    world = make_world(text, instruments={"short": short_form()})
    world.phone().join()
    set_fields(world, confirmed="by a doctor")
    (row,) = table(world)
    assert (row["confirmed"], row["confirmed_form"]) == ("by a doctor", None)


@pytest.mark.parametrize("file_format", ["csv", "xlsx", "spss", "stata"])
def test_a_value_outlives_a_change_of_its_fields_type(world, tmp_path, file_format):
    world.phone().join(energy=None)
    set_fields(world, site="north", dosed="2027-02-01")
    world.restart(protocol(entry()).replace('site = { type = "text"', 'site = { type = "date"'))
    assert export(world.db, world.folder, tmp_path / "out", file_format, actor="a", now=world.now)
    assert table(world)[0]["site"] == "north"


def test_visits_that_were_over_before_joining_are_not_asked_and_no_baseline(make_world):
    quarters = ('from = "2026-07-31"', 'every = "3 months"')
    further = entry(*quarters, 'only_if = "short.q1 = 1"', instrument="other")
    world = make_world(protocol(entry(*quarters), further), instruments=FORMS)
    answer(world.phone().join(energy=None), "Often", "Often")
    assert [row["outcome"] for row in table(world)] == [
        "not_asked", "not_asked", "complete", "not_asked", "not_asked", "not_applicable",
    ]  # fmt: skip
    assert [row["change"] for row in table(world, "analysis", instrument="short")] == [
        None,
        None,
        0,
    ]
