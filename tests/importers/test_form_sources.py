"""Invented forms that import must carry over, remark on, or name as another format."""

import pytest
import xlsxwriter

from bot.errors import UserError
from bot.importers.questionnaires.converting import convert
from tests.importers.forms import extension, fhirpath, from_fhir, item, said, scores
from tests.importers.test_fhir_logic import CALCULATED, answer

LINKS = ("a", "b", "c", "d")


def in_german(text):
    parts = [{"url": "lang", "valueCode": "de"}, {"url": "content", "valueString": text}]
    return {"extension": [extension("translation", extension=parts)]}


def test_an_item_that_lacks_a_language_gets_a_note(tmp_path):
    both = item("both", "integer", _text=in_german("Wie viele?"))
    form = from_fhir(tmp_path, both, item("one", "integer"), item("half", _text=in_german("Oft?")))
    assert "no wording" not in said(form, "both")
    assert "no wording in de for its text" in said(form, "one")
    assert "no wording in de for its options" in said(form, "half")


@pytest.mark.parametrize(
    "count",
    [
        " + ".join(f"iif({answer(link)}.empty(), 0, 1)" for link in LINKS),
        " + ".join(f"{answer(link)}.count()" for link in LINKS),
        " + ".join(f"{answer(link)}.exists().toInteger()" for link in LINKS),
        "("
        + " | ".join(answer(link).removesuffix(".answer") for link in LINKS)
        + ").answer.count()",
    ],
    ids=range(4),
)
def test_a_mean_that_needs_enough_answers_is_carried_over(tmp_path, count):
    terms = (f"iif({answer(link)}.empty(), 0, {answer(link)}.value.weight())" for link in LINKS)
    n = f"{answer('n')}.value"
    mean = f"iif({n} < 3, null, ({' + '.join(terms)}) / {n})"
    form = from_fhir(
        tmp_path,
        *map(item, LINKS),
        item("n", "integer", extension=[fhirpath(CALCULATED, count)]),
        item("average", "decimal", extension=[fhirpath(CALCULATED, mean)]),
    )
    assert scores(form, a="often", b="often", d="never")["average"] == 2
    assert scores(form, a="often", b="often")["average"] is None


def test_an_xlsform_is_named_as_such(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "form.xlsx") as book:
        book.add_worksheet("survey").write_row(0, 0, ["type", "name", "label::English (en)"])
        book.add_worksheet("choices").write_row(0, 0, ["list_name", "name", "label::English (en)"])
    with pytest.raises(UserError, match=r"an XLSForm, .* which is not imported") as refusal:
        convert(path)
    assert "REDCap" not in str(refusal.value)
