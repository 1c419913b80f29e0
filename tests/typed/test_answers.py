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
        (COUNTS, "7", "en", Understood(3)),
        (COUNTS, "1", "en", Ambiguous((2, 1))),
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
        (DATE, "May 2020", "en", Refused("not_a_date")),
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
