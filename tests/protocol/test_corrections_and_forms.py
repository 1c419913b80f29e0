import json
from datetime import date

import pytest

from bot.errors import UserError
from bot.exporters import tables
from bot.protocol.staff.actions import Withdraw
from bot.protocol.staff.corrections import Correct
from bot.protocol.staff.entered_forms import EnterForm
from bot.storage.queries.aggregates import effort
from bot.storage.queries.export_rows import Slice
from bot.storage.turns import alerts
from tests.exporters.reading import exported, read_csv
from tests.support.invented import EVERY_TYPE, short_form
from tests.support.protocols import answer, by_visit, entry, protocol, set_fields, table

FORMS = {"short": short_form(items=3), "mixed": EVERY_TYPE}
ALL = {"q1": 1, "q2": 1, "q3": 1}


@pytest.fixture
def start(make_world):
    def started(*entries, settings=""):
        world = make_world(protocol(*entries or [entry()], settings=settings), instruments=FORMS)
        return world, world.phone().join(link=world.invite("P1"))

    return started


def enter(world, values=ALL, visit="baseline", day=date(2027, 1, 31), source="paper", name="short"):
    form = (world.study.instruments[name], visit, day, values, source, "Too ill for the phone")
    return world.staff(EnterForm, "P1", *form)


def history(world, *columns):
    rows, _next = tables.page(world.db, tables.HISTORY, world.now, Slice())
    named = (dict(zip(tables.HISTORY.header, row, strict=True)) for row in rows)
    return [tuple(row[name] for name in columns) for row in named]


def total(world):
    return {row["visit"]: row["value"] for row in table(world, "analysis", score="total")}


def test_a_correction_keeps_the_original_and_scores_again(start):
    world, phone = start('[[alerts]]\nid = "low"\nwhen = "short.q2 > 0"\n', entry())
    phone.answer("Never", 3)
    world.wait(days=10)
    for _twice in range(2):
        world.staff(Correct, "P1", 1, {"q1": 0, "q2": 1}, "They rang about a mistake")
    assert history(world, "item", "value", "source", "entered_by", "reason")[1:3] == [
        ("q2", 0, "chat", None, None),
        ("q2", 1, "correction", "command line", "They rang about a mistake"),
    ]
    assert total(world) == {"baseline": 1}
    assert table(world, source="chat", corrected=1, in_window=1, answered_on="2027-01-31")
    assert world.rows("SELECT value, people FROM score_tallies") == [(1, 1)]
    assert len(alerts.waiting(world.db)) == 1
    phone.send("/mydata")
    assert "The study team has corrected an answer in Short" in phone.messages[-3].text
    (attempt,) = json.loads(phone.last.file.content)["as_participant"]["attempts"]
    assert attempt["answers"][-1]["reason"] == "They rang about a mistake"


def test_a_correction_does_not_cost_the_tap_that_races_with_it(start):
    world, phone = start()
    phone.tap("Never")
    world.staff(Correct, "P1", 1, {"q1": 1}, "mistake")
    phone.tap("Never")
    assert world.answers() == {"q1": 1, "q2": 0}
    with pytest.raises(UserError, match="still answering"):
        world.staff(Correct, "P1", 1, {"q3": 1}, "too soon")
    phone.tap("Never")
    assert total(world) == {"baseline": 1}


def test_a_correction_follows_the_branching(start):
    world, phone = start(entry(instrument="mixed"))
    phone.tap("No")
    world.wait(days=20)
    with pytest.raises(UserError, match="kinds: other answers hide this"):
        world.staff(Correct, "P1", 1, {"kinds": ["cat"]}, "mistake")
    assert "brings out kinds" in world.staff(Correct, "P1", 1, {"pet": 1}, "mistake")[1]


def test_an_entered_form_ends_the_asking(start):
    world, phone = start()
    question = phone.card
    assert enter(world) == ["Entered short baseline for P1: complete."]
    phone.tap("Never", on=question)
    assert any("has entered the answers to Short" in each.text for each in phone.messages)
    assert table(world, source="paper", corrected=0, in_window=1, scorable=1)
    assert set(history(world, "value", "source", "card")) == {(1, "paper", None)}
    assert effort(world.db, "short", "1").people == 0
    world.wait(days=20)
    assert phone.reminders == []
    with pytest.raises(UserError, match="already has answers to q1, q2, q3"):
        enter(world)


