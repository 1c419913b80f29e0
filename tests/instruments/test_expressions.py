import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.instruments.expressions import FUNCTIONS, ExpressionError, names, parse, render
from bot.instruments.expressions.evaluation import evaluator

VALUES = {"one": 1, "half": 0.5, "word": "yes", "box": [1, "x"], "day": "2020-03-04", "not": 7}
SEEDED = settings(derandomize=True, max_examples=200, deadline=None)


def value_of(text):
    return evaluator(parse(text), {})(VALUES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 4 / 2", 5),
        ("10 - 2 - 3", 5),
        ("10 - (2 - 3)", 11),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("[not] + ONE", 8),
        ("sum(one, blank, half)", 1.5),
        ("mean(one, blank, 3)", 2),
        ("min(blank, 3) + max(1, 2) + median(1, 2, 9)", 7),
        ("round(2.5) - round(-2.5)", 6),
        ("round(1.005, 2)", 1.01),
        ("round(1250, -2)", 1300),
        ("rounddown(0.29 * 100)", 29),
        ("roundup(1.21, 1)", 1.3),
        ("abs(-2) + sqrt(9) + mod(7, 4) + log(8, 2)", 11),
        ("if(blank, 1, 2)", 2),
        ("[box(1)] + [box(2)] + [box(x)] + [blank(1)]", 2),
        ("count(box, one, blank)", 3),
        ("days_between(day, '2020-03-01')", -3),
    ],
)
def test_arithmetic(text, expected):
    assert value_of(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *("one + blank", "sum(blank, '')", "word * 2", "round(blank)", "1 / 0", "9^9^9"),
        *("1e308 * 10", "sum(1e308, 1e308)", "sqrt(-1)", "(-8)^0.5", "round(1, 1e18)", "stdev(1)"),
    ],
)
def test_what_has_no_value_is_blank(text):
    assert value_of(text) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[one] = '1' AND '1.0' = 1", True),
        ("'10' > '9'", True),
        ("0.1 + 0.2 = 0.3", True),
        ("blank = '' and one <> \"\"", True),
        ("blank <> 1", True),
        ("blank = 0 or blank < 1 or blank >= 0", False),
        ("[box(2)] = '0'", True),
        ("box = 'x' and box != 2 and box > 0", True),
        ("box != 1", False),
        ("day > '2019-12-31' and day <= '2020-03-04'", True),
        ("not answered(blank) && answered(box)", True),
        ("true or false and false", True),
        ("contains(word, 'YE') and isinteger(one) and not isnumber(word)", True),
    ],
)
def test_conditions(text, expected):
    assert value_of(text) is expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(1 + 2", "ends too soon"),
        ("a = ‘x’", "character 5.*straight quotes"),
        ("1 < a < 3", "character 7"),
        ("meen(a)", 'Did you mean "mean"'),
        ("if(a, 1)", r"if\(test, then, else\)"),
        ("weight(1)", r"weight\(item\)"),
        ("1e999", "too large"),
        ("abs(" * 3000 + "1" + ")" * 3000, "150 deep"),
        ("1+" * 10_000 + "1", "20,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ExpressionError, match=cause):
        parse(text)


def test_long_sums_and_long_chains_of_ifs_work():
    assert value_of(" + ".join(["one"] * 1000)) == 1000
    chain = "if(one = 0, 0, " * 140 + "7" + ")" * 140
    assert value_of(chain) == 7
    assert render(parse(chain)) == chain


def test_names_are_listed_once_in_order():
    assert names(parse("b + [A(1)] + sum(b, c)")) == ("b", "a", "c")


ATOMS = st.sampled_from(["one", "box", "word", "blank", "[not]", "0", "-2", "1e300", "'it''s'"])
SIGNS = st.sampled_from(["+", "-", "*", "/", "^", "=", "<>", "<", ">=", "and", "or"])
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, SIGNS, inner),
        st.builds("{}({})".format, st.sampled_from(["", "-", "not "]), inner),
        st.builds(
            "{}({})".format,
            st.sampled_from(sorted(FUNCTIONS)),
            st.lists(inner, min_size=1, max_size=3).map(", ".join),
        ),
    ),
    max_leaves=8,
)


@SEEDED
@given(FORMULAS | st.text("ab1.()[]'\",+-^<=> \n“", max_size=20) | st.text(max_size=10))
def test_any_text_is_refused_or_evaluates_and_survives_rendering(text):
    try:
        tree = parse(text)
    except ExpressionError:
        return
    assert parse(render(tree)) == tree
    result = value_of(text)
    assert not isinstance(result, float) or math.isfinite(result)
