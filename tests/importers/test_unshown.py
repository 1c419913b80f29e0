"""Every piece of wording reaches a card or the notes, and the check of that can fail."""

import re

import pytest

from tests.importers.forms import extension, field, from_fhir, from_redcap, item, said
from tests.samples.source_words import missing_wording

PLANTS = "Amber Birch Cedar Daisy Elder Fern Gorse Hazel Ivy Juniper Kale Larch"


def redcap(folder):
    form = from_redcap(
        folder,
        field("intro", "descriptive", header="Amber", label="Birch", note="Cedar"),
        field("rain", header="Daisy", label="Elder <a mile or >2", tags="Fern @HIDECHOICE=9",
              choices="1, Gorse | 2, Hazel | 9, Ivy"),
        field("photo", "file", label="Juniper"),
        field("total", "calc", choices="[rain]", label="Kale", note="Larch"),
        field("again", label="Kale again"),
    )  # fmt: skip
    return folder / "dictionary.csv", form


def fhir(folder):
    hint = item("help", "display", text="Cedar")
    short = extension("shortText", valueString="Daisy")
    form = from_fhir(
        folder,
        item("empty", "group", text="Birch", item=[item("x", "attachment", item=[hint])]),
        item("rain", prefix="Elder", text="Fern", extension=[short],
             answerOption=[{"valueString": "Gorse"}, {"valueCoding": {"display": "Hazel"}}]),
        item("secret", "string", text="Ivy", readOnly=True),
        item("kind", "string", text="Juniper", initial=[{"valueString": "Kale"}]),
        description="Amber",
        purpose="Larch",
    )  # fmt: skip
    return folder / "form.json", form


@pytest.mark.parametrize("source", [redcap, fhir])
def test_no_piece_is_missing_until_it_is_dropped(tmp_path, source):
    path, form = source(tmp_path)
    assert missing_wording(path, "garden", form.toml) == []
    for word in PLANTS.split():
        missing = missing_wording(path, "garden", re.sub(word, "x", form.toml))
        assert missing
        assert all(word in piece for _, piece in missing)


def test_the_same_words_on_another_card_do_not_count(tmp_path):
    path, form = redcap(tmp_path)
    unnamed = form.toml.replace('name = "Kale"', 'name = "x"')
    assert missing_wording(path, "garden", unnamed) == [("total", "Kale")]


def test_wording_lost_from_a_field_that_stays_is_a_note(tmp_path):
    assert 'on no card: "Ivy / Fern"' in said(redcap(tmp_path)[1], "rain")


def test_what_describes_a_picture_is_quoted(tmp_path):
    form = from_redcap(tmp_path, field("rain", label='Which? <img src="a" alt="A wet path">'))
    assert 'on no card: "A wet path"' in said(form, "rain")
