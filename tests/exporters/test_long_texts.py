"""No one cell stops an export. An earlier version let in texts of any length."""

import io
import json

import pandas as pd
import pytest

from bot.exporters.columns import CUT_MARK
from tests.exporters.garden import answer_all, join, store_answer
from tests.exporters.reading import exported, needs_pspp, read_csv, read_spss

LONG = "Blåbær 🌱 " * 10_000


@pytest.fixture
def phone(empty_garden):
    answer_all(phone := join(empty_garden, "a"))
    store_answer(empty_garden, "story", LONG)
    return phone


def in_workbook(world):
    return pd.read_excel(exported(world, "xlsx") / "export.xlsx", "wide_garden").story[0]


def test_xlsx_cuts_it_and_says_where_the_whole_text_is(phone, caplog):
    story = in_workbook(phone.world)
    assert story.endswith(CUT_MARK)
    assert LONG.startswith(story.removesuffix(CUT_MARK))
    assert 32_766 <= len(story.encode("utf-16-le")) / 2 <= 32_767
    assert "sheet answers: row 8: the text in value was cut" in caplog.text
    assert "sheet wide_garden: row 2: the text in story was cut" in caplog.text
    assert read_csv(exported(phone.world) / "wide_garden.csv").story[0] == LONG


@pytest.mark.parametrize(
    ("text", "is_whole"), [("x" * 32_767, True), ("🌱" * 16_384, False)], ids=["letters", "emoji"]
)
def test_an_emoji_takes_two_places_in_a_cell(phone, caplog, text, is_whole):
    store_answer(phone.world, "story", text)
    assert (in_workbook(phone.world) == text, "was cut" not in caplog.text) == (is_whole, is_whole)


@needs_pspp
def test_spss_cuts_it_between_characters(phone, caplog):
    story = read_spss(exported(phone.world, "spss") / "wide_garden.sav").story[0].rstrip()
    assert story.endswith(CUT_MARK)
    assert LONG.startswith(story.removesuffix(CUT_MARK))
    assert 32_764 <= len(story.encode()) <= 32_767
    assert "answers.sav: row 7: the text in value_text was cut" in caplog.text


def test_stata_keeps_it_whole_also_after_a_nul(phone):
    store_answer(phone.world, "story", f"\0{LONG}")
    assert pd.read_stata(exported(phone.world, "stata") / "wide_garden.dta").story[0] == LONG


def test_a_persons_own_workbook_points_to_their_json_file(phone):
    phone.send("/mydata")
    book, data = (each.file for each in phone.messages[-2:])
    last = pd.read_excel(io.BytesIO(book.content)).iloc[-1]
    assert last.Answer.endswith("…")
    assert LONG.startswith(last.Answer[:-1])
    assert f"The whole text is in {data.name}." in last.Note
    assert json.dumps(LONG, ensure_ascii=False) in data.content.decode()
