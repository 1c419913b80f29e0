"""The same form in every shape of file, and the refusals."""

import json
import re
import zipfile

import openpyxl
import pytest

from bot.errors import UserError
from bot.files import limits
from bot.importers.questionnaires.converting import convert, list_forms
from tests.importers.forms import (
    as_csv,
    dictionary,
    fhirpath,
    field,
    from_fhir,
    from_redcap,
    ids,
    item,
    questionnaire,
    said,
    table,
)

FIELDS = (field("rain", label="Blåbær, i år?"), field("sun", branching="[rain] = '1'"))
HEADER, *ROWS = table(*FIELDS)
API_HEADER = [
    "field_name", "form_name", "section_header", "field_type", "field_label",
    "select_choices_or_calculations", "field_note", "text_validation_type_or_show_slider_number",
    "text_validation_min", "text_validation_max", "identifier", "branching_logic",
    "required_field", "matrix_group_name", "field_annotation",
]  # fmt: skip
SHAPES = {
    "tabs in UTF-16": as_csv([HEADER, *ROWS], "\t").encode("utf-16"),
    "semicolons in cp1252": as_csv([HEADER, *ROWS], ";").encode("cp1252"),
    "title and empty rows": as_csv([["Our form"], [], HEADER, [""] * 9, *ROWS]).encode("utf-8-sig"),
    "two joined": as_csv([HEADER, ROWS[0], HEADER, ROWS[1]]).encode(),
    "from R": as_csv([API_HEADER, *([cell or "NA" for cell in row] for row in ROWS)]).encode(),
    "R's names": as_csv([[re.sub(r"\W", ".", name) for name in HEADER], *ROWS]).encode(),
    "API JSON": json.dumps([dict(zip(API_HEADER, row, strict=True)) for row in ROWS]).encode(),
}


@pytest.fixture
def clean(tmp_path):
    return convert(dictionary(tmp_path, *FIELDS)).toml


@pytest.mark.parametrize("shape", SHAPES)
def test_a_dictionary_as_people_save_it(tmp_path, clean, shape):
    (path := tmp_path / "saved").write_bytes(SHAPES[shape])
    assert convert(path).toml == clean


def test_a_workbook(tmp_path, clean):
    book = openpyxl.Workbook()
    for row in (HEADER, *ROWS):
        book.active.append(row)
    book.save(path := tmp_path / "dictionary.xlsx")
    assert convert(path).toml == clean


def test_na_is_wording_in_a_file_that_r_did_not_write(tmp_path):
    assert from_redcap(tmp_path, field("salt", note="NA")).instrument.items[0].hint == {"en": "NA"}


def test_an_instrument_zip_has_no_record_id_but_may_have_instructions(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "form.zip", "w") as archive:
        archive.writestr("instrument.csv", as_csv(table(field("plot_id", "text"), *FIELDS)))
        archive.writestr("__MACOSX/._instrument.csv", "\0")
        archive.writestr("survey_settings.csv", "title,instructions\nMy plot,<p>Go slowly.</p>\n")
        archive.writestr("attachments/rain/cloud.png", "")
    form = convert(path)
    assert ids(form) == ["plot_id", "rain", "sun"]
    assert form.instrument.name == {"en": "My plot"}
    assert form.instrument.instructions == {"en": "Go slowly."}
    assert said(form, "rain") == "its attached file is left out."


def test_a_questionnaire_in_utf16(tmp_path):
    text = json.dumps(questionnaire(item("rain", text="Blåbær?")), ensure_ascii=False)
    (path := tmp_path / "form.txt").write_text(text, encoding="utf-16")
    assert convert(path).instrument.item("rain").text == {"en": "Blåbær?"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("record_id,age\n1,40\n", "not a REDCap data dictionary"),
        (as_csv([HEADER]), "has no fields"),
        (as_csv([[*HEADER, "field_label"]]), "the same column"),
        ("<Questionnaire/>", "this is XML"),
        ('{"resourceType": "Patient"}', "only Patient"),
        ('{"resourceType":\n“Questionnaire”}', "line 2: curly"),
        ('{"item": [', "ends too soon"),
        ('{"item": [1,]}', "too many"),
        pytest.param('{"a":' * 200_000, "nested too deeply", id="deep"),
        pytest.param('{"a":' + "9" * 5000 + "}", "too many digits", id="long number"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, content, message):
    (path := tmp_path / "saved").write_bytes(content.encode())
    with pytest.raises(UserError, match=f"saved: .*{message}"):
        list_forms(path)


def test_a_file_over_the_limit_is_refused_packed_or_not(tmp_path):
    content = b"a" * (limits.TEXT_BYTES + 1)
    (tmp_path / "big.csv").write_bytes(content)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("instrument.csv", content)
    for name in ("big.csv", "big.zip"):
        with pytest.raises(UserError, match="over the limit"):
            list_forms(tmp_path / name)


def test_limits_on_items_options_and_nesting(tmp_path):
    with pytest.raises(UserError, match="at most 5,000 items"):
        from_redcap(tmp_path, *(field(f"f{n}", "notes") for n in range(limits.ITEMS + 1)))
    choices = "|".join(f"{n}, x" for n in range(limits.OPTIONS + 1))
    with pytest.raises(UserError, match='at most 5,000 options in "rain"'):
        from_redcap(tmp_path, field("rain", choices=choices))
    nested = item("rain")
    for level in range(50):
        nested = item(f"g{level}", "group", item=[nested])
    with pytest.raises(UserError, match="at most 50 levels"):
        from_fhir(tmp_path, nested)


def test_a_group_cannot_multiply_its_text_or_conditions_without_end(tmp_path):
    inside = [item(f"x{n}", "string") for n in range(200)]
    with pytest.raises(UserError, match="characters of wording"):
        from_fhir(tmp_path, item("g", "group", text="word " * 5000, item=inside))
    tests = [{"question": "a", "operator": "=", "answerInteger": n} for n in range(500)]
    with pytest.raises(UserError, match="parts in a form's conditions"):
        from_fhir(tmp_path, item("a", "integer"), item("g", "group", enableWhen=tests, item=inside))


def test_logic_is_counted_while_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr("bot.importers.questionnaires.draft.LOGIC_CHARACTERS_IN_ALL", 100)
    fields = [field(f"f{n}", branching="[f0] = = 1") for n in range(limits.ITEMS + 1)]
    with pytest.raises(UserError, match="5,000 items"):  # Before any logic is read.
        from_redcap(tmp_path, *fields)
    with pytest.raises(UserError, match="characters of logic"):
        from_redcap(tmp_path, *fields[:20])
    long = fhirpath("enableWhenExpression", "1 + " * 30 + "1")
    with pytest.raises(UserError, match="characters of logic"):
        from_fhir(tmp_path, item("rain", extension=[long]))


def test_logic_over_the_limit_costs_only_that_logic(tmp_path):
    deep = "abs(" * 200 + "[rain]" + ")" * 200
    form = from_redcap(tmp_path, field("rain"), field("sun", branching=deep))
    assert ids(form) == ["rain", "sun"]
    assert "at most 150 deep" in said(form, "sun")


def test_a_form_name_is_one_name_however_its_accents_are_stored(tmp_path):
    path = dictionary(tmp_path, field("a", form="g\u00e5"), field("b", form="ga\u030a"))
    assert [each.fields for each in list_forms(path)] == [2]
