"""The `score` command, on invented answers laid out as other programs write them."""

import csv
import io
from pathlib import Path

import pytest
import xlsxwriter

from bot.instruments.library import Library
from tests.exporters.reading import exported
from tests.importers.test_answer_tables import ONES, WHODAS, pacebot
from tests.support.world import schedule_of, study_text

FORM = """
version = "1"
scales.often.options = [{ code = 0, label = "Never" }, { code = 2, label = "Yes, often" }]
[[items]]
id = "q1"
stem = "How often were you:"
text = "Tired?"
scale = "often"
[[items]]
id = "q2"
stem = "How often were you:"
text = "Dizzy [or faint]?"
scale = "often"
[[items]]
id = "sym"
type = "multi"
text = "3. Which did you have?"
options = [{ code = 1, label = "Chills" }, { code = -2, label = "Cramp, at night" }]
[[items]]
id = "said"
type = "text"
text = "Anything else?"
[[scores]]
id = "total"
formula = "10 * q1 + q2 + 100 * has(sym, 1) + 1000 * has(sym, -2)"
"""
STEM, WHICH, CRAMP = "How often were you:", "Which did you have?", "Cramp, at night"
ROWS = ("Tired?", "Dizzy [or faint]?")
GRID = [f"{STEM} [{row}]" for row in ROWS]
MATRIX = [f"{STEM} - {row}" for row in ROWS]
LABELS = ["Yes, often", "Never"]
IMPORT_IDS = [f'{{"ImportId":"QID{number}"}}' for number in range(5)]
LAYOUTS = {
    "REDCap raw": [["record_id", "q1", "q2", "sym___1", "sym____2"], ["A", 2, 0, 0, 1]],
    "REDCap labelled": [
        ["Record ID", *ROWS, f"{WHICH} (choice=Chills)", f"{WHICH} (choice={CRAMP})"],
        ["A", *LABELS, "Unchecked", "Checked"],
    ],
    "Qualtrics, whose Q2 is our q1": [
        ["ResponseId", "Q1", "Q2", "Q3", "Q4"],
        ["Response ID", "Do you consent?", *ROWS, f"{WHICH} - Selected Choice"],
        IMPORT_IDS,
        ["A", "Yes", *LABELS, CRAMP],
    ],
    "Qualtrics without import ids": [
        ["ResponseId", "Q7_1", "Q7_2", "Q8_1", "Q8_2"],
        ["Response ID", *MATRIX, f"{WHICH} - Chills", f"{WHICH} - Selected Choice - {CRAMP}"],
        ["A", *LABELS, "", CRAMP],
    ],
    "Qualtrics without its own columns": [
        ["who", "q1", "q2", "sym"],
        ["Who?", "First", "Second", "Third"],
        IMPORT_IDS[:4],
        ["A", 2, 0, -2],
    ],
    "LimeSurvey codes": [["id", "G1[q1]", "G1[q2]", "sym[1]", "sym[-2]"], ["A", 2, 0, "", "Y"]],
    "LimeSurvey text": [
        ["Response ID", *GRID, f"{WHICH} [Chills]", f"{WHICH} [{CRAMP}]"],
        ["A", *LABELS, "No", "Yes"],
    ],
    "LimeSurvey codes and text": [
        ["id. Response ID", f"G1[SQ001]. {GRID[0]}", f"G1[SQ002]. {GRID[1]}", "sym. Which?"],
        ["A", *LABELS, CRAMP],
    ],
    "Google Forms": [
        ["Name", "1. Tired", "Last week [Dizzy [or faint]?]", WHICH],
        ["A", *LABELS, CRAMP],
    ],
    "wording above ids": [["Name", *ROWS, WHICH], ["id", "q1", "q2", "sym"], ["A", 2, 0, -2]],
}


def printed(result):
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


