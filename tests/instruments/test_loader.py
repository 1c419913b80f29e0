import re
from pathlib import Path

import pytest

from bot.errors import UserError
from bot.instruments.description import describe
from bot.instruments.library import Library
from bot.instruments.program import program
from bot.instruments.scoring import score
from bot.instruments.versions import differences

ITEM = '[[items]]\nid = "a"\ntype = "integer"\ntext = "How many?"\n'
CHOICE = '[[items]]\nid = "a"\ntext = "Which?"\noptions = [{ code = 1 }, { code = 2 }]\n'
SCORE = '[[scores]]\nid = "s"\nformula = "a"\n'


def study(folder, **files):
    (folder / "instruments").mkdir()
    for name, text in files.items():
        (folder / "instruments" / f"{name}.toml").write_text(text, encoding="utf-8")
    return Library(folder)


def test_shipped_instruments_state_their_standing():
    library = Library()
    assert len(library.ids()) == 16
    for instrument in map(library.get, library.ids()):
        assert all((instrument.source, instrument.rights))
        assert all(each.direction for each in instrument.scores)
        if instrument.scores:
            assert instrument.scoring_notes
            assert 1 <= sum(each.kind != "detail" for each in instrument.scores) <= 9


def test_the_examples_in_the_manual_work(tmp_path):
    manual = Path(__file__).parents[2] / "docs" / "writing-instruments.md"
    sleep, _, variant = re.findall(r"```toml\n(.*?)```", manual.read_text("utf-8"), re.DOTALL)
    library = study(tmp_path, sleep=sleep, promis_pf8b=variant)
    assert score(library.get("Sleep"), {"late": 1, "woke": 2})["total"].value == 3
    form = library.get("promis_pf8b")
    scores = score(form, {item.id: 1 for item in form.items})
    assert (scores["raw"].value, scores["t"].value, scores["t"].se) == (8, 20, 4)
    assert differences(Library().get("promis_pf8b"), form) == ["score t was added"]


def test_texts_fall_back_on_the_first_language(load):
    instrument = load("""
        languages = ["no", "en"]
        [[items]]
        id = "A"
        type = "Text"
        hint = "Kort"
        text = { EN = "Why?", nb-NO = "Hvorfor?" }
    """)
    assert list(instrument.item("a").text.items()) == [("nb", "Hvorfor?"), ("en", "Why?")]
    assert instrument.item("a").hint == {"nb": "Kort"}


def test_a_unit_is_a_text_or_a_table_by_language(load):
    assert load(ITEM + 'unit = "kg"').item("a").unit == {"en": "kg"}
    assert load(ITEM + 'unit = { en = "hours", no = "timer" }').item("a").unit["nb"] == "timer"


def test_a_unit_may_be_declared_later_but_not_changed(load):
    unstated, kilos, pounds = (load(ITEM + each) for each in ("", "unit = 'kg'", "unit = 'lb'"))
    assert differences(unstated, kilos) == []
    assert differences(kilos, pounds) == ["the unit of item a changed"]


