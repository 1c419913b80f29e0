"""Invented forms with random logic mean the same here as in HL7's own evaluator."""

from dataclasses import replace
from random import Random

import pytest

from bot.importers.questionnaires.converting import convert
from tests.importers.forms import HL7, extension, fhirpath, item, json_file, questionnaire
from tests.peers.fhirpath_peer import LACKING, disagreements, is_installed

pytestmark = pytest.mark.skipif(not is_installed(), reason=LACKING)

WEIGHT = f"'{HL7}ordinalValue'"
CODINGS = [
    {"valueCoding": {"system": "urn:garden", "code": code, "display": code.title(),
                     "extension": [extension("ordinalValue", valueDecimal=weight)]}}
    for code, weight in (("never", 0), ("sometimes", 1), ("often", 3))
]  # fmt: skip
ASKED = [
    item("rain", answerOption=CODINGS, item=[item("inside", "integer")]),
    item("sun", answerOption=CODINGS),
    item("crop", answerOption=CODINGS, repeats=True),
    item("tick", answerOption=CODINGS[2:], repeats=True),
    item("dug", "boolean"),
    item("rows", "integer"),
    item("hours", "decimal"),
    item("sown", "date"),
]
WHEN = [
    {"question": link, "operator": operator, **answer}
    for links, operators, answer in [
        ("rain crop tick", "= !=", {"answerCoding": {"code": "often"}}),
        ("rain crop tick dug hours", "exists", {"answerBoolean": True}),
        ("rain crop tick dug", "exists", {"answerBoolean": False}),
        ("dug", "= !=", {"answerBoolean": False}),
        ("rows inside", "= != < <= > >=", {"answerInteger": 2}),
        ("sown", "= < >=", {"answerDate": "2024-05-01"}),
    ]
    for link in links.split()
    for operator in operators.split()
]


def of(*links):
    return f"%resource.item.where({' or '.join(f'linkId = {link!r}' for link in links)}).answer"


NUMBERS = [
    "2",
    f"{of('rows')}.value",
    f"{of('hours')}.valueDecimal",
    f"{of('rain')}.value.weight()",
    f"{of('sun')}.valueCoding.extension({WEIGHT}).valueDecimal.toInteger()",
    f"{of('crop')}.count()",
    f"{of('tick')}.count()",
    *(f"{of('rows', 'hours')}.value.{each}()" for each in ("sum", "avg", "min", "max", "count")),
    f"{of('rain', 'sun', 'crop', 'tick')}.value.weight().sum()",
]
TESTS = [
    *(f"{of(link)}.{each}()" for link in ("rain", "crop", "tick") for each in ("exists", "empty")),
    *(f"{of('rain')}.value.code {sign} 'often'" for sign in ("=", "!=")),
    *(f"{of('dug')}.value {sign} false" for sign in ("=", "!=")),
    f"{of('crop')}.value.code contains 'never'",
    f"{of('sown')}.value > @2024-05-01",
]


def number(chance, depth):
    if not depth:
        return chance.choice(NUMBERS)
    # Only amounts are rounded: fhirpath takes -0.25 to -0.2, and we to -0.3.
    shapes = ["{} + {}", "{} - {}", "{} * {}", "{} / {}", "{}.abs()", "({}.abs() / 4).round(1)",
              "{}.floor()", "{}.ceiling()", "iif({test}, {}, {})", "iif({test}, {})"]  # fmt: skip
    parts = [f"({number(chance, depth - 1)})" for _ in range(2)]
    return chance.choice(shapes).format(*parts, test=condition(chance, depth - 1))


def condition(chance, depth):
    if depth:
        both = [f"({condition(chance, depth - 1)})" for _ in range(2)]
        return chance.choice([" and ", " or "]).join(both)
    sign = chance.choice(["=", "!=", "<", ">="])
    return chance.choice([chance.choice(TESTS), f"{number(chance, 0)} {sign} {number(chance, 0)}"])


def random_form(seed, size):
    chance, items = Random(seed), list(ASKED)
    for each in range(size):
        behaviour = chance.choice(["all", "any"])
        when = {"enableWhen": chance.sample(WHEN, 1 + each % 2), "enableBehavior": behaviour}
        enabled = fhirpath("sdc-questionnaire-enableWhenExpression", condition(chance, each % 2))
        total = fhirpath("sdc-questionnaire-calculatedExpression", number(chance, each % 3))
        items += [
            item(f"when{each}", "string", **when),
            item(f"if{each}", "string", extension=[enabled]),
            item(f"score{each}", "decimal", extension=[total]),
        ]
    return questionnaire(*items)


def test_conditions_and_scores_agree(tmp_path):
    form = random_form(seed=1, size=40)
    conversion = convert(json_file(tmp_path, form))
    assert len(conversion.instrument.scores) == 40
    assert sum(bool(each.show_if) for each in conversion.instrument.items) > 70
    assert disagreements(form, conversion, people=25) == []


@pytest.mark.parametrize(("part", "change"), [("items", "show_if"), ("scores", "formula")])
def test_a_wrong_import_is_noticed(tmp_path, part, change):
    form = random_form(seed=1, size=1)
    conversion = convert(json_file(tmp_path, form))
    *kept, last = getattr(conversion.instrument, part)
    wrong = {part: (*kept, last.model_copy(update={change: "rows + 99"}))}
    instrument = type(conversion.instrument)(**dict(conversion.instrument.model_dump(), **wrong))
    found = disagreements(form, replace(conversion, instrument=instrument), people=10)
    assert {name for name, *_ in found} == {last.id}