@pytest.fixture
def score(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(table, *options, form=FORM, ending="csv"):
        path = Path(f"t.{ending}")
        if isinstance(table, str):
            path.write_text(table, encoding="utf-8")
        elif ending == "csv":
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(table)
        else:
            with xlsxwriter.Workbook(path) as book:
                sheet = book.add_worksheet()
                for number, row in enumerate(table):
                    sheet.write_row(number, 0, row)
        if "\n" in form:
            Path("form.toml").write_text(form, encoding="utf-8")
        return pacebot("score", "form.toml" if "\n" in form else form, path, *options)

    return run


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_score(score, layout, ending):
    (row,) = printed(score(LAYOUTS[layout], ending=ending))
    assert (next(iter(row.values())), row["total"]) == ("A", "1020")


@pytest.mark.parametrize("gap", [",", ", ", ";"])
def test_a_list_of_choices_may_hold_a_text_with_a_comma(score, gap):
    table = [["q1", "q2", "sym"], [0, 0, f"{CRAMP}{gap}Chills"]]
    assert score(table).stdout == "total\n1100\n"


def test_a_list_that_looks_like_a_decimal_is_a_list(score):
    form = FORM.replace("code = -2", "code = 0").replace("-2)", "0)")
    assert score('q1,q2,sym\n0,0,"1,0"\n', form=form).stdout == "total\n1100\n"


def test_it_says_which_columns_it_took_and_keeps_those_that_no_score_needs(score, caplog):
    table = [["Tired?", "q2", "sym", "Anything else?"], [2, 0, 1, "No"]]
    assert score(table).stdout == "Anything else?,total\nNo,120\n"
    assert caplog.messages[0].endswith('taken for items:\n  q1: column 1, "Tired?"')
    assert 'read as the instrument\'s codes, such as 0 for "Never"' in caplog.messages[1]


def test_under_wording_a_number_is_an_options_text_before_it_is_a_code(score):
    form = FORM.replace('"Never"', '"2"').replace('"Yes, often"', '"4"')
    assert score("Tired?,q2,sym\n2,2,1\n", form=form).stdout == "total\n102\n"


@pytest.mark.parametrize(("heading", "options"), [("q2", []), ("x", ["--rename", "x=q2"])])
def test_in_a_labelled_table_that_holds_for_a_renamed_column_too(score, heading, options):
    form = FORM.replace('"Never"', '"2"').replace('"Yes, often"', '"4"')
    table = f"Tired?,{heading},{WHICH}\n2,2,Chills\n"
    assert score(table, *options, form=form).stdout == "total\n100\n"


def test_a_list_of_choices_may_end_in_a_semicolon(score):
    assert score(f'q1,q2,sym\n0,0,"{CRAMP};Chills;"\n').stdout == "total\n1100\n"


def test_a_row_of_nothing_but_unticked_boxes_is_noted(score, caplog):
    score("q1,q2,sym___1,sym____2\n0,0,0,0\n,,1,0\n,,0,0\n")
    assert "row 4: there are only unticked boxes" in caplog.text


def test_items_worded_alike_are_taken_in_order_or_not_at_all(score):
    form = FORM.replace(ROWS[1], ROWS[0])
    assert score("Tired?,Tired?,sym\n2,0,1\n", form=form).stdout == "total\n120\n"
    assert '"Tired?" could be any of q1, q2' in score("Tired?,sym\n2,1\n", form=form).stderr


@pytest.mark.parametrize(
    "options",
    [
        ["--rename", "A=1=q1", "--rename", "q1=Q2", "--rename", "box=sym"],
        ["--rename-from", "plain.csv", "--rename", "box=sym"],
        ["--rename-from", "headed.csv"],
    ],
)
def test_columns_can_be_renamed(score, options):
    Path("plain.csv").write_text("a=1,q1\nq1,q2\n")
    Path("headed.csv").write_text("theirs;ours\nA=1;q1\nq1;q2\nbox;sym\nelsewhere;s1\n")
    assert score("A=1,q1,box___1,box____2\n2,0,1,0\n", *options).stdout == "total\n120\n"


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("q1,q2,sym___1\n2,0,1\n", [], "no column for sym___-2"),
        ("q1,q2,sym___1,sym____2\n2,0,1,7\n", [], 'column sym____2: "7" is not'),
        ("q1,q2,sym\n-999,0,1\n", [], "add --missing -999"),
        ("q1,q2,sym\nAO01,0,1\n", [], "From LimeSurvey"),
        ("Tired?,Tired,q2,sym\n2,2,0,1\n", [], 'columns 1 and 2 are both "q1"'),
        ("a,q2,sym\n2,0,1\n", ["--rename", "a"], "is not THEIRS=OURS"),
        ("a,q2,sym\n2,0,1\n", ["--rename", "b=q1"], 'has no column "b"'),
        ("a,q2,sym\n2,0,1\n", ["--rename", "a=q11"], 'Did you mean "q1"?'),
        ("a,q2,sym\n2,0,1\n", ["--rename", "a=q1", "--rename", "A=q2"], "given two names"),
        ("a,q2,sym\n2,0,1\n", ["--rename-from", "t.csv"], "it needs two columns"),
        ("q1,q2,sym\n2,0,1\n", ["--sheet", "One"], "not a workbook"),
        ('id,note,q1,q2,sym\nP1,"5 ft,0,0,1\nP2,ok,0,0,1\nP3,6 ft",2,2,1\n', [], "row 2: a quot"),
    ],
)
def test_what_cannot_be_read_is_named(score, table, options, cause):
    result = score(table, *options)
    assert result.exit_code != 0
    assert not result.stdout
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("row", "note"),
    [("P1,2,0", "row 2: there are fewer cells"), ('"a, b, c,\nd, e",2,0,1', "row 2: a quotation")],
)
def test_a_row_that_may_have_lost_cells_is_noted(score, caplog, row, note):
    assert len(printed(score(f"id,q1,q2,sym\n{row}\n"))) == 1
    assert note in caplog.text


