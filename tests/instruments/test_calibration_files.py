"""[irt], [adaptive] and the file of parameters."""

import math
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from bot.errors import UserError
from bot.instruments.irt.bank import information, most_information
from bot.instruments.library import Library
from bot.instruments.loader import load_instrument
from bot.instruments.model import ItemParameters
from bot.instruments.program import program
from bot.instruments.scoring import score
from tests.instruments.calibrated import BANK, bank_text, table

ITEMS = """
[[items]]
id = "three"
text = "Three?"
options = [{ code = 3 }, { code = 1 }, { code = 2 }]
[[items]]
id = "two"
text = "Two?"
options = [{ code = 0 }, { code = 1 }]
[[items]]
id = "age"
text = "Age?"
type = "integer"
"""
IRT = '[irt]\nparameters = "p.csv"\n'
PLAIN = "item,a,b1,b2\nthree,2,-1.5,0.25\ntwo,0.5,1,\n"


@pytest.fixture
def calibrate(load, tmp_path):
    def with_parameters(parameters=PLAIN, settings=IRT, items=ITEMS):
        (tmp_path / "p.csv").write_text(parameters, encoding="utf-8")
        return load(settings + items)

    return with_parameters


def test_each_step_has_catrs_information_and_estimate(tmp_path):
    (tmp_path / "bank.csv").write_text(BANK, encoding="utf-8")
    (tmp_path / "bank.toml").write_text(bank_text(), encoding="utf-8")
    bank = program(load_instrument(tmp_path / "bank.toml")).bank
    answers = {}
    for step in table("steps"):
        answers = {} if step["step"] == "1" else answers
        before = bank.estimate(bank.pattern(answers)).theta
        answers[step["item"]] = int(step["response"])
        found = information(bank.parameters[step["item"]], before)
        expected = [float(step[each]) for each in ("information", "theta", "se")]
        assert [found, *bank.estimate(bank.pattern(answers))] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "parameters",
    [
        '"","alphaj","betaj1","betaj2"\n"three",2,-1.5,0.25\n"two",5e-01,1,NA\n',
        '"","a1","d1","d2"\n"three",2,3,-0.5\n"two",0.5,-0.5,NA\n',
        '"","a1","d1","d2","d","g","u"\n"three",2,3,-0.5,NA,NA,NA\n"two",0.5,NA,NA,-0.5,0,1\n',
        '"","items.a","items.b1","items.b2","means"\n"three",2,-1.5,0.25,0\n"two",0.5,1,NA,0\n',
        '"","item","a","b1","b2"\n"1","two",0.5,1,NA\n"2","three",2,-1.5,0.25\n',
        "Invented\n\nItem ID;Slope;CB2;CB1\nTHREE;2;0,25;−1,5\n Two ;0,5;;1\nother;x;y;z\n",
        "item_id,item_model,a,cb1,cb2\nthree,Graded response,2,-1.5,0.25\ntwo,GPC,0.5,1,\n",
        "item,type,a,b1,b2\nthree,Likert,2,-1.5,0.25\ntwo,Yes or no,0.5,1,\n",
        "ID,MODEL,PAR1,PAR2,PAR3\nthree,GR,2,-1.5,0.25\ntwo,2PL,0.5,1,\nother,3PL,1,0,0.2\n",
        "two,6,0.5,1\nthree,6,2,-1.5,0.25\n",
        ";Invented\n\n;two;2;0,5;1;\n;three;6;2;-1,5;0,25\n;b1;5;1;0;1\n",
    ],
)
def test_the_usual_layouts_give_the_same_parameters(calibrate, parameters):
    assert calibrate(parameters).irt == calibrate().irt
    assert calibrate().irt.parameters["three"].thresholds == (-1.5, 0.25)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ("item_id,item_model,a,cb1,cb2\nthree,GPC,2,-1,0\n", 'row 2, .* its model is "GPC"'),
        ("item,itemtype,a,b1,b2\nthree,gpcm,2,-1,0\n", 'its model is "gpcm"'),
        ("item,Model,a,b1,b2\nthree,Partial credit,2,-1,0\n", 'its model is "Partial credit"'),
        ("item,model,a,b1,b2\nthree,ours,2,-1,0\n", 'its model is "ours"'),
        ("item,model,a,b\ntwo,3PL,2,-1\n", 'its model is "3PL"'),
        ("ID,MODEL,PAR1,PAR2,PAR3\nthree,,2,-1,0\n", 'its model is ""'),
        ("ID,MODEL,PAR1,PAR2\ntwo,PC,1,2\n", 'its model is "PC"'),
        ("three,5,2,-1,0\n", r'row 1, .* its model is "5" \(GPC\)'),
        ("ID,PAR1,PAR2,PAR3\nthree,2,-1,0\n", "not the columns of a graded"),
        ("id,p1,p2,p3\nthree,2,-1,0\n", "not the columns of a graded"),
        ("three,1.2,-1,0\n", "not the columns of a graded"),
    ],
)
def test_parameters_of_another_or_an_unnamed_model_are_refused(calibrate, parameters, message):
    with pytest.raises(UserError, match=message):
        calibrate(parameters)


