import pytest

from bot.importers.questionnaires.draft import NothingToAskError
from bot.instruments.routing import broken_rule
from tests.importers.forms import field, from_redcap, ids, options, said


@pytest.mark.parametrize(
    ("kind", "cells", "expected"),
    [
        ("dropdown", {}, ("choice", None, None)),
        ("checkbox", {}, ("multi", None, None)),
        ("notes", {}, ("text", None, None)),
        ("slider", {}, ("integer", 0, 100)),
        ("text", {"validation": "integer", "low": "1.0", "high": "7"}, ("integer", 1, 7)),
        ("text", {"validation": "number_1dp_comma_decimal", "low": "0,5"}, ("decimal", 0.5, None)),
        ("text", {"validation": "date_dmy", "low": "2020-01-31"}, ("date", "2020-01-31", None)),
        (
            "text",
            {"validation": "integer", "low": "1.900", "high": "2 000"},
            ("integer", 1900, 2000),
        ),
        (" Text ", {"validation": "Datetime_YMD"}, ("date", None, None)),
    ],
)
def test_types_and_bounds(tmp_path, kind, cells, expected):
    item = from_redcap(tmp_path, field("rain", kind, **cells)).instrument.item("rain")
    assert (item.type, item.minimum, item.maximum) == expected


@pytest.mark.parametrize(
    "cells",
    [
        {"validation": "date_ymd", "high": "today"},
        {"validation": "date_ymd", "high": "01/02/2024"},
        {"validation": "number", "high": "1,000"},
        {"validation": "number", "high": "1.900"},
        {"validation": "integer", "low": "9", "high": "1"},
    ],
)
def test_a_doubtful_bound_is_listed_and_not_guessed(tmp_path, cells):
    form = from_redcap(tmp_path, field("rain", "text", **cells))
    assert form.instrument.item("rain").maximum is None
    assert "checked" in said(form, "rain")


def test_a_choice_splits_at_its_first_comma(tmp_path):
    choices = "-1, Cold, or <b>wet</b> | x, Dry | 07, | X, Again"
    form = from_redcap(tmp_path, field("rain", choices=choices))
    assert options(form, "rain") == [
        (-1, "Cold, or wet"),
        ("x", "Dry"),
        ("07", "07"),
        ("X_4", "Again"),
    ]
    assert 'two options have the code "X"' in said(form, "rain")


def test_yes_and_no_are_in_the_language_of_the_form(tmp_path):
    form = from_redcap(tmp_path, field("rain", "yesno"), language="nb-NO")
    assert form.instrument.languages == ("nb",)
    assert options(form, "rain") == [(1, "Ja"), (0, "Nei")]


def test_a_slider_says_what_its_ends_mean(tmp_path):
    form = from_redcap(tmp_path, field("rain", "slider", choices="Dry | | Soaked", high="10"))
    assert form.instrument.item("rain").hint == {"en": "0 = Dry, 10 = Soaked"}


@pytest.mark.parametrize(
    ("unaskable", "reason"),
    [
        (field("record_id", "text"), "record id"),
        (field("x", "file"), "uploads"),
        (field("x", "sql"), "SQL"),
        (field("x", "dial"), "not a REDCap field type"),
        (field("x", choices=""), "no choices"),
        (field("x", tags="@hidden"), "hidden"),
        (field("x", tags="'@READONLY"), "read-only"),
        (field("x", "text", tags="@NOW-SERVER"), "fills it in"),
        (field("x", "descriptive", label='<img src="a.png">'), "picture"),
    ],
)
def test_what_cannot_be_asked_is_listed_here_and_in_the_file(tmp_path, unaskable, reason):
    form = from_redcap(tmp_path, unaskable, field("rain"))
    assert ids(form) == ["rain"]
    assert reason in said(form, unaskable["name"])
    assert f"# - {unaskable['name']}: left out" in form.toml
    with pytest.raises(NothingToAskError, match=reason):
        from_redcap(tmp_path, unaskable)


@pytest.mark.parametrize(
    "tags", ["@HIDDEN-PDF", "@IF([a] = ')', @HIDDEN, '')", "@DEFAULT='@HIDDEN'", "me@hidden.test"]
)
def test_tags_that_only_look_hidden(tmp_path, tags):
    assert ids(from_redcap(tmp_path, field("rain", tags=tags))) == ["rain"]