def test_the_checkboxes_of_an_imported_dictionary_are_scored(score):
    Path("boxes.csv").write_text(
        "field_name,form_name,field_type,field_label,select_choices_or_calculations\n"
        "record_id,boxes,text,Record ID,\n"
        'sym,boxes,checkbox,Which did you have?,"1, Chills | 2, Cramp"\n'
        "n,boxes,calc,How many,[sym(1)] + [sym(2)]\n"
    )
    form = pacebot("import", "boxes.csv", "--print").stdout
    result = score("record_id,sym___1,sym___2\n1,1,1\n2,0,0\n", form=form)
    assert result.stdout == "record_id,n\n1,2\n2,0\n"


def test_a_missing_code_is_imputed_and_flagged_in_the_last_columns(score, caplog):
    table = f"id,{WHODAS},h1\nP1,{ONES[:-1]}-999.0,4\nP2,{ONES},a few\nP3,{',' * 12}\n"
    found = printed(score(table, "--missing", "-999", "--missing", "x", form="whodas12_proxy"))
    assert list(found[0])[-4:] == ["complex", "sum_imputed", "percent_imputed", "complex_imputed"]
    assert [(row["sum"], row["sum_imputed"]) for row in found] == [
        ("12", "1"),
        ("12", "0"),
        ("", ""),
    ]
    assert 'row 3: column h1: "a few"' in caplog.text


def test_a_number_in_another_unit_is_refused(score):
    form = """version = "1"
        items = [{ id = "awake", type = "integer", text = "For how many minutes were you awake?" }]
        scores = [{ id = "awake", formula = "awake" }]"""
    assert 'row 2, column awake: "2 hrs"' in score("awake\n2 hrs\n", form=form).stderr