def test_support_goes_with_the_named_codes(load):
    options = load(CHOICE + 'support = "Call someone."\nsupport_for = [2]').items[0].options
    assert [option.support for option in options] == [{}, {"en": "Call someone."}]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "nothing to ask"),
        (ITEM + "showif = 'x'", 'items[1].showif: unknown key. Did you mean "show_if"?'),
        (ITEM + ITEM, 'items[2]: the id "a" is used twice'),
        (ITEM.replace('"a"', '"1 a"'), "cannot be an id"),
        (ITEM.replace('"a"', f'"{"a" * 101}"'), "at most 100"),
        (f'id = "{"a" * 33}"\n' + ITEM, "at most 32"),
        (ITEM + "minimum = 5\nmaximum = 1", "minimum is above maximum"),
        (CHOICE + "unit = 'kg'", "unit: only integer and decimal items"),
        (ITEM + "minimum = nan", "minimum"),
        (ITEM.replace("integer", "date") + "minimum = '1/2/2020'", "year-month-day"),
        (ITEM.replace("integer", "choice"), "give it options or a scale"),
        (ITEM + "scale = 'x'", 'item "a": scale: "x" is not defined'),
        (CHOICE.replace("2", '"1"'), 'the code "1" is used twice'),
        (CHOICE + "weights = { 3 = 1 }", 'weights: "3" is not defined'),
        (CHOICE + "support = 'Call.'", "support and support_for go together"),
        (ITEM + "show_if = 'aa = 1'", '"aa" is not a question or a score. Did you mean "a"?'),
        (ITEM + "show_if = 'a >'", 'item "a": show_if: the expression ends too soon'),
        (ITEM + "show_if = 's > 1'\n" + SCORE, "circle: a -> s -> a"),
        (ITEM + "[[scores]]\nid = 'a'\nformula = 'a + 1'", "an item has the same id"),
        (ITEM + SCORE + "impute = 'mean'", "also set max_missing"),
        ("tables.t = [[1, 2], [1, 3]]\n" + ITEM + SCORE + "table = 't'", "two rows"),
        (ITEM + "[[reference_groups]]\nname = 'G'\nmeans.x = 1", '"x" is not defined'),
        ("extends = 'funcap72'", 'Did you mean "funcap27"?'),
        ("extends = 'funcap27'\nask = ['a1 as b']", "cannot be renamed"),
        ("extends = 'funcap27'\nask = ['a1']", '"a2" is not a question'),
        ("scales.x.options = [{ code = 1 }]\n" + CHOICE + "scale = 'x'", "scale or options"),
        (ITEM.replace("How many?", ""), "text: this is required"),
        (ITEM.replace('"How many?"', "3"), 'write "text", or a table by language'),
        (ITEM + "hint.english = 'x'", '"english" is not a language code'),
        (ITEM + "hint = { no = 'x', nb = 'y' }", "two of no, nb are the same language"),
        (CHOICE + "type = 'text'", '"text" takes no options'),
        (CHOICE + "minimum = 1", "minimum: only integer, decimal and date"),
        (ITEM + "minimum = 'few'", "minimum: this must be a number"),
        (ITEM + "minimum = '5'\nmaximum = '1.5'", "minimum is above maximum"),
        (ITEM + "listed = [1]", "listed: this item has no options"),
        (ITEM + "[[scores]]\nid = 's'", "formula: this is required"),
        (ITEM + SCORE + "minimum = 1\nmaximum = 1", "minimum must be below maximum"),
        (
            CHOICE + SCORE.replace('"a"', '"weight(a)"') + "max_missing = 1\nimpute = 'mean'",
            "so it has no weight",
        ),
        ("extends = 'funcap27'\nask = ['z1']", 'ask: there is no item "z1"'),
        ("irt.parameters = 'p.csv'\n" + ITEM, "no choice item to calibrate"),
        ("irt.parameters = 'p.csv'\n" + CHOICE.replace("2", "'b'"), "options of a have no order"),
        (ITEM * 5001, "items: at most 5,000"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_file_names_the_place_and_the_cause(load, text, cause):
    with pytest.raises(UserError, match=r"invented\.toml: .*" + re.escape(cause)):
        load(text)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("funcap72", 'Did you mean "funcap27"'),
        ("hen", "extends this file"),
        ("misnamed", "Rename the file to other.toml"),
        ("undated", "version: this is required"),
    ],
)
def test_the_library_explains_its_refusals(tmp_path, name, cause):
    library = study(
        tmp_path,
        hen="extends = 'egg'",
        egg="extends = 'hen'",
        misnamed="id = 'other'\nversion = 1\n" + ITEM,
        undated="extends = 'coop'",
    )
    with pytest.raises(UserError, match=cause):
        library.get(name)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("answers.csv", "Name the instrument first"), ("1st.toml", "name is its id")],
)
def test_a_file_that_cannot_be_an_instrument_is_refused(tmp_path, name, cause):
    (tmp_path / name).write_text("version = 1\n" + ITEM, encoding="utf-8")
    with pytest.raises(UserError, match=cause):
        Library().find(str(tmp_path / name))


def test_moving_an_item_is_a_difference(load):
    other = ITEM.replace('"a"', '"b"')
    assert differences(load(ITEM + other), load(other + ITEM)) == ["the order of the items changed"]


def test_an_item_that_can_hide_a_scored_item_is_needed_for_the_score(load):
    gate, unrelated = (ITEM.replace('"a"', name) for name in ('"gate"', '"unrelated"'))
    instrument = load(gate + unrelated + ITEM + "show_if = 'gate = 1'\n" + SCORE)
    assert program(instrument).items_scored() == {"gate", "a"}


def test_a_description_has_the_calibration_and_the_rules_for_missing_answers(load, tmp_path):
    (tmp_path / "p.csv").write_text("item,a,b,c,d\na,1.5,-0.25,0,1\n", encoding="utf-8")
    settings = "irt.parameters = 'p.csv'\nadaptive.stop_at_se = 0\n"
    number = ITEM.replace('"a"', '"b"') + "maximum = 9\n"
    instrument = load(settings + CHOICE + number + SCORE + "max_missing = 1\nimpute = 'mean'")
    assert {
        "Calibration: 1 items, scored from 1 answers or more, on 121 points from -6 to 6",
        "Adaptive: 1 of 1 items",
        "s: s; 1 may be missing; imputed by the mean",
        "a = 1.5; b = -0.25",
        "A whole number up to 9",
    } <= {line.strip() for line in describe(instrument)}


def test_nothing_is_imputed_from_no_answers(load):
    instrument = load(ITEM + SCORE + "max_missing = 1\nimpute = 'mean'")
    assert score(instrument, {})["s"].value is None


def test_differences_cover_wording_and_scoring_but_not_credits_or_spacing(load):
    stored = load(ITEM + SCORE)
    assert (
        differences(stored, load("rights = 'CC0'\n" + ITEM + SCORE.replace('"a"', '"(a)"'))) == []
    )
    current = load(
        "recall = 'Today.'\n"
        + ITEM.replace("many", "much")
        + ITEM.replace('"a"', '"b"')
        + SCORE.replace('"a"', '"b"')
        + "[[rules]]\ncheck = 'a < b'\nmessage = 'No.'"
    )
    assert differences(Library().get("coop"), load("extends = 'coop'\nstem = 'Now:'")) == [
        "the stem of items daily_activities, social_activities, physical_fitness, feelings, "
        "chest_pain and 4 more changed"
    ]
    assert differences(stored, current) == [
        "the recall period changed",
        "item b was added",
        "the wording of item a changed",
        "the rules across items changed",
        "the formula of score s changed",
    ]
