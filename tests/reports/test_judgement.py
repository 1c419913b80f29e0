"""A carer's own judgement is named wherever its result is shown."""

from dataclasses import replace

import pytest

from bot.i18n import translator
from bot.instruments.results import Results
from bot.reports.chart import chart, chart_drawing
from bot.reports.summary import summary_lines
from bot.reports.trend import trend, trend_drawing
from tests.reports.people import add_carer, join, report, study
from tests.reports.samples import instrument, invented_score, occasion
from tests.reports.test_document import needs_poppler, read, sheets

ENGLISH = translator("en")
DAILY = instrument(invented_score("walking"), invented_score("reading"))
SAID = "a carer, by their own judgement"
MARKED = "◆ A carer's own judgement"


def by(*respondents, month=1, **changes):
    return replace(occasion(month, walking=month, reading=2), respondents=respondents, **changes)


def drawn(drawing):
    return " ".join(label.text for label in drawing.labels)


def summary(results):
    return [line.text for line in summary_lines(results, ENGLISH)]


@needs_poppler
def test_the_patient_is_told_in_everything_that_they_can_ask_for(make_world):
    world = make_world(study("promis_pf4a"))
    carer = add_carer(world, patient := join(world))
    patient.tap("What my carer may do", "Let them enter", "Done")
    carer.send("/start")
    carer.tap("Help with", "Good", "My own judgement")
    carer.answer("With some difficulty", 4)
    assert SAID in report(patient, "summary").text
    assert SAID in report(patient, "chart").file.caption
    assert MARKED in report(patient, "trend").file.caption
    first_page, later_pages = read(report(patient, "pdf"))
    assert SAID in first_page
    assert MARKED in later_pages
    assert all(SAID in note for *_, note in sheets(patient)["Scores"])


@pytest.mark.parametrize(
    ("occasions", "is_said"),
    [
        ((by("proxy"),), True),
        ((by("self", "proxy"),), True),
        ((by("proxy"), by("self", month=2, complete=False, scores={})), True),
        ((by("assisted"), by("self", month=2)), False),
    ],
    ids=["wholly", "partly", "behind a partial result", "only entered by the carer"],
)
def test_pictures_say_it_themselves_as_they_are_passed_on_without_captions(occasions, is_said):
    results = Results(DAILY, occasions)
    texts = (" ".join(summary(results)), chart(results, ENGLISH).caption)
    for text in (*texts, drawn(chart_drawing(results, ENGLISH))):
        assert (SAID in text) == is_said
    assert (MARKED in drawn(trend_drawing(results, ENGLISH))) == is_said


def test_a_change_since_a_carers_judgement_says_so():
    results = Results(DAILY, (by("proxy"), by("self", month=2)))
    assert f"Who answered earlier: {SAID}." in summary(results)
    assert "Walking: 1.0 ◆ → 2.0" in trend(results, ENGLISH).caption.splitlines()
    points = [each for each in trend_drawing(results, ENGLISH).polygons if each.tone == "accent"]
    assert [len(each.points) for each in points[1:3]] == [4, 20]  # After the line that joins them.
