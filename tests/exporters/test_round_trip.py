"""Our REDCap dictionary and FHIR Questionnaires import back as the same forms."""

import json
from itertools import product
from pathlib import Path

import pytest

from bot.importers.questionnaires.converting import convert
from bot.instruments.library import Library
from bot.instruments.model import pick
from bot.instruments.routing import route
from tests.exporters.garden import GARDEN, STUDY
from tests.exporters.reading import exported
from tests.support.world import schedule_of, study_text

FILES = {"redcap": "redcap_dictionary.csv", "fhir": "fhir_bundle.json"}
both_formats = pytest.mark.parametrize("file_format", FILES)

CONDITIONS = [
    "mood = -1", "mood != 0", "0 < mood", "not mood > 0", "mood", "mood = 7",
    "soil = 'clay' or soil = '007'", "soil > 2", "answered(soil)", "soil = ''",
    "has(crops, -9)", "not has(crops, 'kale')", "crops = 2", "crops != 2", "crops",
    "not answered(crops)", "crops > 0",
    "beds > 1", "beds != 2", "not beds <= 2", "area >= 1.5 and area < 3", "beds = area",
    "sown > '2026-01-01'", "story = 'yes'", "story != \"it's\"",
    "mood = 1 and (has(crops, 2) or beds > 1)",
    "(mood = 1 and soil = 3) or not (has(crops, 2) or area < 2)",
    "beds + area > 3", "-beds * 2 < area - 1", "beds ^ 2 = 4", "not beds / area > 1",
    "sum(mood, beds) >= 2", "mean(beds, area) > 1.7", "round(area) = 2", "abs(mood) = 1",
    "if(mood = 1, beds, area) = 2", "count(beds, area, soil) = 2", "size > 3",
    "not mood != 1", "1", "(mood = 1) + (beds > 1) = 2", "weight(size) > 3", "weight(mood) = 1",
    "answered(beds + area)",
]  # fmt: skip
# FHIRPath has nothing for these, or nothing that the importer reads.
REDCAP_ONLY = [
    "count(crops) >= 2", "max(beds, area) = 2", "contains(story, 'es')", "weight(soil) = 3",
    "days_between('2026-01-01', sown) > 0", "exp(mood) > 1", "not answered(size)",
    "weight(crops) < 0",
]  # fmt: skip
POSSIBLE = {
    "mood": [None, -1, 0, 1],
    "soil": [None, "clay", 3],
    "crops": [None, [], [-9], [2, "kale"]],
    "beds": [None, 0, 2],
    "area": [None, 1.5, 2.0],
    "sown": [None, "2026-05-17"],
    "story": [None, "yes"],
}


def there_and_back(world, file_format, name):
    path = exported(world, file_format) / FILES[file_format]
    return world.study.instruments[name], convert(path, name, language="en").instrument


def outline(instrument, languages):
    def wording(text):
        return [pick(text, language) for language in languages]

    return [
        (
            *(item.id, item.type, wording(item.text), wording(item.hint)),
            *(item.minimum, item.maximum, bool(item.show_if)),
            [(option.code, wording(option.label)) for option in item.options],
        )
        for item in instrument.questions
    ]


def asked(instrument, answers):
    return [item.id for item in route(instrument, answers).shown if item.is_question]


def assert_same_items(ours, theirs, file_format):
    languages = ours.languages if file_format == "fhir" else ["en"]
    assert outline(theirs, languages) == outline(ours, languages)


@both_formats
def test_every_item_type_comes_back(empty_garden, file_format):
    ours, theirs = there_and_back(empty_garden, file_format, "garden")
    assert_same_items(ours, theirs, file_format)
    assert [(item.id, item.type) for item in theirs.items][:1] == [("welcome", "note")]
    assert theirs.item("soil").section == {"en": "Outside"}


@both_formats
def test_branching_comes_back_with_the_same_meaning(make_world, file_format):
    conditions = CONDITIONS + (REDCAP_ONLY if file_format == "redcap" else [])
    followers = "".join(
        f'[[items]]\nid = "q{index}"\ntype = "text"\ntext = "More?"\nshow_if = {json.dumps(test)}\n'
        for index, test in enumerate(conditions)
    )
    world = make_world(STUDY, instruments={"garden": GARDEN + followers})
    ours, theirs = there_and_back(world, file_format, "garden")
    differing = set()
    for values in product(*POSSIBLE.values()):
        answers = dict(zip(POSSIBLE, values, strict=True))
        differing |= set(asked(ours, answers)) ^ set(asked(theirs, answers))
    assert {ours.item(name).show_if: theirs.item(name).show_if for name in differing} == {}


@both_formats
@pytest.mark.parametrize("name", Library(Path("no study")).ids())
def test_shipped_instruments_come_back(make_world, file_format, name):
    ours, theirs = there_and_back(make_world(study_text(schedule_of(name))), file_format, name)
    assert_same_items(ours, theirs, file_format)
    first = ours.questions[0]
    for option in first.options:
        assert asked(theirs, {first.id: option.code}) == asked(ours, {first.id: option.code})


def test_a_condition_that_fhir_cannot_state_is_kept_as_text(make_world):
    instrument = GARDEN.replace("mood >= 0", "median(mood, 1) > 0")
    path = exported(make_world(STUDY, instruments={"garden": instrument}), "fhir") / FILES["fhir"]
    assert '"valueString":"median(mood, 1) > 0"' in path.read_text(encoding="utf-8")
    assert convert(path).instrument.item("beds").show_if is None
