import pytest

from bot.importers.questionnaires.converting import convert, list_forms
from bot.importers.questionnaires.draft import NothingToAskError
from tests.importers.forms import (
    extension,
    from_fhir,
    ids,
    item,
    json_file,
    options,
    questionnaire,
    said,
    scores,
    shown,
)

CROPS = {
    "resourceType": "ValueSet",
    "id": "crops",
    "url": "urn:crops",
    "compose": {"include": [{"system": "urn:c", "concept": [{"code": "1", "display": "Peas"}]}]},
}


def translated(text):
    parts = [{"url": "lang", "valueCode": "nb-NO"}, {"url": "content", "valueString": text}]
    return {"extension": [extension("translation", extension=parts)]}


def control(code):
    return extension("questionnaire-itemControl", valueCodeableConcept={"coding": [{"code": code}]})


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ({"valueCoding": {"code": "LA1-2", "display": "Peas"}}, ("LA1-2", "Peas")),
        ({"valueCoding": {"code": 3}}, (3, "3")),
        ({"valueString": "Peas"}, ("Peas", "Peas")),
        ({"valueInteger": 0}, (0, "0")),
        ({"valueDate": "2024-05-01"}, ("2024-05-01", "2024-05-01")),
        ({"valueTime": "08:00:00"}, ("08:00:00", "08:00:00")),
        (
            {"valueReference": {"reference": "Location/1", "display": "Shed"}},
            ("Location/1", "Shed"),
        ),
    ],
)
def test_options_of_every_value_type(tmp_path, value, expected):
    assert options(from_fhir(tmp_path, item("crop", answerOption=[value])), "crop") == [expected]


def test_types_bounds_and_hints(tmp_path):
    form = from_fhir(
        tmp_path,
        item("a", repeats=True),
        item("b", "boolean"),
        item("c", "date", extension=[extension("minValue", valueDate="2020-01-31")]),
        item(
            "d", "quantity", extension=[extension("questionnaire-unit", valueCoding={"code": "kg"})]
        ),
        item(
            "e",
            "integer",
            extension=[control("slider"), extension("maxValue", valueInteger=10)],
            item=[item("top", "display", text="Soaked", extension=[control("upper")])],
        ),
        item("f", "display"),
        item("g", "text"),
    )
    assert [
        (each.type, each.minimum, each.maximum, each.hint.get("en"))
        for each in form.instrument.items
    ] == [
        ("multi", None, None, None),
        ("choice", None, None, None),
        ("date", "2020-01-31", None, None),
        ("decimal", None, None, "kg"),
        ("integer", 0, 10, "10 = Soaked"),
        ("note", None, None, None),
        ("text", None, None, None),
    ]


def test_groups_and_translations(tmp_path):
    peas = {"valueCoding": {"code": "p", "display": "Peas", "_display": translated("Erter")}}
    crop = item("crop", text="Crop", _text=translated("Avling"), answerOption=[peas])
    lead_in = item("s", "group", text="This year:", _text=translated("I år:"), item=[crop])
    form = from_fhir(
        tmp_path, item("g", "group", text="Beds", item=[lead_in, item("b", "boolean")])
    )
    found = form.instrument.item("crop")
    assert form.instrument.languages == ("en", "nb")
    assert (found.section, found.stem) == ({"en": "Beds"}, {"en": "This year:", "nb": "I år:"})
    assert found.text == {"en": "Crop", "nb": "Avling"}
    assert options(form, "crop") == [("p", "Peas", "Erter")]


def test_weights_on_the_option_the_coding_or_the_code_system(tmp_path):
    weight = {"extension": [extension("itemWeight", valueDecimal=2.5)]}
    system = {"resourceType": "CodeSystem", "url": "urn:c", "concept": [{"code": "1"} | weight]}
    form = from_fhir(
        tmp_path,
        item("a", answerOption=[{"valueString": "x"} | weight]),
        item("b", answerOption=[{"valueCoding": {"code": "x"} | weight}]),
        item("c", answerValueSet="#crops"),
        contained=[CROPS, system],
    )
    assert [each.options[0].weight for each in form.instrument.items] == [2.5, 2.5, 2.5]
    assert scores(form) == {}
    assert "calculates no total" in said(form, "")


def test_an_open_choice_asks_for_the_text_after_other(tmp_path):
    form = from_fhir(tmp_path, item("crop", "open-choice"))
    assert options(form, "crop")[-1] == ("other", "Other")
    assert shown(form, crop="never") == ["crop"]
    assert shown(form, crop="other") == ["crop", "crop_other"]


