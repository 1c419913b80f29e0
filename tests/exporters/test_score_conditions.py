"""A condition on a score is exported as its formula, and must keep its meaning."""

from itertools import product

import pytest

from bot.exporters.conditions import spelled_out
from bot.instruments.expressions import names, render
from tests.exporters.garden import GARDEN, STUDY
from tests.exporters.test_round_trip import POSSIBLE, asked

ITEMS = ("mood", "soil", "beds", "area")


@pytest.mark.parametrize(
    "score",
    [
        'formula = "sum(mood, beds, area)"\nmax_missing = 1',
        'formula = "sum(soil, beds)"\nmax_missing = 0',
        'formula = "mean(mood, beds, area)"\nmax_missing = "any"',
    ],
)
def test_the_rule_for_missing_answers_is_spelled_out_too(make_world, score):
    def garden(show_if):
        item = f'[[items]]\nid = "more"\ntype = "text"\ntext = "More?"\nshow_if = "{show_if}"'
        text = f'{GARDEN}\n[[scores]]\nid = "total"\n{score}\n{item}'
        return make_world(STUDY, instruments={"garden": text}).study.instruments["garden"]

    original = garden("total > 1")
    test = spelled_out("total > 1", original)
    exported = garden(render(test).replace('"', "'"))
    assert "total" not in names(test)
    for values in product(*(POSSIBLE[item] for item in ITEMS)):
        answers = dict(zip(ITEMS, values, strict=True))
        assert asked(exported, answers) == asked(original, answers), answers
