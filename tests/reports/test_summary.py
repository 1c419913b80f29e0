import subprocess
import sys
from dataclasses import replace

import pytest

from bot.conversation.cards import Line
from bot.i18n import translator
from bot.instruments.library import Library
from bot.instruments.model import Item, Score
from bot.instruments.results import Results, ScoreValue
from bot.instruments.scoring import score
from bot.reports.summary import summary_lines
from tests.reports.samples import AWKWARD, history, instrument, invented_score, occasion

DAILY = instrument(
    invented_score("total", kind="total"),
    invented_score("walking"),
    invented_score("reading"),
    invented_score("hidden", kind="detail"),
)
WALKING = instrument(invented_score("walking"))


def summary(instrument, *occasions, about=None, language="en"):
    lines = summary_lines(Results(instrument, occasions, about), translator(language))
    return [line.text for line in lines]


def test_the_first_summary():
    results = Results(DAILY, (occasion(1, walking=2.25, reading=6, total=0, hidden=1),))
    assert summary_lines(results, translator("en")) == (
        Line("Daily · 15 January 2026", "bold"),
        Line("Scale 0 to 6. Higher is better."),
        Line(""),
        Line("Walking"),
        Line("▰▰▰▰▱▱▱▱▱▱ 2.3"),
        Line("Reading"),
        Line("▰▰▰▰▰▰▰▰▰▰ 6.0"),
        Line(""),
        Line("Total", "bold"),
        Line("▱▱▱▱▱▱▱▱▱▱ 0.0"),
    )


def test_the_change_adds_up_with_the_figures_shown():
    first = occasion(1, walking=2.24, reading=3.04, total=4)
    second = occasion(2, walking=2.26, reading=2.96, total=3)
    assert summary(DAILY, first, second, language="nb") == [
        "Daily · 15. februar 2026",
        "Skala fra 0 til 6. Høyere er bedre.",
        "Sammenlignet med 15. januar 2026.",
        "",
        "Walking",
        "▰▰▰▰▱▱▱▱▱▱ 2,3 (0,1 høyere)",
        "Reading",
        "▰▰▰▰▰▱▱▱▱▱ 3,0 (uendret)",
        "",
        "Total",
        "▰▰▰▰▰▱▱▱▱▱ 3,0 (1,0 lavere)",
    ]


def test_a_carers_partial_attempt_with_an_estimate():
    latest = occasion(2, walking=ScoreValue(3, imputed=True), reading=None)
    earlier = replace(occasion(1, reading=2), has_skips=True)
    assert summary(DAILY, earlier, replace(latest, complete=False), about="Mum") == [
        "Daily · 15 February 2026",
        "About: Mum",
        "Partly answered.",
        "Scale 0 to 6. Higher is better.",
        "",
        "Walking",
        "▰▰▰▰▰▱▱▱▱▱ 3.0*",
        "",
        "* Estimated, as an answer is missing.",
    ]


def test_last_time_is_the_last_attempt_with_a_score():
    lines = summary(WALKING, occasion(1, walking=2), occasion(2), occasion(3, walking=3))
    assert lines[2:] == [
        "Compared with 15 January 2026.",
        "",
        "Walking",
        "▰▰▰▰▰▱▱▱▱▱ 3.0 (1.0 higher)",
    ]


def test_scales_that_differ_are_given_score_by_score():
    mixed = instrument(
        invented_score("pain", minimum=1, maximum=5, direction="higher_is_worse", decimals=0),
        invented_score("steps", minimum=None, maximum=None, direction=None, decimals=0),
    )
    assert summary(mixed, occasion(1, pain=3, steps=420))[1:] == [
        "",
        "Pain (1 to 5, lower is better)",
        "3",
        "Steps",
        "420",
    ]


def test_a_single_item_score_is_shown_with_its_answer():
    coop = Library(None).get("coop")
    lines = summary(coop, occasion(1, **score(coop, {"daily_activities": 5})))
    assert lines[3:5] == ["Daily Activities", "5 – Could not do"]


@pytest.mark.parametrize("name", ["coop", "whodas12_proxy", "funcap27"])
def test_a_summary_gives_one_direction_once(name):
    results = history(Library(None).get(name), 2)
    text = "\n".join(summary(results.instrument, *results.occasions))
    assert text.count("better") == 1
    assert ("▰" in text) == ("Higher is better." in text)


def test_a_score_from_an_attempt_that_stopped_short_is_no_whole_result():
    form = Library(None).get("whodas12_proxy")
    answers = {f"s{number}": 2 for number in range(1, 13)}
    every_item = replace(occasion(2, **score(form, answers)), complete=False)
    from_fewer = {name: replace(each, items_answered=1) for name, each in every_item.scores.items()}
    first, whole = occasion(1, **every_item.scores), "Latest whole result · 15 January 2026"
    assert whole not in summary(form, first, every_item)
    assert whole in summary(form, first, replace(every_item, scores=from_fewer))


def test_no_scores():
    assert summary(instrument(), occasion(1))[1:] == ["This questionnaire has no scores."]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), 1e300])
def test_a_value_that_is_no_figure_cannot_be_computed(value):
    assert summary(WALKING, occasion(1, walking=value))[-1] == "cannot be computed"


def test_forty_scores_are_all_shown():
    lines = summary_lines(history(AWKWARD["40 scores"], 2), translator("en"))
    assert sum(line.text.startswith("Area") for line in lines) == 40


def test_too_many_scores_still_fit_one_message():
    lines = summary_lines(history(AWKWARD["200 long names"], 2), translator("en"))
    shown = sum(line.text.startswith("▰") for line in lines)
    assert shown >= 40
    assert lines[-1].text == f"{200 - shown} more scores are not shown."
    assert len("\n".join(line.text for line in lines)) < 4096


def test_a_summary_loads_no_drawing_library():
    check = "import sys, bot.reports.summary; print({'PIL', 'reportlab'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("formula", "answers", "skipped"),
    [
        ("sum(a, b)", {"a": 1, "b": None}, True),
        ("sum(a, b)", {"a": 1, "b": 0}, False),
        ("if(answered(a), a, 0) + if(answered(b), b, 0)", {"a": 1}, True),
        ("if(a = 1, a, b)", {"a": 1}, False),
    ],
)
def test_a_sum_that_skipped_blanks_says_so(formula, answers, skipped):
    part = Score(id="part", name={}, formula=formula, kind="detail", max_missing=None)
    form = instrument(part, Score(id="total", name={}, formula="part * 2")).model_copy(
        update={"items": tuple(Item(id=name, type="integer", text={}) for name in "ab")}
    )
    said = ["From 1 of 2 questions.", "", "Questions without an answer are not counted."]
    assert summary(form, occasion(1, **score(form, answers)))[2:] == [
        "total",
        "2.0",
        *(said if skipped else []),
    ]
