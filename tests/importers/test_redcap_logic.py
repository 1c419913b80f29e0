import pytest

from tests.importers.forms import field, from_redcap, said, scores, shown

EARLIER = (field("rain"), field("crop", "checkbox"), field("soil", form="other"))


def with_branching(folder, logic):
    return from_redcap(folder, *EARLIER, field("then", branching=logic))


@pytest.mark.parametrize(
    ("logic", "ours"),
    [
        ("[Rain] = '1' OR\n[rain]<>\"\"", "rain = 1 or rain != ''"),
        ("[crop(2)] = '1' and [crop(1)] = 0", "has(crop, 2) and not has(crop, 1)"),
        ("[event-name][rain] >= 1 // why not", "rain >= 1"),
        ("[rain] = “1”", "rain = 1"),
        ("isblankormissingcode([rain])", "rain = ''"),
    ],
)
def test_branching_is_carried_over(tmp_path, logic, ours):
    form = with_branching(tmp_path, logic)
    assert form.instrument.item("then").show_if == ours
    assert form.notes == ()


@pytest.mark.parametrize(
    ("logic", "kept", "cause"),
    [
        ("[soil] = 1", None, 'from the form "other"'),
        ("[soil] = 1 and [rain] = 2", "rain = 2", 'from the form "other"'),
        ("[soil] = 1 or [rain] = 2", None, 'from the form "other"'),
        ("not ([soil] = 1 or [rain] = 2)", "not rain = 2", 'from the form "other"'),
        ("not ([soil] = 1 and [rain] = 2)", None, 'from the form "other"'),
        ("[spring_arm_1][rain] = 1", None, "another event"),
        ("[user-role-name] = 'a'", None, "only REDCap knows"),
        ("[snow] = 1", None, "not in the file"),
        ("left([rain], 1) = 1 and [rain] > 0", "rain > 0", "left()"),
        ("[rain] = = 1", None, "cannot be read"),
        ("[then] = 1 and [rain] = 2", "rain = 2", "circle"),
    ],
)
def test_a_lost_condition_can_only_show_a_question_more_often(tmp_path, logic, kept, cause):
    form = with_branching(tmp_path, logic)
    assert form.instrument.item("then").show_if == kept
    assert cause in said(form, "then")
    assert ("Only this part is kept" if kept else "always shown") in said(form, "then")


@pytest.mark.parametrize("back", ["", "[hours] = ''"])
def test_dont_know_is_offered_only_after_a_skip(tmp_path, back):
    form = from_redcap(
        tmp_path,
        field("hours", "text", validation="number", branching="[unsure] = ''"),
        field("unsure", choices="9, Cannot say", branching=back),
    )
    assert shown(form, hours=2) == ["hours"]
    assert shown(form, hours=None, unsure=9) == ["hours", "unsure"]


def test_blanks_and_rounding_mean_what_they_do_in_redcap(tmp_path):
    form = from_redcap(
        tmp_path,
        field("a"),
        field("b"),
        field("total", "calc", choices="SUM([a], [b])"),
        field("plus", "calc", choices="[a] + [b]"),
        field("half", "calc", choices="round(-[total] / 2)", tags="@HIDDEN"),
        field("some", "text", tags='@CALCTEXT(if([a] > 0, "1", "NaN"))'),
    )
    assert scores(form, a=1) == {"total": 1, "plus": None, "half": -1, "some": 1}
    assert scores(form, a=0, b=2) == {"total": 2, "plus": 2, "half": -1, "some": None}
    total, _, half, _ = form.instrument.scores
    assert (total.kind, total.minimum, total.maximum, total.decimals) == ("total", 0, 4, 0)
    assert half.kind == "detail"


def test_datediff_is_unsigned_unless_asked(tmp_path):
    form = from_redcap(
        tmp_path,
        field("sown", "text", validation="date_dmy"),
        field("picked", "text", validation="date_dmy"),
        field("days", "calc", choices='datediff([picked], [sown], "d", "dmy")'),
        field("signed", "calc", choices='datediff([picked], [sown], "d", "dmy", true)'),
        field("years", "calc", choices="rounddown(datediff([sown], [picked], 'y'))"),
    )
    found = scores(form, sown="2023-03-01", picked="2024-03-11")
    assert found == {"days": 376, "signed": -376, "years": 1}


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("$('#rain').val()", "JavaScript"),
        ("datediff('2020-01-01', 'today', 'y')", "today's date"),
        ("if([rain] = 1, 'wet', 'dry')", "can give text"),
        ("[first] + 1", "circle"),
    ],
)
def test_all_that_rests_on_a_lost_calculation_is_listed(tmp_path, formula, cause):
    form = from_redcap(
        tmp_path,
        field("rain"),
        field("second", "calc", choices="[first] * 2"),
        field("first", "calc", choices=formula),
        field("kept", "calc", choices="[rain] * 2"),
        field("then", branching="[second] > 1"),
    )
    assert scores(form, rain=1) == {"kept": 2}
    assert cause in said(form, "first")
    assert said(form, "second").startswith("left out")
    assert "always shown" in said(form, "then")