def test_a_revised_id_is_offered_and_used_only_once_it_is_mapped(calibrate):
    items, revised = ITEMS.replace('"two"', '"pfa16"'), PLAIN.replace("two", "PFA16r1")
    with pytest.raises(UserError, match="no row for pfa16") as refusal:
        calibrate(revised, items=items)
    assert "uncalibrated" not in str(refusal.value)
    offered = str(refusal.value).rpartition("[irt]: ")[2]
    assert offered == 'rows = { pfa16 = "PFA16r1" }'
    assert calibrate(revised, IRT + offered, items).irt.parameters["pfa16"].slope == 0.5
    with pytest.raises(UserError, match="Add a row for pfa16") as refusal:
        calibrate(PLAIN.replace("two", "PFA17"), items=items)
    assert "PFA17" not in str(refusal.value)


def test_a_short_form_inherits_the_row_ids_of_its_items(calibrate, tmp_path):
    calibrate(PLAIN.replace("\nt", "\nx_t"), IRT + 'rows = { two = "x_two", three = "x_three" }')
    (short := tmp_path / "short.toml").write_text(
        'extends = "invented"\nversion = 1\nask = ["two"]'
    )
    assert list(load_instrument(short).irt.parameters) == ["two"]


def test_a_workbook_holds_parameters_too(calibrate, tmp_path):
    book = Workbook()
    for row in (["item", "a", "b1", "b2"], ["three", 2, -1.5, 0.25], ["two", 0.5, 1]):
        book.active.append(row)
    book.save(tmp_path / "p.xlsx")
    assert calibrate(settings=IRT.replace("csv", "xlsx")).irt == calibrate().irt


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-1.5,0.25", "0.25,-1.5", 'row 2, item "three": the thresholds 0.25, -1.5 are out of'),
        ("-1.5,0.25", "1,1", 'item "three": the thresholds 1, 1 are out of order'),
        ("b1,b2", "d1,d2", 'item "three": the intercepts -1.5, 0.25 are out of order'),
        ("1,\n", "1,2\n", 'item "two": it has 2 categories, so it needs 1 threshold, not 2'),
        (",0.25", ",", 'item "three": it has 3 categories, so it needs 2 thresholds, not 1'),
        ("three,2", "three,-2", 'item "three": the slope must be above 0'),
        ("three,2", "three,", 'item "three": the slope must be above 0'),
        ("0.25", "250", "far off the scale"),
        ("0.25", "inf", 'b2: "inf" is not a number'),
        ("two,", "tow,", "there is no row for two"),
        ("two,", "three,", 'row 3, item "three": row 2 is for this item too'),
        ("two,", "age,", 'item "age": only a choice item'),
        ("b2", "a2", 'item "three": a2 is 0.25, so this is another model'),
        ("b2", "d2", "both thresholds (b) and intercepts (d)"),
        ("b2", "b1", 'columns 3 and 4 are both "b1"'),
        ("b1,b2", "d0,d1", "not the columns of a graded response model"),
        ("item,", "question,", 'there is no column "item"'),
    ],
)
def test_wrong_parameters_are_refused(calibrate, old, new, message):
    with pytest.raises(UserError, match=f"p.csv: .*{re.escape(message)}"):
        calibrate(PLAIN.replace(old, new))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[adaptive]\n", "adaptive: this needs [irt]"),
        ("[irt]\n", "irt.parameters: this is required"),
        (IRT.replace("p.csv", "q.csv"), "q.csv"),
        (IRT.replace("p.csv", "../p.csv"), "put the file beside this one"),
        (IRT + "grid = [6, -6, 121]\n", "irt.grid: write the lowest theta"),
        (IRT + "grid = [-6, 6, 0.1]\n", "irt.grid: write the lowest theta"),
        (IRT + 'uncalibrated = ["tow"]\n', 'irt.uncalibrated: "tow" is not defined'),
        (IRT + 'rows = { tow = "x" }\n', 'irt.rows: "tow" is not defined'),
        (IRT + 'rows = { two = "three" }\n', "three and two have one row"),
        (IRT + "min_items = 3\n", "more than the number of calibrated items, 2"),
        (IRT + "[adaptive]\nmin_items = 2\nmax_items = 1\n", "more than max_items, 1"),
        (IRT + "[adaptive]\nstop_at_se = 3\n", "adaptive.stop_at_se: this must be less than 1"),
        (IRT + "[adaptive]\nmax_item = 3\n", 'Did you mean "max_items"'),
        (IRT + '[[scores]]\nid = "theta"\nformula = "two"\n', 'works out "theta" itself'),
    ],
)
def test_wrong_settings_are_refused(calibrate, settings, message):
    with pytest.raises(UserError, match=re.escape(message)):
        calibrate(settings=settings)


