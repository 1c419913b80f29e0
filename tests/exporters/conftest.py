import pytest

from tests.exporters.garden import GARDEN, STUDY, fill


@pytest.fixture
def empty_garden(make_world):
    return make_world(STUDY, instruments={"garden": GARDEN})


@pytest.fixture
def garden(empty_garden):
    return fill(empty_garden)