def test_the_rest_of_a_form_can_be_taken_by_phone(start):
    world, phone = start()
    phone.tap("Never")
    world.wait(days=20)
    with pytest.raises(UserError, match="already has answers to q1"):
        enter(world)
    said = enter(world, {"q2": 1, "q3": 1}, day=date(2027, 2, 19), source="phone")
    assert said == ["Entered short baseline for P1: complete, outside its window."]
    assert table(world, source="mixed", in_window=0, answered_on="2027-02-19")
    assert total(world) == {"baseline": 2}


def test_a_gap_is_a_skip_and_a_blank_end_is_not_reached(start):
    world, _phone = start()
    assert enter(world, {"q2": 1})[0].endswith("partial.")
    assert world.answers() == {"q1": None, "q2": 1}


def test_an_old_form_takes_its_place_in_time(start):
    later = entry('at = { extra = "6 weeks" }', 'only_if = "short.q1 = 0"', instrument="mixed")
    world, phone = start(entry(), later)
    world.wait(days=29)
    answer(phone, "Never", "Never", "Never")
    enter(world)
    assert [row["change"] for row in table(world, "analysis", score="total")] == [0, -3]
    phone.send("/results")
    assert "3 lower" in phone.last.text.replace(".0", "")
    world.wait(days=14)
    assert by_visit(world)["extra"] == "open"


def test_a_visit_that_was_over_before_its_date_was_set(start):
    dosed = entry('from = "dosed"', 'at = { day1 = "1 day", year1 = "1 year" }')
    world, _phone = start(dosed, entry('every = "once"', instrument="mixed"))
    with pytest.raises(UserError, match="it is waiting"):
        enter(world, visit="day1")
    set_fields(world, dosed="2026-12-01")
    enter(world, visit="day1", day=date(2026, 12, 3))
    assert by_visit(world, instrument="short") == {"day1": "complete", "year1": "upcoming"}
    assert table(world, visit="day1", in_window=1, study_day=-59)


def test_screening_on_paper_starts_the_schedule(start):
    screening = '[screening]\ninstrument = "short"\neligible_if = "short.q1 = 1"\n'
    world, _phone = start(screening, entry(instrument="mixed"))
    world.wait(days=20)
    assert "now pass screening" in enter(world, visit="screening")[-1]
    assert by_visit(world) == {"screening": "complete", "baseline": "open"}
    assert "no longer holds" in world.staff(Correct, "P1", 2, {"q1": 0}, "misread")[-1]


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"visit": "basline"}, 'Did you mean "baseline"'),
        ({"visit": "month_1"}, "it is upcoming"),
        ({"day": date(2027, 2, 1)}, "in the future"),
        ({"day": date(2026, 1, 31)}, "long before the visit"),
        ({"values": {}}, "no answer to enter"),
    ],
)
def test_a_form_with_a_mistake_is_not_entered(start, form, message):
    world, _phone = start()
    with pytest.raises(UserError, match=message):
        enter(world, **form)
    assert (world.answers(), world.outcomes("short")) == ({}, ["open"])


def test_nothing_is_entered_from_after_they_left(start):
    world, _phone = start()
    world.staff(Withdraw, "P1")
    world.wait(days=3)
    with pytest.raises(UserError, match="left the study on 2027-01-31"):
        enter(world, day=date(2027, 2, 2))
    enter(world)
    assert by_visit(world) == {"baseline": "complete"}


def test_each_answer_keeps_its_offset(start):
    world, phone = start(entry('every = "3 months"'))
    phone.answer("Never", 3)
    world.wait(days=90)
    answer(phone, "Never")
    assert [each for (each,) in history(world, "utc_offset")] == [60, 60, 60, 120]


def test_redcap_and_fhir_mark_what_staff_entered(start):
    world, _phone = start()
    enter(world)
    world.staff(Correct, "P1", 1, {"q1": 0}, "Misread")
    out = exported(world, "redcap")
    record = read_csv(out / "redcap_records.csv").iloc[-1]
    assert record.iloc[-2:].to_dict() == {"short_source": "paper", "short_corrected": "1"}
    assert "short_corrected" in (out / "redcap_dictionary.csv").read_text(encoding="utf-8")
    bundle = (exported(world, "fhir") / "fhir_bundle.json").read_text(encoding="utf-8")
    for mark in ('"status":"amended"', '"valueCode":"paper"', '"valueString":"Misread"'):
        assert mark in bundle