def test_tags_about_choices_become_rules(tmp_path):
    tags = "@NONEOFTHEABOVE='0' @MAXCHECKED=2 @HIDECHOICE=\"9\""
    choices = "0, Nothing | 1, Peas | 2, Kale | 3, Leek | 9, Retired"
    form = from_redcap(tmp_path, field("crop", "checkbox", choices=choices, tags=tags))

    def refusal(*codes):
        rule = broken_rule(form.instrument, {"crop": list(codes)}, "crop")
        return rule and rule.message["en"]

    assert [code for code, _ in options(form, "crop")] == [0, 1, 2, 3]
    assert [refusal(), refusal(0), refusal(1, 2)] == [None, None, None]
    assert refusal(0, 1) == "“Nothing” cannot be chosen together with another answer."
    assert refusal(1, 2, 3) == "Choose at most 2."


def test_headers_become_sections_and_stems(tmp_path):
    form = from_redcap(
        tmp_path,
        field("a", header="Weather"),
        field("b"),
        field("c", header="<h4>Work</h4><p>How often did you:</p>", matrix="work"),
        field("d", matrix="work"),
        field("e"),
        field("f", header="Please read this with care. " * 20),
    )
    assert [
        (each.id, each.section.get("en"), each.stem.get("en")) for each in form.instrument.items
    ] == [
        ("a", "Weather", None),
        ("b", "Weather", None),
        ("c", "Work", "How often did you:"),
        ("d", "Work", "How often did you:"),
        ("e", "Work", None),
        ("f_header", None, None),
        ("f", None, None),
    ]


def test_what_items_share_is_written_once(tmp_path):
    form = from_redcap(tmp_path, field("a", header="Lately", matrix="m"), field("b", matrix="m"))
    assert [form.toml.count(text) for text in ("Some days", "Lately")] == [1, 1]
    assert form.toml.count('scale = "never_to_most_days"') == 2
    assert form.instrument.item("b").stem == {"en": "Lately"}


def test_piping_shows_what_it_stood_for(tmp_path):
    label = "Did [crop:label] grow for [user-name]? [optional]"
    form = from_redcap(tmp_path, field("crop", label="Main crop:"), field("grew", label=label))
    assert form.instrument.item("grew").text == {"en": "Did [Main crop] grow for […]? [optional]"}
    assert "cannot fill in [crop:label]" in said(form, "grew")


def test_an_embedded_field_follows_its_container_and_shares_its_condition(tmp_path):
    form = from_redcap(
        tmp_path,
        field("rain"),
        field("hours", "text", validation="number"),
        field("box", "descriptive", label="For how long? {hours}", branching="[rain] > 0"),
    )
    assert ids(form) == ["rain", "box", "hours"]
    assert form.instrument.item("box").text == {"en": "For how long?"}
    assert form.instrument.item("hours").show_if == "rain > 0"


def test_identifiers_and_self_harm_get_warnings(tmp_path):
    form = from_redcap(
        tmp_path,
        field("harm", label="Did you think of hurting yourself?"),
        field("plot", "text", identifier="Y"),
        field("who", "text", label="First name"),
    )
    assert form.instrument.item("plot").identifier
    assert "warning: flagged as an identifier" in said(form, "plot")
    assert "may name a person" in said(form, "who")
    assert "helpline" in said(form, "harm")


def test_quotes_backslashes_and_lines_survive_the_file(tmp_path):
    label = 'Say """yes"""\nor C:\\new\\\n# "no"'
    form = from_redcap(tmp_path, field("rain", label=label))
    assert form.instrument.item("rain").text == {"en": label}


@pytest.mark.parametrize(
    ("choices", "is_listed"),
    [
        ("1, Yes; 2, No", True),
        ("1, Yes, 2, No", True),
        ("y, Yes; n, No", True),
        ("1, Dry | 2, Damp I3, Wet | 4, Soaked", True),
        ("1, Dry | 2, Damp\n9, Unsure", True),
        ("1, 1, 2, or 3 times | 2, Under 3,000; roughly", False),
    ],
)
def test_choices_that_ran_together_are_listed(tmp_path, choices, is_listed):
    form = from_redcap(tmp_path, field("rain", choices=choices))
    assert ("looks like several" in said(form, "rain")) == is_listed


@pytest.mark.parametrize(
    ("cells", "unit"),
    [
        ({"note": "lbs"}, "lbs"),
        ({"label": "Height (in cm):"}, "cm"),
        ({"label": "Falls (last 7 days)", "note": "Count all days"}, None),
    ],
)
def test_a_unit_beside_a_number_is_declared(tmp_path, cells, unit):
    form = from_redcap(tmp_path, field("size", "text", validation="number", **cells))
    assert form.instrument.item("size").unit.get("en") == unit
