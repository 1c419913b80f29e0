"""Whatever the file holds, the result is a loadable instrument or our own refusal."""

import tomllib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bot.errors import UserError
from bot.importers.questionnaires.converting import convert_form, list_forms
from tests.importers.forms import HL7, as_csv, field, item, json_file, questionnaire, table

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)


def some(*values):
    return st.sampled_from(values)


def run_of(*pieces, separator=""):
    return st.lists(some(*pieces) | st.text(max_size=3), max_size=6).map(separator.join)


def formulas(atoms, *patterns):
    return st.recursive(atoms, lambda part: st.builds(str.format, some(*patterns), part, part))


NAMES = some("a", "b", "c", "A", "not", "1 x", "", "a_header", "a_other", "å" * 120)
WORDING = run_of(
    "Rain",
    "<p>",
    "</b>",
    "<",
    "&#0;",
    "[a]",
    "{b}",
    "{a}",
    "{c}",
    "<td>",
    "<tr>",
    "\n",
    '"""',
    "\\",
    "<![",
)
BOUNDS = some("", "0", "2.5", "-1", "1e999", "nan", "today", "2024-02-30", "2024-02-01")
LOGIC = run_of("[", "]", "(", "'", "[a]", "=") | formulas(
    some("[a]", "[b]", "[c(1)]", "[not]", "[e][a]", "1", "''", "'x'", "1e308"),
    *("{} = {}", "({}) and ({})", "{} or {}", "not ({})", "sum({}, {})", "{} + {}", "weight({})"),
    *("if({0}, {1}, {0})", "datediff({}, {}, 'd')", "round({}, {})", "odd({})"),
)
FIELDS = st.fixed_dictionaries(
    {
        "name": NAMES,
        "type": some("radio", "checkbox", "text", "calc", "calc", "slider", "yesno", "descriptive"),
    },
    optional={
        "label": WORDING,
        "header": WORDING,
        "choices": LOGIC
        | run_of("1, A", "1,", ",", "x, {a}", "X, B", "-99, Unknown", "İ, C", separator="|"),
        "validation": some("integer", "number", "date_ymd", "email", "NA"),
        "low": BOUNDS,
        "high": BOUNDS,
        "branching": LOGIC,
        "matrix": some("m", "n"),
        "tags": run_of("@HIDDEN ", "@CALCTEXT(", "[a])", "@NONEOFTHEABOVE=1 ", "@MAXCHECKED=1 "),
    },
).map(lambda cells: field(cells.pop("name"), cells.pop("type"), **cells))

JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | some("a", "", "\ud800", "9" * 400),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(some("code", "value"), inner),
    max_leaves=3,
)
FHIRPATH = formulas(
    some("1", "'x'", "%v", "item.answer", "item.where(linkId='a').answer.value", "item.item"),
    *("{}.weight()", "{}.sum()", "{}.exists()", "({}) != ({})", "{} + {}", "iif({}, {})"),
)
EXTENSIONS = st.lists(
    st.fixed_dictionaries(
        {
            "url": some(
                *("minValue", "maxValue", "ordinalValue", "variable", "unit", "maxOccurs"),
                *("calculatedExpression", "enableWhenExpression", "optionExclusive"),
            ).map(HL7.__add__)
        },
        optional={
            "valueDecimal": BOUNDS | JUNK,
            "valueExpression": FHIRPATH.map(lambda text: {"name": "v", "expression": text}),
        },
    ),
    max_size=2,
)
CONDITIONS = st.fixed_dictionaries(
    {"question": NAMES, "operator": some("=", "!=", ">", "exists", "?"), "answerCoding": JUNK}
)
OPTIONS = st.fixed_dictionaries({"valueCoding": WORDING | JUNK, "extension": EXTENSIONS})
ITEMS = st.deferred(
    lambda: st.builds(
        lambda link, kind, more: item(link, kind) | more,
        NAMES,
        some("choice", "open-choice", "group", "display", "integer", "decimal", "date", "boolean"),
        st.fixed_dictionaries(
            {"extension": EXTENSIONS},
            optional={
                "text": WORDING | JUNK,
                "repeats": st.booleans(),
                "answerOption": st.lists(OPTIONS, max_size=3) | JUNK,
                "enableWhen": st.lists(CONDITIONS, max_size=2) | JUNK,
                "item": st.lists(ITEMS, max_size=2) | JUNK,
            },
        ),
    )
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("generated")


def check(path):
    try:
        conversions, refusal = [convert_form(form) for form in list_forms(path)], ""
    except UserError as error:
        conversions, refusal = [], str(error)
    assert conversions or refusal.startswith(str(path))
    assert "once converted" not in refusal, "the importer wrote a file that the loader refuses"
    for each in conversions:
        assert len(tomllib.loads(each.toml)["items"]) == len(each.instrument.items)


@seeded
@given(st.lists(FIELDS, min_size=1, max_size=5))
def test_any_dictionary(folder, fields):
    (path := folder / "dictionary.csv").write_bytes(as_csv(table(*fields)).encode())
    check(path)


@seeded
@given(st.lists(ITEMS, min_size=1, max_size=4), WORDING | JUNK)
def test_any_questionnaire(folder, items, title):
    check(json_file(folder, questionnaire(*items, title=title, version=title, id=title)))


@seeded
@given(st.data(), some("csv", "json"))
def test_any_damage_to_a_file(folder, data, kind):
    whole = {
        "csv": as_csv(table(field("a"), field("b", branching="[a] = 1"))).encode(),
        "json": json_file(folder, questionnaire(item("a"))).read_bytes(),
    }[kind]
    start = data.draw(st.integers(0, len(whole)))
    end = data.draw(st.integers(start, min(start + 20, len(whole))))
    damaged = whole[:start] + data.draw(st.binary(max_size=8)) + whole[end:]
    (path := folder / "damaged").write_bytes(damaged)
    check(path)