AMOUNT = """version = "1"
    items = [{ id = "x", type = "decimal", text = "How far?" }]
    scores = [{ id = "x", formula = "x" }]"""


@pytest.mark.parametrize("cells", [("1.200", "2,5"), ("2,5", "1.200"), ("1.200", "1.200,5")])
def test_a_point_that_may_mark_thousands_is_refused_beside_a_decimal_comma(score, cells):
    result = score("id;x\nA;{}\nB;{}\n".format(*cells), form=AMOUNT)
    assert '"1.200", whose point may mark thousands' in result.stderr
    assert score("id;x\nA;1.200\nB;2.5\n", form=AMOUNT).stdout == "id,x\nA,1.2\nB,2.5\n"


def test_a_number_that_looks_like_a_code_for_missing_is_noted(score, caplog):
    assert score("id,x\nA,99\nB,-999\n", "--missing", "-999", form=AMOUNT).stdout.endswith("B,\n")
    assert "amount" not in caplog.text
    assert score("id,x\nB,-999\n", form=AMOUNT).stdout == "id,x\nB,-999\n"
    assert "column x: -999 was read as an amount" in caplog.text


DATED = """version = "1"
    items = [{ id = "d", type = "date", text = "When?" }]
    scores = [{ id = "days", formula = "days_between('2020-03-01', d)" }]"""


@pytest.mark.parametrize(
    ("cells", "options", "days"),
    [
        (["25/03/2020", "03/04/2020"], [], [24, 33]),
        (["3.4.20", "", "2020-03-02 00:00:00", "25.3.20"], [], [33, 1, 24]),
        (["3/4/2020 2:22:01 PM", "3/25/2020 14:05"], [], [3, 24]),
        (["25/03/2020", "03/25/2020"], [], [24, 24]),
        (["03/04/2020"], ["--dates", "mdy"], [3]),
        (["03/04/2020"], ["--dates", "dmy"], [33]),
    ],
)
def test_dates_are_read_in_the_order_that_the_column_shows(score, cells, options, days):
    found = printed(score("\n".join(["d", *cells]), *options, form=DATED))
    assert [int(row["days"]) for row in found] == days


@pytest.mark.parametrize(
    ("cells", "options", "cause"),
    [
        (["03/04/2020", "04/04/2020"], [], "or give --dates"),
        (["03/04/2020", "25/03/2020", "03/25/2020"], [], 'has both "25/03/2020" and "03/25/2020"'),
        (["25/03/2020", "03/25/2020", "03/04/2020"], [], "row 4, column d"),
        (["25/03/2020"], ["--dates", "mdy"], "does not fit --dates mdy"),
        (["43924"], [], "format the column as dates"),
    ],
)
def test_dates_without_one_order_are_refused(score, cells, options, cause):
    assert cause in score("\n".join(["d", *cells]), *options, form=DATED).stderr


SHIPPED = ("funcap27", "funcap55", "coop", "whodas12_proxy", "promis_pf4a")


def test_every_wide_table_of_invented_people_scores_to_its_own_scores(make_world):
    world = make_world(study_text("".join(map(schedule_of, SHIPPED))))
    world.invent(6)
    for file_format, pattern in (("csv", "wide_{}.csv"), ("xlsx", "export.xlsx")):
        out = exported(world, file_format)
        for name in SHIPPED:
            found = printed(pacebot("score", name, out / pattern.format(name)))
            assert {row["instrument"] for row in found} == {name}
            for each in Library(out).get(name).scores:
                stored = f"{each.id}_score" if name == "coop" else f"{each.id}_original"
                assert [float(row[each.id] or -1) for row in found] == pytest.approx(
                    [float(row[stored] or -1) for row in found]
                )


def test_rows_of_another_version_are_noted(score, caplog):
    score("instrument_version,q1,q2,sym\n1,0,0,1\n0.9,0,0,1\n")
    assert "row 3: instrument_version is not 1" in caplog.text
