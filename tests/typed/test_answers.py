from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.instruments.library import Library
from bot.instruments.model import Item, Option
from bot.typed.answers import Ambiguous, Refused, Understood, option_numbers, read_typed

TODAY = date(2026, 6, 1)


def item(kind, labels=(), **fields):
    options = tuple(Option(code=code, label={"en": label}) for code, label in dict(labels).items())
    return Item(id="x", type=kind, text={"en": "How many days?"}, options=options, **fields)


FUNCAP = Library().get("funcap27").items[0]
COUNTS = item("choice", {1: "0", 2: "1", 3: "7"})
OUTINGS = item("choice", {1: "0 days", 2: "1 day", 3: "2 days", 4: "3 or more days"})
HOURS = item("choice", {1: "Under 2 hours", 2: "2-4 hours", 3: "More than 4 hours"})
OFTEN = item("choice", {1: "Never", 2: "Once", 3: "Twice", 4: "More often"})
ANCHORED = item("choice", {0: "0 - none", 1: "Mild", 2: "Moderate", 3: "3 - severe"})
KEYED = item("choice", {1: "2 days, and that was quite enough for me", 2: "More"})
PAIN = item("multi", {1: "No", 2: "Pain", 3: "Cats"})
SEVERAL = item("multi", {"r": "Red, dark", "g": "Green", "b": "Blue"})
DAYS = item("integer", minimum=0, maximum=30)
WHOLE, DECIMAL, DATE, TEXT = map(item, ("integer", "decimal", "date", "text"))


