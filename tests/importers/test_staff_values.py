"""Invented values that staff give one by one, or in a table of fields."""

from datetime import date

import pytest

from bot.errors import UserError
from bot.files.limits import TEXT_ANSWER_BYTES
from bot.importers.tables.cells import CellReader
from bot.importers.tables.options import TableOptions
from bot.importers.tables.participant_ids import read_roster
from bot.importers.tables.single_answers import read_values
from bot.instruments.model import Instrument, Item
from bot.study.calendar import read_day
from bot.study.fields import FieldKind

TODAY = date(2027, 1, 1)
COMMENT = Item(id="comment", type="text", text={"en": "Anything else?"})
FORM = Instrument(id="f", version="1", name={"en": "F"}, languages=("en",), items=(COMMENT,))


@pytest.mark.parametrize(("text", "stored"), [("NA", "NA"), (".", "."), (" ", None)])
def test_a_single_text_is_stored_as_it_is_given(text, stored):
    assert read_values(FORM, [("comment", text)], TODAY) == {"comment": stored}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([("comment", "bl\udce5")], "comment: character 3 is not UTF-8"),
        ([("comment", "a"), ("Comment", "b")], "comment: it is given twice"),
    ],
)
def test_a_value_that_cannot_be_stored_is_refused(given, cause):
    with pytest.raises(UserError, match=cause):
        read_values(FORM, given, TODAY)


def test_a_text_too_long_to_export_is_refused():
    longest = "a" * TEXT_ANSWER_BYTES
    assert CellReader(COMMENT, TODAY).read(longest) == longest
    with pytest.raises(UserError, match="too long"):
        CellReader(COMMENT, TODAY).read(longest[1:] + "å")
    with pytest.raises(UserError, match="comment: the text is too long, at 90,000"):
        read_values(FORM, [("comment", "a" * 90_000)], TODAY)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("2569-03-15", "Buddhist era"), ("1405-05-12", "Solar Hijri"), ("2227-01-05", "not a likely")],
)
def test_a_day_in_an_option_needs_a_gregorian_year(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_day(text)


@pytest.mark.parametrize(
    ("cell", "advice"), [("soon", ""), ("45991", " If it is a spreadsheet's number for a day")]
)
def test_a_cell_that_is_not_a_date_is_told_how_to_write_one(cell, advice):
    with pytest.raises(UserError, match=rf"Write a date \(year-month-day\)\.{advice}"):
        CellReader(Item(id="since", type="date", text={}), TODAY).read(cell)


def test_a_study_file_may_still_look_far_ahead():
    assert read_day("2199-12-31") == date(2199, 12, 31)


def test_a_table_of_fields_reads_numbers_and_years_as_one_of_answers_does(tmp_path):
    def read(row):
        (path := tmp_path / "t.csv").write_text(f"id,dose,dosed\n{row}\n", encoding="utf-8")
        kinds = {"dose": FieldKind(type="decimal"), "dosed": FieldKind(type="date")}
        return read_roster(path, None, TableOptions(), kinds, TODAY).fields

    assert read("P1,٢٫٥,２０２７／１／５") == {"P1": {"dose": 2.5, "dosed": "2027-01-05"}}
    with pytest.raises(UserError, match="Buddhist era"):
        read("P1,2,2569-03-15")
