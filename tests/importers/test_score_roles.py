"""What is a score, what only helps one, and what is no amount."""

import pytest

from tests.importers.forms import (
    HL7,
    extension,
    fhirpath,
    field,
    from_fhir,
    from_redcap,
    ids,
    item,
    said,
    scores,
    shown,
)

EASE = "0, Easy | 1, Hard | -99, No reply"
ANSWER = "%resource.item.where(linkId='a').answer"
WEIGHT = f"'{HL7}ordinalValue'"


def calculated(link, expression, **more):
    return item(link, "integer", extension=[fhirpath("calculatedExpression", expression)], **more)


@pytest.mark.parametrize(
    "text", ["Mean score", "Sum score:", "Total", "T-score", "Anxiety subscale score", "Sumskår"]
)
def test_a_score_is_not_asked(tmp_path, text):
    form = from_fhir(tmp_path, item("a"), item("m", "decimal", text=text))
    assert ids(form) == ["a"]
    assert "it is a score" in said(form, "m")


@pytest.mark.parametrize("text", ["Average pain score", "Your total score at golf?", "Total steps"])
def test_a_doubtful_score_is_asked(tmp_path, text):
    form = from_fhir(tmp_path, item("m", "decimal", text=text))
    assert ("Is it a score?" in said(form, "m")) == text.endswith("score")


def test_a_typed_score_in_redcap_is_asked_if_logic_needs_it(tmp_path):
    typed = [field(name, "text", label="Mean score") for name in ("m", "n")]
    assert ids(from_redcap(tmp_path, *typed, field("a", branching="[n] > 1"))) == ["n", "a"]


def with_total(folder, formula, *more, choices=EASE):
    questions = (field(name, choices=choices) for name in "ab")
    return from_redcap(folder, *questions, field("total", "calc", choices=formula), *more)


@pytest.mark.parametrize(
    "formula",
    [
        "if([a] = '-99' or [b] = '-99', -99, sum([a], [b]))",
        "if([a] >= 0 and [b] >= 0, [a] + [b], -99)",
        "if([a] = -99, 999, if([b] = -99, -1, [a] + [b]))",
        "sum([a], [b])",
        "if([a] <> '' and [b] <> '', [a] + [b], '')",
    ],
)
def test_a_code_for_missing_gives_no_total(tmp_path, formula):
    form = with_total(tmp_path, formula)
    found = [scores(form, a=a, b=b)["total"] for a, b in ((-99, 1), (1, -99), (1, 1))]
    assert found == [None, None, 2]
    assert (form.instrument.scores[0].minimum, form.instrument.scores[0].maximum) == (0, 2)
    assert "there is no score" in said(form, "total")


@pytest.mark.parametrize(
    ("choices", "code", "total"),
    [
        ("0, Easy | 1, Hard | 9, Don't know", 9, None),
        ("0, Easy | 1, Hard | 7, Unsure", 7, None),
        ("0, Easy | 1, Hard | 888, Ei tiedä", 888, None),
        ("1, Easy | 2, Hard | -1, Refused", -1, None),
        ("0, None | 33, Some | 66, Most | 99, All", 99, 198),
        ("-9, Worse | 0, Same | 9, Better", -9, -18),
        ("0, Not applicable | 1, Easy | 2, Hard", 0, 0),
        ("0, No | 1, Don't know | 2, Yes", 1, 2),
    ],
)
def test_only_a_code_apart_from_the_scale_means_missing(tmp_path, choices, code, total):
    form = with_total(tmp_path, "[a] + [b]", choices=choices)
    assert scores(form, a=code, b=code) == {"total": total}


def test_a_formula_that_handles_the_code_is_left_alone(tmp_path):
    form = with_total(tmp_path, "sum(if([a] = -99, 0, [a]), if([b] < 0, '', [b]))")
    assert scores(form, a=-99, b=1) == {"total": 1}


def test_a_test_for_one_code_does_not_cover_another(tmp_path):
    refusals = field("refusals", "calc", choices="if([a] = 88, 1, 0)")
    form = with_total(tmp_path, "if([a] = 88, 0, [a])", refusals, choices=f"{EASE} | 88, Refused")
    found = [tuple(scores(form, a=code).values()) for code in (1, 88, -99)]
    assert found == [(1, 0), (0, 1), (None, 0)]


@pytest.mark.parametrize(("code", "is_noted"), [(3, True), (0, False)])
def test_a_dont_know_that_adds_to_a_total_is_noted(tmp_path, code, is_noted):
    form = with_total(tmp_path, "[a] + [b]", choices=f"1, Easy | 2, Hard | {code}, Don't know")
    assert ("counts as an amount" in said(form, "total")) == is_noted


def test_what_rests_on_a_missing_total_follows(tmp_path):
    form = with_total(
        tmp_path,
        "if([a] = -99, -99, [a])",
        field("why", branching="[total] = -99"),
        field("more", "calc", choices="sum([total], 10)"),
    )
    assert ["why" in shown(form, a=code) for code in (-99, 1)] == [True, False]
    assert [scores(form, a=code)["more"] for code in (-99, 1)] == [None, 11]


def test_a_weight_for_missing_gives_no_total(tmp_path):
    unsure = {"valueString": "Unsure", "extension": [extension("itemWeight", valueDecimal=-99)]}
    asked = item("a", answerOption=[*item("a")["answerOption"], unsure])
    form = from_fhir(tmp_path, asked, calculated("total", f"{ANSWER}.weight().sum()"))
    assert [scores(form, a=code)["total"] for code in ("Unsure", "often")] == [None, 3]


@pytest.mark.parametrize(
    "look_up",
    [
        f"{ANSWER}.valueCoding.extension({WEIGHT}).valueDecimal.toInteger()",
        f"{ANSWER}.value.extension.where(url = {WEIGHT}).value.ofType(decimal).first()",
        "%questionnaire.item.where(linkId = 'a').answerOption"
        f".where(valueCoding.code = {ANSWER}.valueCoding.code).extension({WEIGHT}).value",
    ],
)
def test_a_total_is_shown_and_its_helpers_are_not(tmp_path, look_up):
    form = from_fhir(
        tmp_path,
        item("a"),
        calculated("given", f"iif({ANSWER}.exists(), 1, 0)"),
        calculated("twice", f"{ANSWER}.weight() * 2", text="Helper: doubled"),
        calculated("total", f"iif({ANSWER}.empty(), 0, {look_up})"),
    )
    assert scores(form, a="often")["total"] == 3
    assert [each.kind for each in form.instrument.scores] == ["detail", "detail", "total"]


def test_another_extension_is_no_weight(tmp_path):
    total = calculated("total", f"{ANSWER}.valueCoding.extension('urn:price').valueDecimal")
    assert from_fhir(tmp_path, item("a"), total).instrument.scores == ()


def test_a_recoded_item_is_a_helper_and_a_subscale_is_not(tmp_path):
    steps = field("flip", "calc", choices="1 - [a]"), field("both", "calc", choices="[a] + [b]")
    form = with_total(tmp_path, "[flip] + [both]", *steps, choices="0, No | 1, Yes")
    assert [each.kind for each in form.instrument.scores] == ["total", "detail", "domain"]


def test_a_total_that_grows_too_long_costs_only_that_total(tmp_path):
    asked = [field(f"{'q' * 90}{n}", choices=EASE) for n in range(120)]
    total = field("total", "calc", choices="+".join(f"[{each['name']}]" for each in asked))
    assert "too long" in said(from_redcap(tmp_path, *asked, total), "total")
