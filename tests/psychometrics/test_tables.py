"""The command on tables of invented answers."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bot.instruments.library import Library
from bot.psychometrics.histograms import bins
from tests.psychometrics.conftest import figures, rows
from tests.support.invented import EVERY_TYPE

HEAD = "participant,visit,q1,q2,q3"
# The items' variances are 2.5 each, and that of their sum is 20.5.
FIVE = ["A,pre,0,1,0", "B,pre,1,0,1", "C,pre,2,2,2", "D,pre,3,4,3", "E,pre,4,3,4"]
ALPHA = 1.5 * (1 - 7.5 / 20.5)


def form(formula="sum(q1, q2, q3)", weights=(), rule=""):
    items = ""
    for number in (1, 2, 3):
        weighed = [f", weight = {each}" for each in weights if number == 3]
        options = (
            f'{{ code = {code}, label = "Level {code}"{"".join(weighed[code : code + 1])} }}'
            for code in range(5)
        )
        items += f'[[items]]\nid = "q{number}"\ntext = "Item {number}?"\n'
        items += f"options = [{', '.join(options)}]\n"
    score = f'[[scores]]\nid = "total"\nname = "Total"\nformula = "{formula}"\n{rule}'
    return f'id = "own"\nversion = "1"\nname = "Own"\n{items}{score}'


def files(*lines, head=HEAD, instrument=None):
    Path("own.toml").write_text(instrument or form(rule="minimum = 0\nmaximum = 12"))
    Path("answers.csv").write_text("\n".join([head, *lines, ""]), encoding="utf-8")
    return "own.toml", "answers.csv"


def pdf_text():
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    command = ["pdftotext", "-layout", "out/report.pdf", "-"]
    return " ".join(subprocess.run(command, capture_output=True, text=True).stdout.split())


def test_missing_is_never_zero(run):
    run(*files(*FIVE, "F,pre,4,,4", "G,pre,,,"))
    assert figures("items", "n missing mean floor ceiling", item="q2") == [5, 2, 2, 0.2, 0.2]
    assert figures("scores", "n mean sd floor alpha") == pytest.approx([5, 6, 20.5**0.5, 0, ALPHA])
    assert not Path("out/retest.csv").exists()


def test_an_imputed_score_counts_but_its_answers_are_no_complete_case(run):
    own = form(rule='max_missing = 1\nimpute = "mean"')
    run(*files(*FIVE, "F,pre,4,,4", instrument=own))
    assert figures("scores", "n mean alpha alpha_n floor") == pytest.approx([6, 7, ALPHA, 5, None])


@pytest.mark.parametrize(
    ("own", "mean"),
    [
        (form("sum(q1, q2, 4 - q3)"), 7 / 3),
        (form("round(100 * (q1 + q2 + (4 - q3)) / 12)"), 7 / 3),
        (form("mean(q1, q2, weight(q3))", weights=(4, 3, 2, 1, 0)), 7 / 3),
        (form("q1 + q2 - q3"), 5 / 3),
    ],
)
def test_a_reversed_item_is_turned_as_the_score_turns_it(run, own, mean):
    turned = [f"{line[:-1]}{4 - int(line[-1])}" for line in FIVE]
    run(*files(*turned, "F,pre,,,0", instrument=own))
    assert figures("scores", "alpha") == pytest.approx([ALPHA])
    assert figures("items", "mean", item="q3") == pytest.approx([mean])
    assert [bool(row["note"]) for row in rows("items")] == [False, False, True]


def test_an_option_with_no_weight_is_missing(run):
    run(*files(*FIVE, instrument=form("sum(q1, q2, weight(q3))", weights=(0, 1, 2, 3))))
    assert figures("items", "n missing mean ceiling", item="q3") == [4, 1, 1.5, 0.25]
    assert figures("scores", "n alpha_n") == [4, 4]


@pytest.mark.parametrize(
    ("lines", "formula", "note"),
    [
        (FIVE[:2], "sum(q1, q2, q3)", "fewer than 3 people"),
        ([f"{each},pre,1,1,1" for each in "ABC"], "sum(q1, q2, q3)", "no variance"),
        (FIVE, "max(q1, q2, q3)", "not a sum or a mean"),
        (FIVE, "q1", "fewer than two items"),
    ],
)
def test_an_undefined_alpha_is_an_empty_cell_with_a_note(run, lines, formula, note):
    run(*files(*lines, instrument=form(formula)))
    (row,) = rows("scores")
    assert (row["alpha"], note in row["note"]) == ("", True)
    assert note in pdf_text()


def test_a_retest_has_the_icc_of_a_worked_example(run):
    before = [f"{line},2026-01-01" for line in FIVE]
    after = ["a,post,1,1,1,2026-01-08", "B,Post,1,0,1,2026-01-15", "C,post.,3,3,2,2026-01-31"]
    said = run(*files(*before, *after, head=f"{HEAD},date"), "--retest", "PRE", "post")
    assert "People included: 5 at pre, 3 at post." in said
    # The totals 1, 2, 6 and 3, 2, 8 have the mean squares 50/3, 8/3 and 2/3.
    found = figures("retest", "n icc sem days_median days_min days_max")
    assert found == pytest.approx([3, 6 / 7, (4 / 3) ** 0.5, 14, 7, 30])
    lower, upper = figures("retest", "lower upper")
    assert lower < 6 / 7 < upper < 1
    assert [row["visit"] for row in rows("scores")] == ["pre", "post"]


@pytest.mark.parametrize(
    ("people", "icc", "note"), [(2, "", "fewer than 3 people"), (5, "1.0", "No interval")]
)
def test_a_retest_of_too_few_or_with_no_change(run, people, icc, note):
    again = [line.replace("pre", "post") for line in FIVE[:people]]
    run(*files(*FIVE, *again), "--retest", "pre", "post")
    (row,) = rows("retest")
    assert (row["icc"], row["lower"], row["days_median"]) == (icc, "", "")
    assert note in row["note"]


def test_a_retest_without_scipy_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert 'the extra "stats"' in run(*files(*FIVE), "--retest", "pre", "post", fails=True)
    run(*files(*FIVE))


def test_groups_come_from_a_column_and_stay_text(run):
    lines = [
        f"{line},{site}" for line, site in zip(FIVE, ["=1+1", "=1+1", "10", "2", "NA"], strict=True)
    ]
    run(*files(*lines, head=f"{HEAD},Clinic"), "--by", "site", "--rename", "Clinic=site")
    found = [(row["group"], row["n"], row["mean"]) for row in rows("scores")]
    assert found == [
        ("2", "1", "10.0"),
        ("10", "1", "6.0"),
        ("'=1+1", "2", "1.5"),
        ("", "1", "11.0"),
    ]


def test_a_table_needs_no_participant_or_visit(run):
    said = run(*files(*(line[6:] for line in FIVE), head="q1,q2,q3"))
    assert "each row counts as a person" in said
    assert figures("scores", "n alpha", visit="") == pytest.approx([5, ALPHA])


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        ([], "", "there are no answers to own that count"),
        (["A,pre,,,"], "", "there are no answers to own that count"),
        ([*FIVE, "a,Pre,1,1,1"], "", 'row 7: "A" at "pre" is in row 2 too'),
        (["A,pre,1,9,1"], "", "row 2, column q2"),
        (FIVE, "--retest pre later", '"later". The visits for a retest are: pre.'),
        (FIVE, "--retest pre Pre", "two different visits"),
        (FIVE, "--by site", 'there is no column "site"'),
        (FIVE, "--by q1", '"q1" is an item'),
        ([f"P{each},pre,1,1,1" for each in range(21)], "--by participant", "21 different values"),
        (FIVE, "--instrument-version 2", "give that version's file"),
    ],
)
def test_bad_input_gets_a_message_and_no_files(run, lines, options, words):
    assert words in run(*files(*lines), *options.split(), fails=True)
    assert not Path("out").exists()


def test_an_instrument_must_exist_and_give_numbers(run):
    assert 'Did you mean "funcap27"' in run("funcap28", "answers.csv", fails=True)
    own = 'id = "own"\nversion = "1"\nname = "Own"\n[[items]]\nid = "q1"\ntype = "text"\ntext = "?"'
    assert "no item whose answer is a number" in run(*files("x", instrument=own), fails=True)


def test_a_hidden_item_is_not_missing(run):
    run(*files("1,2,3.5", "1,,", "0,,1", head="pet,walks,weight", instrument=EVERY_TYPE))
    assert [row["item"] for row in rows("items")] == ["pet", "walks", "weight"]
    assert figures("items", "n missing not_asked missing_share", item="walks") == [1, 1, 1, 0.5]
    assert "in no table: kinds, moved, remark." in pdf_text()


def test_an_adaptive_form_has_scores_but_no_alpha(run):
    first, second, *_ = instrument_items = Library().get("adaptive_demo").adaptive_items
    head = ",".join(instrument_items)
    gap = "," * (len(instrument_items) - 5)
    run("adaptive_demo", files(f"1,2,1,2,1{gap}", f"3,,3,2,3{gap}", head=head)[1])
    assert figures("items", "n missing not_asked", item=first) == [2, 0, 0]
    assert figures("items", "n missing not_asked", item=second) == [1, 0, 1]
    row = rows("scores")[0]
    assert (row["n"], row["alpha"], "adaptive" in row["note"]) == ("2", "", True)


def test_a_t_score_has_the_floor_and_ceiling_of_its_table(run):
    table = files("1,1,1,1", "5,5,5,5", "5,5,5,5", "2,3,4,5", head="pfa11,pfa21,pfa23,pfa53")[1]
    run("promis_pf4a", table)
    assert figures("scores", "floor ceiling", score="t") == [0.25, 0.5]
    assert figures("scores", "alpha", score="t") == figures("scores", "alpha", score="raw")


def test_the_report_has_the_figures_and_the_published_means(run):
    head = ",".join(item.id for item in Library().get("funcap27").questions)
    run("funcap27", files(*(",".join(code * 27) for code in "0126"), head=head)[1])
    words = pdf_text()
    assert "Total 0 to 6 4 2.25 2.63 25.0% 25.0% 1.00 (4) 3.3 5.8" in words
    assert "▲ People with ME/CFS (n=1263)" in words
    assert "3. Being upright (c) 1.00 1.00 1 " in words
    assert words.count("n = 4 ▲") == 9


def test_each_bar_of_a_histogram_holds_equally_many_possible_values():
    assert bins([each / 3 for each in range(19)], (0, 6)) == (-1 / 6, 1 / 3, [1] * 19)
    assert bins([each / 4 for each in range(24)], (0, 6)) == (-1 / 8, 1 / 2, [2] * 12 + [0])
    assert bins([1, 1, 3], (1, 5)) == (0.5, 1, [2, 0, 1, 0, 0])
    assert bins([-3], ()) == (-3.5, 1, [1])