@pytest.mark.parametrize(
    ("asked", "text", "language", "expected"),
    [
        (FUNCAP, " 0. ", "en", Understood(0)),
        (FUNCAP, "unproblematic -does not  affect other activities.", "en", Understood(6)),
        (FUNCAP, "jeg kan ikke gjøre dette", "en", Understood(0)),
        (FUNCAP, "0 I cannot do this", "en", Understood(0)),
        (FUNCAP, "7", "en", Refused("not_an_option")),
        (FUNCAP, "I can do little else", "en", Refused("not_an_option")),
        (FUNCAP, "Three.", "en", Understood(3)),
        (FUNCAP, "fem", "nb", Understood(5)),
        (FUNCAP, "fem", "en", Understood(5)),
        (FUNCAP, "null", "nb", Understood(0)),
        (FUNCAP, "to", "nb", Understood(2)),
        (FUNCAP, "to", "en", Refused("not_an_option")),
        (FUNCAP, "seven", "en", Refused("not_an_option")),
        (FUNCAP, "three I think", "en", Refused("not_an_option")),
        (OUTINGS, "two", "en", Understood(3)),
        (COUNTS, "seven", "en", Understood(3)),
        (item("choice", {1: "Yes", 0: "No"}), "one", "en", Refused("not_an_option")),
        (item("choice", {1: "None", 2: "One", 3: "Two"}), "two", "en", Understood(3)),
        (DAYS, "zero", "en", Understood(0)),
        (DAYS, "tolv", "nb", Understood(12)),
        (WHOLE, "three", "en", Refused("not_a_number")),
        (COUNTS, "7", "en", Understood(3)),
        (COUNTS, "1", "en", Understood(2)),
        (COUNTS, "2", "en", Refused("not_an_option")),
        (OUTINGS, "2", "en", Understood(3)),
        (OUTINGS, "0", "en", Understood(1)),
        (OUTINGS, "3", "en", Understood(4)),
        (OUTINGS, "6", "en", Ambiguous((4,))),
        (HOURS, "2", "en", Ambiguous((1, 2))),
        (HOURS, "3", "en", Ambiguous((2,))),
        (OFTEN, "2", "en", Ambiguous((3,))),
        (OFTEN, "4", "en", Ambiguous((4,))),
        (ANCHORED, "1", "en", Understood(1)),
        (KEYED, "2", "en", Ambiguous((1, 2))),
        (item("choice", {1: "Yes", 0: "No"}), "0", "en", Understood(0)),
        (item("multi", {1: "0 days", 2: "1 day", 3: "2 days"}), "1 2", "en", Understood([2, 3])),
        (PAIN, "pain cats", "en", Understood([2, 3])),
        (PAIN, "no pain", "en", Refused("not_an_option")),
        (PAIN, "2 cats", "en", Refused("not_an_option")),
        (PAIN, "2+", "en", Refused("not_an_option")),
        (SEVERAL, "3, 1", "en", Understood(["r", "b"])),
        (SEVERAL, "1 og 2 2", "nb", Understood(["r", "g"])),
        (SEVERAL, "red, dark", "en", Understood(["r"])),
        (SEVERAL, "blue; green", "en", Understood(["g", "b"])),
        (SEVERAL, "1 4", "en", Refused("not_an_option")),
        (DAYS, "5 days", "en", Understood(5)),
        (DAYS, "5 dager", "nb", Understood(5)),
        (DAYS, "5.0", "en", Understood(5)),
        (DAYS, "2 weeks", "en", Refused("not_a_number")),
        (DAYS, "2 uker", "nb", Refused("not_a_number")),
        (DAYS, "5-6", "en", Refused("not_a_number")),
        (DAYS, "5 6", "en", Refused("not_a_number")),
        (DAYS, "5 or more", "en", Refused("not_a_number")),
        (DAYS, "nan", "en", Refused("not_a_number")),
        (DAYS, "2,5", "nb", Refused("not_whole")),
        (DAYS, "−1", "en", Refused("out_of_range")),
        (WHOLE, "1 200", "nb", Understood(1200)),
        (WHOLE, "1.200", "nb", Understood(1200)),
        (WHOLE, "9" * 400, "en", Refused("not_a_number")),
        (DECIMAL, "2,5", "en", Understood(2.5)),
        (DECIMAL, "٢٫٥", "en", Understood(2.5)),
        (DECIMAL, "２．５", "en", Understood(2.5)),
        (DECIMAL, "－２，５", "nb", Understood(-2.5)),
        (WHOLE, "١٬٢٠٠", "en", Understood(1200)),
        (WHOLE, "10²", "en", Refused("not_a_number")),
        (DECIMAL, "0,125", "en", Understood(0.125)),
        (DECIMAL, "1.200,5", "nb", Understood(1200.5)),
        (DECIMAL, "1,200", "en", Ambiguous((1200, 1.2))),
        (DECIMAL, "1,200", "nb", Ambiguous((1.2, 1200))),
        (item("decimal", maximum=10), "1,200", "en", Understood(1.2)),
        (DATE, "2020-04-03", "en", Understood("2020-04-03")),
        (DATE, "03/04/2020", "en", Ambiguous(("2020-04-03", "2020-03-04"))),
        (DATE, "03.04.2020", "nb", Understood("2020-04-03")),
        (DATE, "4/13/85", "en", Understood("1985-04-13")),
        (DATE, "3. des. 20", "nb", Understood("2020-12-03")),
        (DATE, "Sept 3rd, 2020", "en", Understood("2020-09-03")),
        (DATE, "1 May 30", "en", Ambiguous(("1930-05-01", "2030-05-01"))),
        (item("date", maximum="2020-03-31"), "3/4/2020", "en", Understood("2020-03-04")),
        (DATE, "31.02.2020", "nb", Refused("not_a_date")),
        (DATE, "15/3/2569", "en", Refused("not_a_date")),
        (DATE, "1405/05/12", "en", Refused("not_a_date")),
        (DATE, "3 May 0202", "en", Refused("not_a_date")),
        (DATE, "２０２０／４／３", "en", Understood("2020-04-03")),
        (DATE, "May 2020", "en", Refused("not_a_date")),
        (DATE, "den 3. mai 2020", "nb", Understood("2020-05-03")),
        (DATE, "3-May-20", "en", Understood("2020-05-03")),
        (DATE, "10-12 May", "en", Refused("not_a_date")),
        (DATE, "May 10-12", "en", Refused("not_a_date")),
        (DATE, "2020-04-03 the", "en", Refused("not_a_date")),
        (TEXT, "\u200b\u2060\u2800", "en", Refused("empty")),
        (TEXT, " A neighbour ", "en", Understood("A neighbour")),
        (TEXT, " \n", "en", Refused("empty")),
        (TEXT, "x" * 4097, "en", Refused("too_long")),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_typed_answers(asked, text, language, expected):
    assert read_typed(asked, text, language, TODAY) == expected


def test_options_are_numbered_by_code_only_when_all_codes_are_small():
    assert option_numbers(FUNCAP) == tuple("0123456")
    assert option_numbers(item("choice", {0: "No", -9: "Unsure"})) == ("1", "2")
    assert option_numbers(SEVERAL) == ("1", "2", "3")


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("0123456789 .,-/'may²٣", max_size=12) | st.text(max_size=8))
def test_any_text_gets_a_reading_that_the_item_allows(text):
    for asked in (SEVERAL, DECIMAL, DATE):
        assert isinstance(read_typed(asked, text, "xx", TODAY), Understood | Ambiguous | Refused)
    for asked, allowed in ((FUNCAP, range(7)), (DAYS, range(31))):
        reading = read_typed(asked, text, "nb", TODAY)
        assert not isinstance(reading, Understood) or reading.value in allowed
