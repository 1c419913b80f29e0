"""Two studies' transactions, loaded into one server, must not replace each other."""

import re
from datetime import timedelta

import pytest

from bot.resources import shipped
from tests.exporters.garden import GARDEN, STUDY, answer_all, join
from tests.exporters.reading import exported
from tests.support.world import START, schedule_of, study_text

OURS = "https://pacebot.invalid/fhir"


@pytest.fixture
def two_studies(make_world):
    def make(study, **instruments):
        return [make_world(study, START + timedelta(hours=n), instruments) for n in (0, 1)]

    return make


def addresses(world):
    """Find where each resource is put, and each name of ours but for the extensions."""
    text = (exported(world, "fhir-transaction") / "fhir_transaction.json").read_text("utf-8")
    names = re.findall(rf'"({OURS}/(?!StructureDefinition)[^"|]*)', text)
    return {*re.findall(r'"method":"PUT","url":"([^"]*)"', text), *names}


def test_studies_with_the_same_ids_share_no_address(two_studies):
    worlds = two_studies(STUDY, garden=GARDEN)
    for world in worlds:
        answer_all(join(world, "001"))
    first, second = map(addresses, worlds)
    assert len(first) == len(second) == 11
    assert first.isdisjoint(second)


def test_addresses_survive_a_new_title_and_a_new_version(garden):
    before = addresses(garden)
    retitled = re.sub("(?m)^title = .*", 'title = "Another"', STUDY)
    garden.restart(retitled, {"garden": GARDEN.replace('"1"', '"2"', 1)}, timedelta(days=1))
    assert before < addresses(garden)


def test_a_shipped_instrument_has_the_same_address_in_every_study(two_studies):
    first, second = map(addresses, two_studies(study_text(schedule_of("coop"))))
    assert first == second
    assert {
        f"{OURS}/Questionnaire/coop",
        "Questionnaire/656ed61f-9aee-5b29-a2c4-5e8cc8fd706a",
    } <= first


def test_a_changed_copy_of_a_shipped_instrument_is_the_studys_own(two_studies):
    copy = (shipped("instruments") / "coop.toml").read_text("utf-8")
    changed = copy.replace("Could not do", "Was unable")
    first, second = map(addresses, two_studies(study_text(schedule_of("coop")), coop=changed))
    assert first.isdisjoint(second)
