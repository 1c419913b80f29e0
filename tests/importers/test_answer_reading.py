"""A table of invented answers, read whole as for entering it into a study."""

from datetime import date

import pytest

from bot.errors import UserError
from bot.importers.tables.options import TableOptions
from bot.importers.tables.reading import open_answers
from bot.instruments.model import Instrument, Item, Option

BOXES = tuple(Option(code=code, label={"en": text}) for code, text in ((1, "Chills"), (2, "Cramp")))
FORM = Instrument(
    id="form",
    version="1",
    name={"en": "Invented"},
    languages=("en",),
    items=(
        Item(id="n", type="integer", text={"en": "How many?"}),
        Item(id="m", type="multi", text={"en": "Which?"}, options=BOXES, show_if="n > 0"),
        Item(id="date", type="date", text={"en": "Since when?"}),
    ),
)
HEADER = "participant,date,n,m___1,m___2,date_item\n"


@pytest.fixture
def read(tmp_path):
    def run(content, refused=None, **options):
        (path := tmp_path / "t.csv").write_text(content)
        rows, today = [], date(2026, 1, 1)
        with open_answers(
            path, FORM, TableOptions(**options), today, texts=["participant"], dates=["date"]
        ) as table:
            for row in table:
                rows.append(row[:4])
                if row.texts["participant"] == refused:
                    table.refuse(row.number, "Nobody has this id.")
        return rows

    return run


def test_rows_come_with_their_other_columns(read):
    content = HEADER.replace("participant", "who") + "A,03/04/2020,1,0,0,\nB,25/11/2021,0,0,0,\n"
    assert read(content, renames=(("who", "participant"),)) == [
        (2, {"n": 1, "m": []}, {"participant": "A"}, {"date": date(2020, 4, 3)}),
        (3, {"n": 0}, {"participant": "B"}, {"date": date(2021, 11, 25)}),
    ]


def test_every_problem_is_in_one_error(read):
    with pytest.raises(UserError) as error:
        read(HEADER + "A,soon,1,0,0,\nB,,a few,0,0,\nC,,1,0,0,\nD,,1\n", refused="C")
    places = [line.split(": ")[1] for line in str(error.value).splitlines()]
    assert places == ["row 2, column date", "row 3, column n", "row 4", "row 5"]


@pytest.mark.parametrize(
    ("gone", "cause"),
    [
        ("participant", 'no column "participant"'),
        ("m___2", "for m___2"),
        ("date_i", "for date_item"),
    ],
)
def test_every_item_and_named_column_is_needed(read, gone, cause):
    with pytest.raises(UserError, match=cause):
        read(HEADER.replace(gone, "other"))
