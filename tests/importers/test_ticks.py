import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.importers.questionnaires.placing import place
from tests.importers.forms import field, from_fhir, from_redcap, item, options, said, scores, shown


@pytest.mark.parametrize(
    ("kind", "choices", "text"),
    [
        ("radio", "1, ", "Dizzy"),
        ("radio", "1, Yes", "Dizzy"),
        ("checkbox", "1, dizzy", "Dizzy"),
        ("checkbox", "1, After walking", "Dizzy\nAfter walking"),
    ],
)
def test_a_lone_tick_box_is_yes_or_no(tmp_path, kind, choices, text):
    form = from_redcap(tmp_path, field("a", kind, label="Dizzy", choices=choices))
    (found,) = form.instrument.items
    assert (found.type, found.text) == ("choice", {"en": text})
    assert options(form, "a") == [(1, "Yes"), (0, "No")]
    assert "asked as Yes or No" in said(form, "a")


@pytest.mark.parametrize("code", [1, 0, 7])
@pytest.mark.parametrize(
    ("logic", "if_ticked"),
    [("[a] = '{}'", True), ("[a] <> ''", True), ("[a] = ''", False), ("[a] < 9", True),
     ("[a({})] = 1", True), ("[a({})] = 0", False)],
)  # fmt: skip
def test_no_counts_as_no_tick(tmp_path, code, logic, if_ticked):
    form = from_redcap(
        tmp_path, field("a", choices=f"{code}, "), field("then", branching=logic.format(code))
    )
    (yes, _), (no, _) = options(form, "a")
    found = ["then" in shown(form, a=answer) for answer in (yes, no, None)]
    assert found == [if_ticked, not if_ticked, not if_ticked]


def test_no_adds_nothing_to_a_sum(tmp_path):
    boxes = (field(name, "checkbox", choices="2, ") for name in "ab")
    form = from_redcap(tmp_path, *boxes, field("n", "calc", choices="sum([a(2)], [b(2)])"))
    assert [scores(form, a=2, b=0), scores(form, a=0, b=0)] == [{"n": 1}, {"n": 0}]


@pytest.mark.parametrize("repeats", [True, False])
def test_what_is_inside_a_tick_box_needs_the_tick(tmp_path, repeats):
    box = item("a", text="Dizzy", answerOption=[{"valueString": "Dizzy"}], item=[item("b")])
    form = from_fhir(tmp_path, box | {"repeats": repeats})
    assert [shown(form, a="Dizzy"), shown(form, a=0)] == [["a", "b"], ["a"]]


def test_redcaps_column_for_a_lone_box_is_scored(tmp_path):
    box, count = field("a", "checkbox", choices="2, "), field("n", "calc", choices="[a(2)] + 1")
    place(from_redcap(tmp_path, box, count), tmp_path)
    (table := tmp_path / "answers.csv").write_text("id,a___2\nP1,1\nP2,0\n")
    result = CliRunner().invoke(main, ["score", "garden", str(table), "--study", tmp_path])
    assert result.stdout.split()[1:] == ["P1,2", "P2,1"]
