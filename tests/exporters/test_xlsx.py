from contextlib import closing
from datetime import datetime

import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from bot.errors import UserError
from bot.exporters import workbook
from bot.exporters.destination import destination
from bot.exporters.source import Source
from tests.exporters.garden import GARDEN, STORY, answer_all, join, store_answer
from tests.exporters.reading import exported
from tests.support.world import schedule_of, study_text


def opened(world, **options):
    return load_workbook(exported(world, "xlsx", **options) / "export.xlsx")


def columns(sheet):
    return {name: list(cells) for name, *cells in sheet.iter_cols(values_only=True)}


def naive(text):
    return datetime.fromisoformat(text)


def test_answers_come_back_with_their_types(garden):
    book = opened(garden, history=True)
    assert book.sheetnames == [
        "participants", "consents", "waves", "answers", "scores", "history_sheet", "wide_garden",
        "visits", "analysis", "field_history", "codebook",
    ]  # fmt: skip
    expected = {
        "participant": ["007", "1e3", "open"],
        "mood": [1, -1, 0],
        "soil": ["007", "3", "clay"],
        "crops____9": [1, 0, None],
        "beds": [-3, None, 0],
        "area": [2.75, None, 0.5],
        "sown": [naive("2026-05-17"), None, None],
        "story": [STORY, "NA", None],
        "size": [-0.25, None, 0.5],
    }
    wide, answers = columns(book["wide_garden"]), columns(book["answers"])
    assert {name: wide[name] for name in expected} == expected
    assert wide["started_at"][0] == naive("2027-01-31T14:00:20")
    assert answers["value"][:7] == [1, "007", "-9|kale", -3, 2.75, "2026-05-17", STORY]


def test_text_stays_text(empty_garden):
    texts = ["=SUM(A1)", "0042", "https://example.org", "<r><t>&</r>", "a\x07b\x1bc", "_x0041_"]
    texts += ["{=A1}", "<b>"]
    for number, text in enumerate(texts):
        answer_all(join(empty_garden, f"p{number}"), text)
    book = opened(empty_garden)
    # The format writes a control character as _x0007_, which openpyxl leaves to its caller.
    assert [unescape(text) for text in columns(book["wide_garden"])["story"]] == texts
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}
    assert not any(cell.hyperlink for cell in cells)


def test_a_reader_that_trusts_a_sheets_stated_size_gets_every_row(garden):
    whole = opened(garden)
    with closing(load_workbook(exported(garden, "xlsx") / "export.xlsx", read_only=True)) as book:
        assert [list(each.values) for each in book] == [list(each.values) for each in whole]


@pytest.mark.parametrize(
    ("stored", "expected"), [("1900-03-01", naive("1900-03-01")), ("1900-02-28", "1900-02-28")]
)
def test_a_date_that_a_spreadsheet_cannot_count_stays_text(empty_garden, stored, expected):
    answer_all(join(empty_garden, "a"))
    store_answer(empty_garden, "sown", stored)
    assert columns(opened(empty_garden)["wide_garden"])["sown"] == [expected]


def test_long_instrument_ids_get_sheets_of_their_own(make_world):
    ids = [f"an_invented_id_of_32_characters{number}" for number in (1, 2)]
    world = make_world(study_text(schedule_of(*ids)), instruments=dict.fromkeys(ids, GARDEN))
    sheets = [name for name in opened(world).sheetnames if name.startswith("wide_an_invented")]
    assert len(sheets) == 2


@pytest.mark.parametrize(
    ("most_rows", "message"),
    [(17, "There are 18 answers, and xlsx holds 17 rows a sheet"), (18, "has too many rows")],
)
def test_too_many_rows_are_refused(garden, tmp_path, most_rows, message):
    source = Source(garden.db, garden.study.file, garden.now)
    with pytest.raises(UserError, match=f"{message}.*Use --format csv"):  # noqa: SIM117
        with destination(tmp_path / "out") as out:
            workbook.write(source, out, most_rows)
    assert list((tmp_path / "out").iterdir()) == []
