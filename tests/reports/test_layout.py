from dataclasses import replace
from datetime import timedelta
from itertools import combinations

import pytest

from bot.i18n import translator
from bot.instruments.library import Library
from bot.instruments.model import ReferenceGroup, pick
from bot.instruments.results import Crash, Results, ScoreValue
from bot.reports.chart import chart_drawing
from bot.reports.document.first_page import first_page
from bot.reports.document.layout import document_pages
from bot.reports.document.pages import A4_HEIGHT, on_pages
from bot.reports.drawing import Style
from bot.reports.plot import joined_pairs
from bot.reports.trend import trend_drawing
from tests.reports.samples import AWKWARD, TODAY, history, instrument, invented_score, occasion

SHIPPED = ["funcap27", "funcap55", "promis_pf20a", "promis_pf26", "whodas12_proxy", "coop"]
HISTORIES = [(1, "lowest"), (2, "highest"), (2, "patchy"), (24, "patchy")]
TALLEST = {chart_drawing: 1300, trend_drawing: 1280}
WALKING = invented_score("walking")
ENGLISH = translator("en")


def text_box(label):
    right = label.left + label.style.width(label.text)
    return label.left, label.top, right, label.top + label.style.line_height


def shape_box(polygon):
    xs, ys = zip(*polygon.points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def overlap(a, b):
    return min(a[2], b[2]) - max(a[0], b[0]) > 0.01 and min(a[3], b[3]) - max(a[1], b[1]) > 0.01


def faults(drawing):
    texts = [(label.text, text_box(label)) for label in drawing.labels]
    shapes = [
        (polygon.tone, shape_box(polygon)) for polygon in drawing.polygons if polygon.tone != "tint"
    ]
    edge = drawing.margin - 5  # A mark at the end of a scale reaches into the margin.
    outside = [
        name
        for name, (left, top, right, bottom) in texts + shapes
        if min(left, top, drawing.width - right, drawing.height - bottom) < edge
    ]
    pairs = [*combinations(texts, 2)]
    for text in texts:
        pairs += [(text, s) for s in shapes if s[1][1] < text[1][3] and s[1][3] > text[1][1]]
    return outside + [(a, b) for (a, a_box), (b, b_box) in pairs if overlap(a_box, b_box)]


def marks(drawing, corners):
    """The centres of the regular polygons with so many corners."""
    shapes = [each.points for each in drawing.polygons if len(each.points) == corners]
    return [[sum(axis) / corners for axis in zip(*points, strict=True)] for points in shapes]


@pytest.mark.parametrize("draw", TALLEST)
@pytest.mark.parametrize("language", ["en", "nb"])
@pytest.mark.parametrize("name", [*SHIPPED, *AWKWARD])
def test_nothing_is_cut_off_or_overlaps(name, language, draw):
    subject = AWKWARD.get(name) or Library(None).get(name)
    for waves, level in HISTORIES:
        drawing = draw(history(subject, waves, level), translator(language))
        assert faults(drawing) == []
        assert drawing.height <= TALLEST[draw]


@pytest.mark.parametrize("draw", TALLEST)
@pytest.mark.parametrize("language", ["en", "nb"])
@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_instrument_is_shown_in_full(name, language, draw):
    subject = Library(None).get(name)
    drawing = draw(history(subject, 24, "patchy"), translator(language))
    shown = "".join(label.text for label in drawing.labels).replace(" ", "")
    names = [pick(score.name, language) for score in subject.scores if score.kind != "detail"]
    assert [name for name in names if name.replace(" ", "") not in shown] == []
    assert "…" not in shown


def squeezed(*pages):
    return "".join(label.text for page in pages for label in page.labels).replace(" ", "")


@pytest.mark.parametrize("name", [*SHIPPED, *AWKWARD])
def test_the_document_overlaps_nowhere_and_holds_every_question(name):
    subject, words = AWKWARD.get(name) or Library(None).get(name), translator("nb")
    waves = 2 if name == "200 long names" else 24
    pages = list(document_pages([history(subject, waves, "patchy")], TODAY, words))
    assert [fault for page in pages for fault in faults(page)] == []
    assert max(page.height for page in pages) <= A4_HEIGHT + 1
    texts = (pick(item.text, "nb").replace(" ", "") for item in subject.questions)
    assert [text for text in texts if text not in squeezed(*pages)] == []


@pytest.mark.parametrize("language", ["en", "nb"])
@pytest.mark.parametrize("level", ["lowest", "patchy"])
def test_four_instruments_at_their_worst_share_one_first_page(language, level):
    forms = [Library(None).get(name) for name in ("funcap55", *SHIPPED[2::2], "coop")]
    blocks = first_page([history(each, 3, level) for each in forms], TODAY, translator(language))
    [page] = on_pages([("", blocks)])
    assert faults(page) == []
    for each in forms:
        assert pick(each.meaning, language).replace(" ", "") in squeezed(page)
    assert "totallyunabletocarryout" in squeezed(page)


def test_the_first_page_says_when_it_has_nothing_to_list():
    well = history(Library(None).get("funcap27"), 1, "highest")
    assert "Noneoftheanswerswas:“Icannotdothis”" in squeezed(*first_page([well], TODAY, ENGLISH))


def test_up_and_longer_are_better_where_a_higher_score_is_worse():
    pain = instrument(invented_score("pain", direction="higher_is_worse"))
    results = Results(pain, (occasion(1, pain=1), occasion(2, pain=5)))
    (_, before), (_, after) = marks(trend_drawing(results, ENGLISH), 20)
    assert after > before
    labels = [each.text for each in trend_drawing(results, ENGLISH).labels]
    assert [each for each in labels if "better" in each] == ["Up is better"]
    (left, _, right, _), (_, _, end, _) = map(shape_box, chart_drawing(results, ENGLISH).polygons)
    assert (end - left) / (right - left) == pytest.approx(1 / 6)


def test_a_trend_never_repeats_a_date_on_its_axis():
    first = occasion(1, walking=1)
    for days in range(1, 800):
        last = replace(first, day=first.day + timedelta(days))
        drawing = trend_drawing(Results(instrument(WALKING), (first, last)), ENGLISH)
        lowest = max(each.top for each in drawing.labels)
        dates = [each.text for each in drawing.labels if each.top == lowest]
        assert len(set(dates)) == len(dates) >= 2


def test_a_trend_shows_uncertainty_and_crashes_where_they_lie():
    first, last = occasion(1, walking=0), occasion(3, walking=ScoreValue(3, se=0.5))
    crash = Crash(occasion(2).day, last.day)
    drawing = trend_drawing(Results(instrument(WALKING), (first, last), None, (crash,)), ENGLISH)
    (x1, y1), (x2, y2) = marks(drawing, 20)
    boxes = {
        tone: [shape_box(each) for each in drawing.polygons if each.tone == tone]
        for tone in ("shade", "muted")
    }
    assert boxes["shade"][0][::2] == pytest.approx(((x1 + x2) / 2, x2))
    margin = 1.96 * 0.5 * (y1 - y2) / 3
    assert boxes["muted"][0][1::2] == pytest.approx((y2 - margin, y2 + margin))


def test_a_bar_and_a_group_mean_lie_at_their_values():
    group = ReferenceGroup(name={"en": "Controls"}, means={"walking": 4.5})
    results = Results(instrument(WALKING, reference_groups=(group,)), (occasion(1, walking=2),))
    drawing = chart_drawing(results, ENGLISH)
    (left, _, right, _), (_, _, bar_end, _) = map(shape_box, drawing.polygons[:2])
    [(mean, _)] = marks(drawing, 3)
    assert (bar_end - left) / (right - left) == pytest.approx(2 / 6)
    assert (mean - left) / (right - left) == pytest.approx(4.5 / 6)


def test_a_missing_score_has_no_bar_and_the_lowest_has_one():
    def tones(value):
        results = Results(instrument(WALKING), (occasion(1, walking=value),))
        return [polygon.tone for polygon in chart_drawing(results, ENGLISH).polygons]

    assert (tones(None), tones(0)) == (["faint"], ["faint", "accent"])


def test_a_trend_is_spaced_by_date_and_broken_at_a_missed_wave():
    occasions = occasion(1, walking=0), occasion(2, walking=2), occasion(5, walking=6)
    drawing = trend_drawing(Results(instrument(WALKING), occasions), ENGLISH)
    (x1, y1), (x2, y2), (x3, y3) = marks(drawing, 20)
    assert (x2 - x1) / (x3 - x1) == pytest.approx(1 / 4)
    assert y3 < y2 == pytest.approx(y1 + (y3 - y1) / 3)
    lines = [each for each in drawing.polygons if each.tone == "accent" and len(each.points) == 4]
    assert [shape_box(line)[2] for line in lines] == [pytest.approx(x2, abs=1)]


@pytest.mark.parametrize(
    ("waves", "values", "joined"),
    [
        ([1, 2, 3], [1, 0, 1], [(0, 1), (1, 2)]),
        ([1, 2, 3], [1, None, 1], []),
        ([1, 3, 4], [1, 1, 1], [(1, 2)]),
        ([1, None, 2], [1, 1, 1], [(0, 1), (1, 2)]),
        ([1, None, 3], [1, 1, 1], []),
    ],
)
def test_which_points_a_line_joins(waves, values, joined):
    pairs = zip(waves, values, strict=True)
    occasions = tuple(replace(occasion(1, walking=value), wave=wave) for wave, value in pairs)
    assert joined_pairs(occasions, WALKING) == joined


def test_text_wraps_at_words_and_says_when_it_is_cut():
    style = Style(10)
    assert style.wrap("Walking / moving\naround", 55, 3) == ["Walking /", "moving", "around"]
    assert style.wrap("Walking / moving around", 55, 2) == ["Walking /", "moving…"]
    assert style.wrap("WWWWWWW", 55, 3) == ["WWWWW", "WW"]
