import pickle

import pytest

from bot.instruments.library import Library
from bot.instruments.routing import broken_rule, route
from bot.instruments.scoring import score

BRANCHING = """
items = [
    { id = "naps", type = "integer", text = "Naps?" },
    { id = "length", type = "integer", text = "Minutes?", show_if = "naps > 0" },
    { id = "why", type = "text", text = "Why?", show_if = "length > 60" },
    { id = "both", type = "text", text = "More?", show_if = "naps = 1 and last = 1" },
    { id = "advice", type = "note", text = "Noted.", show_if = "minutes > 100" },
    { id = "last", type = "integer", text = "Last?" },
]
scores = [{ id = "minutes", formula = "naps * length" }]
rules = [{ check = "minutes <= 1440", message = "A day is shorter." }]
"""


@pytest.mark.parametrize(
    ("answers", "shown", "undecided", "abandoned"),
    [
        ({}, "naps last", "length why both", ""),
        ({"naps": 0}, "naps last", "", ""),
        ({"naps": None}, "naps last", "", ""),
        ({"naps": 1}, "naps length last", "why both", ""),
        ({"naps": 2, "length": 90}, "naps length why advice last", "", ""),
        ({"naps": 0, "length": 90, "why": None}, "naps last", "", "length why"),
    ],
)
def test_route(load, answers, shown, undecided, abandoned):
    found = route(load(BRANCHING), answers)
    assert [item.id for item in found.shown] == shown.split()
    assert found.undecided == set(undecided.split())
    assert found.abandoned == set(abandoned.split())


def test_abandoned_answers_leave_the_scores(load):
    minutes = score(load(BRANCHING), {"naps": 0, "length": 90})["minutes"]
    assert (minutes.value, minutes.items_answered) == (None, 1)


def test_a_rule_waits_for_all_its_items():
    whodas = Library().get("whodas12_proxy")
    assert broken_rule(whodas, {"h2": 20, "h3": 11}, "h3") == whodas.rules[0]
    assert broken_rule(whodas, {"h2": 20, "h3": 11}, "h1") is None
    for answers in ({"h2": 20, "h3": 10}, {"h2": None, "h3": 11}, {"h3": 11}):
        assert broken_rule(whodas, answers, "h3") is None


def test_a_rule_on_a_score_applies_to_the_items_behind_it(load):
    assert broken_rule(load(BRANCHING), {"naps": 9, "length": 200}, "length") is not None


def test_a_used_instrument_can_be_copied_and_pickled(load):
    instrument = load(BRANCHING)
    assert score(instrument, {})
    assert pickle.loads(pickle.dumps(instrument)) == instrument
    changed = instrument.scores[0].model_copy(update={"formula": "naps"})
    copy = instrument.model_copy(update={"scores": (changed,)})
    assert score(copy, {"naps": 3})["minutes"].value == 3
