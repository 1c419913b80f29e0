"""What a skip, a hidden item or an unset field does to eligible_if. The form is invented."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.instruments.expressions import parse
from bot.instruments.expressions.evaluation import evaluator
from bot.instruments.expressions.values import is_true
from bot.instruments.library import Library
from bot.protocol.answers.eligibility import eligibility
from bot.study.conditions import Condition
from bot.study.fields import FieldKind
from bot.study.possible_values import Range, verdicts

YES_NO = 'options = [{ code = 0, label = "No" }, { code = 1, label = "Yes" }]'
ENTRY = f"""
version = "1"
name = "Entry"
items = [
    {{ id = "tired", text = "Tired?", {YES_NO} }},
    {{ id = "heart", text = "Heart condition?", {YES_NO} }},
    {{ id = "failure", text = "Heart failure?", show_if = "heart = 1", {YES_NO} }},
    {{ id = "age", text = "Age?", type = "integer", minimum = 0, maximum = 120 }},
    {{ id = "kilos", text = "Weight?", type = "decimal", minimum = 20, maximum = 300 }},
    {{ id = "born", text = "Born?", type = "date" }},
    {{ id = "drugs", text = "Drugs?", type = "multi", options = [
        {{ code = 1, label = "One" }}, {{ code = 2, label = "Two" }},
    ] }},
    {{ id = "pain", text = "Pain?", options = [
        {{ code = 0, label = "No", weight = 0 }}, {{ code = 1, label = "Yes", weight = 5 }},
        {{ code = 9, label = "Don't know" }},
    ] }},
]
scores = [
    {{ id = "strict", formula = "sum(tired, heart)" }},
    {{ id = "lenient", formula = "sum(tired, heart)", max_missing = 1 }},
    {{ id = "average", formula = "mean(tired, heart)", max_missing = 1 }},
    {{ id = "imputed", formula = "sum(tired, heart)", max_missing = 1, impute = "mean" }},
    {{ id = "doubled", formula = "2 * lenient" }},
    {{ id = "ache", formula = "weight(pain)" }},
    {{ id = "converted", formula = "lenient", table = "steps" }},
    {{ id = "grade", formula = "failure + 1" }},
]
tables.steps = [[0, 10], [1, 20], [2, 40]]
"""
ANSWERS = {"tired": 1, "heart": 0, "age": 40, "kilos": 70, "born": "1987-01-01", "drugs": []}
KINDS = {"site": FieldKind(), "dosed": FieldKind(type="date")}


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "instruments").mkdir()
    (folder / "instruments/e.toml").write_text(ENTRY)
    form = Library(folder).get("e")

    def run(text, fields=None, **answers):
        given = ANSWERS | {"pain": 0} | answers
        return eligibility(Condition(text, {"e": form}), form, given, fields or {}, KINDS)

    return run


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        ("e.tired = 1 and e.heart != 1", "heart"),
        ("not (e.heart = 1)", "heart"),
        ("not e.heart", "heart"),
        ("e.tired = 0 or e.heart != 1", "heart"),
        ("if(e.heart = 1, 0, 1)", "heart"),
        ("sum(e.tired, e.heart) < 2", "heart"),
        ("e.failure != 1", "heart"),
        ("not (e.age < 18)", "age"),
        ("not (e.kilos > 150)", "kilos"),
        ("not (e.born > '2010-01-01')", "born"),
        ("not has(e.drugs, 1)", "drugs"),
        ("e.drugs != 1", "drugs"),
        ("count(e.drugs) = 0", "drugs"),
        ("e.drugs = ''", "drugs"),
        ("not (e.strict > 1)", "heart"),
        ("e.lenient < 2", "heart"),
        ("e.doubled < 4", "heart"),
        ("e.converted < 40", "heart"),
        ("not (weight(e.pain) > 3)", "pain"),
        ("e.grade != 2", "heart"),
        ("answered(e.heart)", "heart"),
    ],
)
def test_a_skip_that_the_result_depends_on_gives_no_pass(judge, text, skipped):
    assert judge(text) == "passed"
    assert judge(text, **{skipped: None}) == "unfinished"


@pytest.mark.parametrize(
    "text",
    [
        "e.tired = 1 or e.heart != 1",
        "e.heart = '' or e.heart = 0",
        "not answered(e.heart) or e.heart = 0",
        "e.lenient >= 1",
        "e.converted >= 20",
        "e.average = 1",
        "e.imputed = 2",
        "count(e.tired, e.heart) >= 1",
    ],
)
def test_a_skip_that_cannot_matter_or_is_allowed_for_passes(judge, text):
    assert judge(text, heart=None) == "passed"


def test_an_answer_that_rules_someone_out_needs_no_other(judge):
    assert judge("e.tired = 1 and e.heart != 1", tired=0, heart=None) == "ineligible"


def test_an_item_that_an_answer_hides_is_blank_even_if_it_was_skipped_before(judge):
    assert judge("e.failure != 1", heart=0, failure=None) == "passed"
    assert judge("e.failure != 1", heart=1, failure=None) == "unfinished"
    assert judge("e.failure = 0", heart=0) == "ineligible"


def test_a_score_that_dont_know_leaves_missing_gives_no_pass(judge):
    assert judge("not (e.ache > 3)", pain=9) == "unfinished"


@pytest.mark.parametrize(
    ("text", "skips", "expected"),
    [
        ("site != 'south'", {}, "waiting"),
        ("not (dosed < '2027-01-01')", {}, "waiting"),
        ("not contains(site, 'south')", {}, "waiting"),
        ("site = ''", {}, "passed"),
        ("site = 'north' or e.tired = 1", {}, "passed"),
        ("site = 'north' and e.heart != 1", {"heart": None}, "unfinished"),
        ("answered(site) and (e.tired or e.heart)", {"heart": None}, "waiting"),
    ],
)
def test_a_field_that_is_not_set_is_waited_for_if_it_can_decide(judge, text, skips, expected):
    assert judge(text, **skips) == expected


def test_a_field_matches_in_any_letter_case(judge):
    assert judge("site != 'Hill'", {"site": "hill"}) == "ineligible"


def joined(parts):
    pairs = "({} and {})", "({} or {})", "({} = {})", "({} != {})", "({} < {})", "({} >= {})"
    pairs += "({} + {})", "({} - {})", "({} * {})", "({} / {})", "sum({}, {})", "max({}, {})"
    pairs += "mean({}, {})", "count({}, {})", "if({}, {}, 1)", "(not {} or abs({}))"
    return st.builds(str.format, st.sampled_from(pairs), parts, parts)


@given(st.recursive(st.sampled_from(["a", "b", "0", "1", "2.5", "''"]), joined, max_leaves=7))
def test_no_verdict_that_can_occur_is_ruled_out(text):
    tree = parse(text)
    tried = product([0, 1, 3, None], [-2, -1, 0, 0.5, 1, 2.5, 3, None])
    seen = {is_true(evaluator(tree, {})({"a": a, "b": b})) for a, b in tried}
    assert seen <= verdicts(tree, {"a": [0, 1, 3, None], "b": [Range(-2, 3), None]}, {})