def test_a_note_cannot_stand_among_items_that_come_in_any_order(calibrate):
    note = '[[items]]\nid = "n"\ntext = "Next."\ntype = "note"\n[[items]]\nid = "two"'
    with pytest.raises(UserError, match='item "n": a note has no place'):
        calibrate(PLAIN, IRT + "[adaptive]\n", ITEMS.replace('[[items]]\nid = "two"', note))


def test_weights_merge_and_reverse_options_and_one_without_is_blank(calibrate):
    weighted = ITEMS.replace(
        "{ code = 2 }]",
        "{ code = 2 }, { code = 4 }, { code = 9 }]\nweights = { 1 = 7, 2 = 5, 3 = 0, 4 = 0 }",
    )
    ours, plain = calibrate(items=weighted), calibrate()
    for code, same in ((1, 3), (2, 2), (3, 1), (4, 1)):
        assert score(ours, {"three": code, "two": 1}) == score(plain, {"three": same, "two": 1})
    assert score(ours, {"three": 9, "two": 1})["theta"].value is None


def test_steep_items_that_contradict_each_other_still_give_an_estimate(calibrate):
    form = calibrate("item,a,b1,b2\nthree,50,-40,-39\ntwo,50,40,\n")
    found = score(form, {"three": 2, "two": 1})["theta"]
    assert math.isclose(found.value, 0, abs_tol=1e-9)
    assert math.isclose(found.se, 1, abs_tol=1e-6)


def test_the_example_in_the_manual_keeps_inherited_sums_out_of_the_summary(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "adaptive.md").read_text(encoding="utf-8")
    folder = tmp_path / "instruments"
    (folder / "banks").mkdir(parents=True)
    rows = [
        f"{item.id.upper()},2,-2,-1,0,{'' if item.id == 'pfb19' else 1}"
        for item in Library().get("promis_pf26").items
    ]
    (folder / "banks" / "pf.csv").write_text("\n".join(["item,a,b1,b2,b3,b4", *rows]), "utf-8")
    example = re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1]
    (folder / "banks" / "pf.toml").write_text(example, encoding="utf-8")
    shorter = 'extends = "pf"\nversion = "1"\n[adaptive]\nmax_items = 6\n[irt]\nmin_items = 2\n'
    (folder / "shorter.toml").write_text(shorter, encoding="utf-8")
    form = Library(tmp_path).get("shorter")
    assert (form.most_questions, form.irt.min_items, form.adaptive.stop_at_se) == (6, 4, 0.3)
    assert [each.id for each in form.scores if each.kind != "detail"] == ["t_pattern"]


@given(
    slope=st.floats(0.1, 50),
    thresholds=st.lists(st.floats(-2, 2), min_size=1, max_size=12, unique=True),
    theta=st.floats(-2, 2),
)
def test_no_item_has_more_information_than_the_bound_that_ends_the_search(slope, thresholds, theta):
    item = ItemParameters(slope=slope, thresholds=sorted(thresholds))
    assert 0 <= information(item, theta) < most_information(item)