def test_a_value_set_may_stand_beside_the_form_or_in_another_file(tmp_path):
    form = questionnaire(item("crop", answerValueSet="urn:crops|2.0"))
    entries = [{"resource": each} for each in (form, CROPS, questionnaire(id="shed"))]
    bundle = json_file(tmp_path, {"resourceType": "Bundle", "entry": entries}, "bundle.json")
    assert [each.name for each in list_forms(bundle)] == ["garden", "shed"]
    assert options(convert(bundle, "garden"), "crop") == [(1, "Peas")]

    alone = json_file(tmp_path, form)
    with pytest.raises(NothingToAskError, match=r"crop: left out: .*urn:crops.*--value-sets"):
        convert(alone)
    assert options(convert(alone, value_sets=[bundle]), "crop") == [(1, "Peas")]


@pytest.mark.parametrize(
    ("unaskable", "reason"),
    [
        (item("x", "attachment"), "uploads"),
        (item("x", "reference"), "FHIR server"),
        (item("x", answerOption=[]), "no answer options"),
        (item("x", readOnly=True), "read-only"),
        (item("x", "decimal", text="Total score"), "it is a score"),
        (item("x", extension=[extension("questionnaire-hidden", valueBoolean=True)]), "hidden"),
    ],
)
def test_what_cannot_be_asked_is_listed(tmp_path, unaskable, reason):
    form = from_fhir(tmp_path, unaskable, item("rain"))
    assert ids(form) == ["rain"]
    assert reason in said(form, "x")


def test_what_has_no_effect_is_listed_above_its_item(tmp_path):
    more = {"maxLength": 5, "repeats": True, "initial": [{}], "extension": [extension("sparkle")]}
    form = from_fhir(tmp_path, item("/1.2", "string", **more))
    comments = form.toml.partition('# From "/1.2".')[2].partition("[[items]]")[0]
    assert ids(form) == ["q1_2"]
    for word in ("maxLength", "one answer", "initial answer", "sparkle"):
        assert word in comments


def test_a_prefix_names_its_subject(tmp_path):
    pad = item("a", "boolean", prefix="Heat pad", text="Any use?", _text=translated("Nyttig?"))
    form = from_fhir(
        tmp_path,
        pad | {"_prefix": translated("Varmepute")},
        item("g", "group", prefix="Ear plugs", text="", item=[item("b", prefix="2.", text="Use?")]),
    )
    first, second = form.instrument.items
    assert first.text == {"en": "Heat pad: Any use?", "nb": "Varmepute: Nyttig?"}
    assert (second.section, second.text) == ({"en": "Ear plugs"}, {"en": "Use?"})


def test_repeated_questions_name_what_they_are_inside(tmp_path):
    def aid(link):
        return item(link, "boolean", item=[item(f"{link}_use", "boolean", text="Any use?")])

    def side(link):
        times = [item(link + each, "group", text=each, item=[aid(link + each)]) for each in "xy"]
        return item(link, "group", text=link.title(), item=times)

    found = from_fhir(tmp_path, side("arm"), side("leg")).instrument.item("legx_use")
    assert (found.section, found.stem) == ({"en": "Leg · x"}, {"en": "About legx?"})


@pytest.mark.parametrize(
    ("coding", "language", "unit"),
    [
        ({"code": "[in_i]"}, "en", "inches"),
        ({"code": "[in_i]", "display": "[in_i]"}, "nb", "tommer"),
        ({"code": "h"}, "zz", "hours"),
        ({"code": "[lb_av]", "display": "lbs"}, "en", "lbs"),
        ({"code": "{drinks}/wk"}, "en", "drinks/week"),
        ({"code": "mm[Hg]"}, "en", "mmHg"),
        ({"code": "[drp]"}, "en", "[drp]"),
    ],
)
def test_a_unit_is_declared_in_words(tmp_path, coding, language, unit):
    size = item("a", "decimal", extension=[extension("questionnaire-unit", valueCoding=coding)])
    form = from_fhir(tmp_path, size, language=language)
    assert form.instrument.item("a").unit == {language: unit}
    assert ("Write it in words" in said(form, "a")) == ("[" in unit)


def test_an_item_inside_a_question_needs_its_answer(tmp_path):
    skipped = {"question": "aids", "operator": "exists", "answerBoolean": False}
    inner = [item("years", "integer"), item("why", "string", enableWhen=[skipped])]
    form = from_fhir(tmp_path, item("aids", repeats=True, item=inner))
    assert shown(form, aids=[]) == shown(form, aids=None) == ["aids", "why"]
    assert shown(form, aids=["often"]) == ["aids", "years"]


@pytest.mark.parametrize("weight", ["n/a", "2,5", None])
def test_a_weight_that_is_no_number_is_listed(tmp_path, weight):
    rain = item("rain")
    rain["answerOption"][1]["extension"][0]["valueDecimal"] = weight
    assert 'of the option "sometimes" is not a number' in said(from_fhir(tmp_path, rain), "rain")
