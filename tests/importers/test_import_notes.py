"""Less common parts of invented forms: each is carried over, or gets a note."""

import pytest

from bot.errors import UserError
from bot.importers.questionnaires.converting import convert, list_forms
from tests.importers.forms import (
    extension,
    fhirpath,
    field,
    from_fhir,
    from_redcap,
    item,
    json_file,
    options,
    questionnaire,
    said,
)

SYSTEM = {
    "resourceType": "CodeSystem",
    "url": "urn:rain",
    "concept": [
        {
            "code": "dry",
            "display": "Dry",
            "designation": [{"language": "nb", "value": "Tørt"}],
            "property": [{"code": "itemWeight", "valueDecimal": 2}],
        }
    ],
}
CALCULATED = "sdc-questionnaire-calculatedExpression"


def value_set(name, **include):
    return {"resourceType": "ValueSet", "id": name, "compose": {"include": [include]}}


def unit(code):
    return extension("questionnaire-unitOption", valueCoding={"code": code})


@pytest.mark.parametrize(
    ("question", "note"),
    [
        (item("x", "time"), "not checked to be a time"),
        (item("x", "quantity"), "it names no unit"),
        (item("x", "quantity", extension=[unit("kg"), unit("g")]), "only the first of its units"),
        (
            item("x", "decimal", extension=[extension("sliderStepValue", valueInteger=5)]),
            "steps of 5",
        ),
        (item("x", "open-choice", answerValueSet="urn:elsewhere"), "the answer is typed, since"),
        (item("x", text="Which? <img src='a.png'>"), "a picture or a recording"),
        (item("x", answerValueSet="#filtered"), "are not listed in the file"),
        (
            item("x", "decimal", extension=[fhirpath(CALCULATED, "A", language="text/cql")]),
            "text/cql",
        ),
    ],
)
def test_what_a_fhir_item_loses_is_noted(tmp_path, question, note):
    filtered = value_set("filtered", system="urn:rain", filter=[{"op": "is-a"}])
    assert note in said(from_fhir(tmp_path, item("a"), question, contained=[filtered]), "x")


def test_a_long_title_and_required_items_are_noted(tmp_path):
    title = "A questionnaire about the weather in the garden"
    form = from_fhir(tmp_path, item("a", required=True), title=title)
    assert form.instrument.title == {"en": title}
    assert "the name is long" in said(form, "")
    assert "required items can be skipped" in said(form, "")


def test_a_value_set_may_include_another_that_includes_a_code_system(tmp_path):
    lists = [SYSTEM, value_set("inner", system="urn:rain"), value_set("outer", valueSet=["#inner"])]
    form = from_fhir(tmp_path, item("a", answerValueSet="#outer"), contained=lists)
    (option,) = form.instrument.item("a").options
    assert (option.code, option.label, option.weight) == ("dry", {"en": "Dry", "nb": "Tørt"}, 2)


def test_the_standard_list_of_yes_and_no_is_known(tmp_path):
    form = from_fhir(
        tmp_path, item("a", answerValueSet="http://terminology.hl7.org/ValueSet/v2-0136")
    )
    assert options(form, "a") == [("Y", "Yes"), ("N", "No")]


def test_a_limit_on_choices_becomes_a_rule(tmp_path):
    most = extension("questionnaire-maxOccurs", valueInteger=2)
    form = from_fhir(tmp_path, item("a", repeats=True, extension=[most]), language="nb")
    assert [rule.check for rule in form.instrument.rules] == ["count(a) <= 2"]
    assert "[[rules]] are in English" in said(form, "")


def test_two_forms_of_one_name_can_both_be_chosen(tmp_path):
    path = json_file(tmp_path, [questionnaire(item("a")), questionnaire(item("b"))])
    assert [form.name for form in list_forms(path)] == ["garden", "garden-2"]


@pytest.mark.parametrize(
    ("text", "cause"), [("{}\n```", "code fence"), ("{// x\n}", "no comments")]
)
def test_pasted_json_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "form.json").write_text(text, encoding="utf-8")
    with pytest.raises(UserError, match=cause):
        convert(tmp_path / "form.json")


@pytest.mark.parametrize(
    ("row", "note"),
    [
        (field("x", "text", validation="zipcode"), '"zipcode" is not checked'),
        (field("x", "text", validation="date_ymd", low="2027-02-30"), "so it is not checked"),
        (field("x", "yesno"), "Translate them to pl"),
        (field("x", "calc", choices="[a] + 1", branching="[a] = 1"), "exported but never shown"),
        (field("x", "calc", choices="datediff('2027-01-01', '2027-01-02', 'h')"), "below days"),
        (field("x", "calc", choices="datediff([a])"), "datediff() that cannot be read"),
    ],
)
def test_what_a_redcap_field_loses_is_noted(tmp_path, row, note):
    assert note in said(from_redcap(tmp_path, field("a"), row, language="pl"), "x")
