import pytest

from tests.importers.forms import fhirpath, from_fhir, item, said, scores, shown

EARLIER = (
    item("rain"),
    item("crop", repeats=True),
    item("dug", "boolean"),
    item("hours", "decimal"),
    item("sown", "date"),
)
CALCULATED = "sdc-questionnaire-calculatedExpression"
ENABLED = "sdc-questionnaire-enableWhenExpression"


def when(question, operator, **answer):
    return {"question": question, "operator": operator, **answer}


def answer(link):
    return f"%resource.repeat(item).where(linkId = '{link}').answer"


@pytest.mark.parametrize(
    ("condition", "ours"),
    [
        (when("rain", "=", answerCoding={"code": "often"}), "rain = 'often'"),
        (when("crop", "!=", answerCoding={"code": "never"}), "not has(crop, 'never')"),
        (when("dug", "=", answerBoolean=False), "dug = 0"),
        (when("hours", ">=", answerQuantity={"value": 1.5}), "hours >= 1.5"),
        (when("sown", "<", answerDate="2024-05-01"), "sown < '2024-05-01'"),
        (when("hours", "exists", answerBoolean=False), "not answered(hours)"),
        (when("snow", "exists", answerBoolean=True), None),
        (when("rain", "=", answerCoding={"code": "daily"}), None),
        (when("rain", ">", answerCoding={"code": "never"}), None),
    ],
)
def test_enable_when(tmp_path, condition, ours):
    form = from_fhir(tmp_path, *EARLIER, item("then", enableWhen=[condition]))
    assert form.instrument.item("then").show_if == ours
    assert ("always shown" in said(form, "then")) == (ours is None)


def test_a_groups_conditions_hold_for_all_inside_it(tmp_path):
    either = [when("dug", "=", answerBoolean=True), when("hours", ">", answerInteger=2)]
    inner = [item("a"), item("b", enableWhen=either, enableBehavior="all")]
    group = item("g", "group", enableWhen=either, enableBehavior="any", item=inner)
    form = from_fhir(tmp_path, *EARLIER, group)
    assert shown(form, dug=0, hours=1)[5:] == []
    assert shown(form, dug=1, hours=1)[5:] == ["a"]
    assert shown(form, dug=1, hours=3)[5:] == ["a", "b"]


def test_a_condition_tells_equal_codes_apart_by_system(tmp_path):
    codings = [{"system": system, "code": "x"} for system in ("urn:a", "urn:b")]
    form = from_fhir(
        tmp_path,
        item("crop", answerOption=[{"valueCoding": each} for each in codings]),
        item("then", enableWhen=[when("crop", "=", answerCoding=codings[1])]),
    )
    assert form.instrument.item("then").show_if == "crop = 'x_2'"


@pytest.mark.parametrize(
    ("expression", "ours"),
    [
        (f"{answer('dug')}.value = true", "dug = 1"),
        (f"{answer('rain')}.value.code != 'never'", "answered(rain) and rain != 'never'"),
        (f"{answer('crop')}.exists().not() or {answer('hours')}.value > 2",
         "not answered(crop) or hours > 2"),
        (f"({answer('hours')}.value > 2).not()", None),
        (f"{answer('crop')}.value.code contains 'often'", "has(crop, 'often')"),
        (f"{answer('sown')}.value > @2024-05-01", "sown > '2024-05-01'"),
        ("%patient.active", None),
        (f"{answer('crop')}.value.code contains 'daily'", None),
        (f"{answer('crop')}.value.code = 'often'", None),
        (f"({answer('hours')}.value > 2) = true", None),
        (f"{answer('hours')}.value = {{}}", None),
        (f"{answer('crop')}.value.max() > 1", None),
        ("item.where(text = 'x').answer.exists()", None),
        ("item.where(linkId = 1).answer.exists()", None),
        ("item.where(linkId.matches('[')).answer.exists()", None),
    ],
)  # fmt: skip
def test_conditions_in_fhirpath(tmp_path, expression, ours):
    form = from_fhir(tmp_path, *EARLIER, item("then", extension=[fhirpath(ENABLED, expression)]))
    assert form.instrument.item("then").show_if == ours


def with_total(folder, expression, *variables):
    total = item("total", "decimal", extension=[*variables, fhirpath(CALCULATED, expression)])
    return from_fhir(folder, item("a1"), item("a2"), item("b1"), item("hours", "decimal"), total)


@pytest.mark.parametrize(
    ("expression", "total"),
    [
        ("%resource.repeat(item).answer.weight().sum()", 7),
        ("%resource.item.where(linkId.matches('^a[12]$')).answer.value.ordinal().sum()", 4),
        ("QuestionnaireResponse.item.where(linkId.startsWith('a')).answer.weight().sum()", 4),
        ("item.where(linkId.contains('1')).answer.weight().sum()", 6),
        ("-item.where(linkId = 'hours').first().answer.value", -2.5),
        ("item.where(linkId in ('a1' | 'b1')).answer.weight().sum() / 2", 3),
        (f"({answer('hours')}.value.power(2) - 1 + 0.04).round(1)", 5.3),
    ],
)
def test_totals_in_fhirpath(tmp_path, expression, total):
    form = with_total(tmp_path, expression)
    assert scores(form, a1="often", a2="sometimes", b1="often", hours=2.5) == {"total": total}


def test_a_total_that_looks_each_weight_up(tmp_path):
    variables = [fhirpath("variable", "'http://hl7.org/fhir/ordinalValue'", name="url")]
    for link in ("a1", "a2"):
        place = f".item.where(linkId = '{link}')"
        look_up = (
            f"%questionnaire{place}.answerOption.where(valueCoding.code=%resource{place}"
            ".answer.valueCoding.code).extension.where(url=%url).valueDecimal"
        )
        variables.append(fhirpath("variable", look_up, name=link))
    terms = "iif(%a1.exists(), %a1, 0) + iif(%a2.exists(), %a2, 0)"
    form = with_total(tmp_path, f"iif(%a1.exists() or %a2.exists(), {terms}, {{}})", *variables)
    (total,) = form.instrument.scores
    assert (total.formula, total.minimum, total.maximum) == ("sum(weight(a1), weight(a2))", 0, 6)


@pytest.mark.parametrize(
    "expression",
    [
        f"({answer('a1')}.weight() | {answer('a2')}.weight()).sum()",  # A union drops equal values.
        "%resource.item.where(linkId.matches('(a+)+$')).answer.weight().sum()",
        "%itself",
        "%v30",
        "today() - 1",
    ],
)
def test_other_fhirpath_is_left_out_and_listed(tmp_path, expression):
    doubling = [fhirpath("variable", f"%v{n} + %v{n}", name=f"v{n + 1}") for n in range(30)]
    start, loop = (
        fhirpath("variable", "1", name="v0"),
        fhirpath("variable", "%itself", name="itself"),
    )
    form = with_total(tmp_path, expression, start, loop, *doubling)
    assert form.instrument.scores == ()
    assert "left out: its calculation uses FHIRPath" in said(form, "total")


def test_a_total_is_not_made_from_only_some_of_its_items(tmp_path):
    everything = fhirpath(CALCULATED, "%resource.item.answer.weight().sum()")
    form = from_fhir(
        tmp_path,
        item("a"),
        item("b", answerValueSet="urn:elsewhere"),
        item("total", "decimal", extension=[everything]),
    )
    assert form.instrument.scores == ()
    assert '"b", which was not imported' in said(form, "total")
