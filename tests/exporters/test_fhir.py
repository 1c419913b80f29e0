"""The Bundle, read by fhir.resources."""

import json
import re
from decimal import Decimal

import pytest
from fhir.resources.R4B.bundle import Bundle

from bot.instruments.library import Library
from tests.exporters.garden import TAPPED, answer_all, join, store_answer
from tests.exporters.reading import exported
from tests.support.world import schedule_of, study_text


def read_bundle(world):
    text = (exported(world, "fhir") / "fhir_bundle.json").read_text(encoding="utf-8")
    resources = {entry.fullUrl: entry.resource for entry in Bundle.model_validate_json(text).entry}
    # Rules that the library does not check.
    assert len(resources) == len(json.loads(text)["entry"])
    assert set(re.findall(r'"reference":"([^"]*)"', text)) <= resources.keys()
    assert not re.search(r'":(\[\]|\{\}|""|null)', text)
    assert all(re.fullmatch(r"[A-Za-z0-9.-]{1,64}", each.id) for each in resources.values())
    return resources


def of_type(resources, name):
    return [each for each in resources.values() if type(each).__name__ == name]


def paths(parent, above=()):
    for item in parent.item or ():
        yield (*above, item.linkId), item
        yield from paths(item, (*above, item.linkId))


def value_of(item):
    if any(each.url.endswith("data-absent-reason") for each in item.extension):
        return None
    values = []
    for answer in item.answer or ():
        (value,) = answer.model_dump().values()
        values.append(value["code"] if isinstance(value, dict) else str(value))
    return values


def test_responses_give_back_the_answers(garden):
    resources = read_bundle(garden)
    found = {
        resources[response.subject.reference].identifier[0].value: {
            item.linkId: value_of(item) for _, item in paths(response) if not item.item
        }
        for response in of_type(resources, "QuestionnaireResponse")
    }
    assert found == {
        code: {
            item: None
            if value is None
            else list(map(str, value if type(value) is list else [value]))
            for item, value in answers.items()
        }
        for code, answers in TAPPED.items()
    }


def test_a_response_nests_as_the_questionnaire_that_it_names(garden):
    resources = read_bundle(garden)
    (form,) = of_type(resources, "Questionnaire")
    responses = of_type(resources, "QuestionnaireResponse")
    assert [each.status for each in responses] == ["completed", "completed", "in-progress"]
    for response in responses:
        assert response.questionnaire == f"{form.url}|{form.version}"
        assert dict(paths(response)).keys() <= dict(paths(form)).keys()


def test_a_missing_score_has_a_reason_and_no_value(garden):
    observations = of_type(read_bundle(garden), "Observation")
    assert [
        (each.status, each.valueQuantity and each.valueQuantity.value, bool(each.dataAbsentReason))
        for each in observations
        if each.code.coding[0].code == "size"
    ] == [
        ("final", Decimal("-0.25"), False),
        ("final", None, True),
        ("preliminary", Decimal("0.5"), False),
    ]


def test_source_and_author_tell_self_helper_and_proxy_apart(make_world):
    world = make_world(study_text(schedule_of("promis_pf4a")))
    join(world, "a").tap("Unable")
    for chat_id, (code, whose) in enumerate({"b": "Theirs", "c": "My own"}.items(), start=2):
        carer = world.phone(chat_id).join(None, world.invite(code, "carer"))
        carer.tap("Good", whose, "Unable")
    resources = read_bundle(world)
    assert [
        [type(resources[who.reference]).__name__ for who in (each.source, each.author)]
        for each in of_type(resources, "QuestionnaireResponse")
    ] == [["Patient", "Patient"], ["Patient", "RelatedPerson"], ["RelatedPerson", "RelatedPerson"]]


def test_every_shipped_instrument_is_a_valid_questionnaire(make_world, tmp_path):
    shipped = Library(tmp_path).ids()
    resources = read_bundle(make_world(study_text(schedule_of(*shipped))))
    assert [each.id for each in resources.values()] == [name.replace("_", "-") for name in shipped]


def test_ids_stay_the_same_from_export_to_export(garden):
    before = read_bundle(garden).keys()
    garden.wait(days=20)
    assert read_bundle(garden).keys() == before


@pytest.mark.parametrize(("text", "kept"), [("a\x07b\x1b\n\tc", ["ab\n\tc"]), ("\x07", [])])
def test_control_characters_are_left_out(empty_garden, text, kept):
    answer_all(join(empty_garden, "a"))
    store_answer(empty_garden, "story", text)
    (response,) = of_type(read_bundle(empty_garden), "QuestionnaireResponse")
    assert value_of(response.item[-1]) == kept
