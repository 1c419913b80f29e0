"""The `score` command, on invented tables as apps, survey tools and typists lay them out."""

import pytest

from tests.importers.test_answer_tables import pacebot

FORM = """
version = "1"
scales.often.options = [
    { code = 1, label = "Never" }, { code = 2, label = "Sometimes" }, { code = 3, label = "Often" },
]
items = [
    { id = "q1", text = "How was task q1?", scale = "often" },
    { id = "q2", text = "How was task q2?", scale = "often" },
]
scores = [{ id = "total", formula = "10 * q1 + q2" }]
"""
BOXES = """
version = "1"
scores = [{ id = "total", formula = "10 * count(aids) + naps" }]
[[items]]
id = "aids"
type = "multi"
text = "Which aids?"
options = [{ code = "cane", label = "Walking cane" }, { code = "mask", label = "Eye mask" }]
[[items]]
id = "naps"
type = "decimal"
text = "Naps today"
"""
DAYS = """
version = "1"
items = [{ id = "since", type = "date", text = "Since when?" }]
scores = [{ id = "days", formula = "days_between(since, '2027-01-01')" }]
"""
VISIBLE = "observation_date,tracker_name,tracker_category,observation_value \n"


@pytest.fixture
def score(tmp_path):
    def run(table, *options, form=FORM):
        (tmp_path / "form.toml").write_text(form, encoding="utf-8")
        (tmp_path / "t.csv").write_text(table, encoding="utf-8")
        return pacebot("score", tmp_path / "form.toml", tmp_path / "t.csv", *options)

    return run


@pytest.mark.parametrize("cell", ["Often (3)", "(3)", "(3) Often", "[3] often", "3 (Often)", "３"])
def test_a_code_may_stand_in_brackets(score, cell):
    assert score(f"q1,q2\n{cell},1\n").stdout == "total\n31\n"


@pytest.mark.parametrize("cell", ["Often (2)", "(2) Often", "(4)", "Rarely (2)"])
def test_a_code_in_brackets_must_agree_with_its_text(score, cell):
    assert "is not a possible answer" in score(f"q1,q2\n{cell},1\n").stderr


def test_brackets_are_refused_where_they_may_be_a_minus_sign(score):
    form = FORM.replace("code = 1", "code = -2")
    assert "is not a possible answer" in score("q1,q2\n(2),2\n", form=form).stderr


@pytest.mark.parametrize("key", ["\n1 = Never\n3 = Often", " (1=never, 3=often)", " [1: Never]"])
def test_a_heading_may_end_in_a_key_to_the_options(score, key):
    assert score(f'"How was task q1?{key}",q2\n3,1\n').stdout == "total\n31\n"


@pytest.mark.parametrize("key", ["\n0 = Never\n2 = Often", " (1=Often, 3=Never)"])
def test_a_key_with_other_numbers_is_refused(score, key):
    assert "numbers the options differently" in score(f'"How was task q1?{key}",q2\n1,1\n').stderr


@pytest.mark.parametrize(
    "table",
    [
        "aids;aids/cane;aids/mask;naps\ncane mask;1;1;2",
        "day/aids;day/more/naps\ncane mask;2",
        "day-aids,day-naps\nmask cane,2",
        "day/aids/cane;day/aids/mask;day/naps\n1;1;2",
        "Day/Which aids?;Day/Naps today\nWalking cane Eye mask;2",
        '"$submission_id";"aids.cane";"aids.mask";"grid.naps"\n"7";"1";"1";"2"',
    ],
)
def test_names_may_have_groups_and_lists_only_spaces(score, table):
    assert score(table, form=BOXES).stdout.replace(",", "\n").split()[-1] == "22"


def test_one_item_in_two_groups_is_refused(score):
    assert 'are both "q1"' in score("before/q1,after/q1,q2\n1,2,3\n").stderr


def test_one_row_per_answer_gives_one_score_per_date(score, caplog):
    rows = (
        "2027-01-05,How was task q1?,Tasks,3\n2027-01-06,How was task q1?,Tasks,2\n"
        "2027-01-05,Pulse,Body,61\n2027-01-05,How was task q2?,Other,1\n2027-01-07,Pulse,Body,60\n"
    )
    assert score(VISIBLE + rows).stdout == "observation_date,total\n2027-01-05,31\n2027-01-06,\n"
    assert 'passed over: "Pulse"' in caplog.text


def test_one_row_per_answer_refuses_an_item_under_two_names(score):
    table = "person,item,value\nA,q1,1\nA,q2,3\nB,How was task q1?,2\nB,q2,2\n"
    assert '"q1" and "How was task q1?" are both "q1"' in score(table).stderr


def test_one_row_per_answer_keeps_people_apart_and_takes_renames(score):
    table = "person,item,value\nA,q1,1\nB,q1,2\nB,Second,2\nA,Second,3\n"
    assert score(table, "--rename", "Second=q2").stdout == "person,total\nA,13\nB,22\n"


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("day,item,value\n1,q1,1\n1,q2,2\n1,q1,3\n", "rows 2 and 4 give different answers"),
        ("day,item,value\n1,q1,1\n1,q2,7\n", "row 3, column q2"),
        (
            "day,time,item,value\n1,9:00,q1,1\n1,9:01,q2,2\n",
            "no two rows agree in all of day, time",
        ),
        ("day,item,value\n1,q1,1\n", "no column for q2"),
    ],
)
def test_a_fault_among_rows_of_answers_is_named(score, table, cause):
    assert cause in score(table).stderr


def test_totals_at_the_foot_are_left_out_with_a_note(score, caplog):
    table = "who,q1,q2\nA,3,1\nB,2,2\n\nTotal,5,3\nMean:,2.5,1.5\n"
    assert score(table).stdout == "who,total\nA,31\nB,22\n"
    assert 'row 5: "Total" sums up the table' in caplog.text


def test_a_row_that_may_be_a_person_is_scored(score, caplog):
    table = "who,q1,q2\nSum,3,1\nTotal knee replacement,2,2\n"
    assert score(table).stdout == "who,total\nSum,31\nTotal knee replacement,22\n"
    assert 'row 2: "Sum" was read as a person' in caplog.text


@pytest.mark.parametrize(
    ("cell", "total"), [("٢٫٥", "12.5"), ("２．５", "12.5"), ("１．２５０", "11.25")]
)
def test_digits_of_other_scripts_are_numbers(score, cell, total):
    assert score(f"aids,naps\ncane,{cell}\n", form=BOXES).stdout == f"total\n{total}\n"


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("2569-03-15", "2569 seems to be a year of the Buddhist era"),
        ("15/3/2569 10:00", "Buddhist era"),
        ("۱۴۰۵/۰۵/۱۲", "1405 seems to be a year of the Solar Hijri"),
        ("2207-01-05", "2207 is not a likely year"),
    ],
)
def test_a_year_of_another_calendar_is_refused(score, cell, cause):
    assert cause in score(f"since\n{cell}\n", form=DAYS).stderr
