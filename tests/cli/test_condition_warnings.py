"""What `check` says of conditions that cannot do what they were meant to."""

import pytest

from tests.support.invented import EVERY_TYPE
from tests.support.protocols import entry, protocol


@pytest.fixture
def check(pacebot, tmp_path):
    def run(*lines, settings="", form=EVERY_TYPE):
        (tmp_path / "instruments").mkdir(exist_ok=True)
        (tmp_path / "instruments/mixed.toml").write_text(form)
        entries = entry(instrument="mixed"), entry(*lines, instrument="funcap27")
        (tmp_path / "study.toml").write_text(protocol(*entries, settings=settings))
        return pacebot("check", "--study", tmp_path).stdout

    return run


def alert(when):
    return f'[[alerts]]\nid = "mine"\nwhen = "{when}"'


@pytest.mark.parametrize(
    "when",
    [
        "mixed.pet > 1",
        "mixed.walks = 6",
        "mixed.weight < 0",
        "mixed.weight > 65 and mixed.weight < 18",
        "mixed.pet = 0 and mixed.pet = 1",
        "mixed.pet + mixed.walks > 6",
        "has(mixed.kinds, 'horse')",
        "count(mixed.kinds) > 3",
        "mixed.moved > '2027-01-01' and mixed.moved < '2026-01-01'",
        "mixed.busy > 6",
        "funcap27.total > 6",
        "mixed.pet = ''",
        "mixed.pet = 1 and site = 'north' and site = 'south'",
    ],
)
def test_an_alert_that_can_never_fire_is_warned_of(check, when):
    said = check(settings=alert(when))
    assert 'alerts[1].when ("mine") can never be true, so the alert can never fire.' in said


@pytest.mark.parametrize(
    "when",
    [
        "mixed.pet >= 1",
        "mixed.weight > 17.5 and mixed.weight < 17.6",
        "mixed.weight >= 5000",
        "mixed.kinds = 'cat' and mixed.kinds = 'dog'",
        "mixed.busy = 6",
        "funcap27.total < 0.1",
        "mixed.pet = 1 and mixed.walks = ''",
        "contains(mixed.remark, 'help')",
        "days_between(mixed.moved, dosed) > 30",
    ],
)
def test_an_alert_that_can_fire_is_left_alone(check, when):
    assert "never" not in check(settings=alert(when))


def test_a_part_that_is_never_true_is_named_with_the_codes(check):
    said = check(settings=alert("mixed.walks = 0 or mixed.pet > 1"))
    assert '"mixed.pet > 1" can never be true. The codes of mixed.pet are 1, 0.' in said


def test_screening_visits_and_branching_are_checked_too(check):
    screening = '[screening]\ninstrument = "promis_pf4a"\neligible_if = "promis_pf4a.t > 200"'
    form = EVERY_TYPE.replace('show_if = "pet = 1"', 'show_if = "pet = 2"', 1)
    said = check('only_if = "mixed.walks > 5"', settings=screening, form=form)
    assert "screening.eligible_if can never be true, so nobody can pass" in said
    assert "schedule[2].only_if can never be true, so it is never asked. mixed.walks is at" in said
    assert 'mixed: show_if of "kinds" can never be true' in said


@pytest.mark.parametrize(
    ("only_if", "is_noted"),
    [
        ("site != 'south'", True),
        ("mixed.walks > 1 and not (mixed.pet = 0)", True),
        ("site != 'south' and answered(site)", False),
        ("mixed.pet = 1 or mixed.walks > 1", False),
    ],
)
def test_a_visit_that_a_blank_would_open_is_noted(check, only_if, is_noted):
    assert ("only_if also holds while" in check(f'only_if = "{only_if}"')) == is_noted
