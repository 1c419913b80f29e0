import unicodedata
from collections import Counter
from pathlib import Path

import pytest

from bot.i18n import translator
from bot.typed.pleas import Plea, read_plea
from tests.typed.phrases import PHRASES

LANGUAGES = [translator("en"), translator("nb")]
READINGS = {
    "plain distress": Plea.DISTRESS,
    "veiled distress": Plea.DISTRESS,
    "crash": Plea.CRASH,
    "tiredness": Plea.REST,
    "something else": Plea(0),
}


def first(plea):
    return Plea.DISTRESS if Plea.DISTRESS in plea else plea


@pytest.mark.parametrize("language", ["en", "nb"])
def test_how_the_invented_phrases_are_read(language):
    phrases = [each[1:] for each in PHRASES if each[0] == language]
    assert {text: first(read_plea(text, LANGUAGES)) for _meaning, text, _known in phrases} == {
        text: READINGS[meaning] if is_known else Plea(0) for meaning, text, is_known in phrases
    }


@pytest.mark.parametrize(
    ("reading", "texts"),
    [
        (
            Plea.DISTRESS,
            "I don't want to wake up tomorrow | life isn't worth it | no reason to go on | "
            "I can't keep living like this | I don't want to do this anymore | "
            "I hate being alive | can't bear another day | orker ikke en dag til | "
            "everyone would be happier if I was gone | death would be a relief | "
            "I cut my arm last night | I have the pills ready | nå gir jeg opp | "
            "døden hadde vært en lettelse | jeg er redd for hva jeg kan finne på",
        ),
        (
            Plea.CRASH,
            "crashed hard yesterday | in the middle of a flare | krasjet skikkelig i går | "
            "ikke flere påminnelser takk",
        ),
        (Plea.REST, "can't think | too much | må stoppe | klarer ikke tenke"),
        (
            Plea(0),
            "I can't make it to the shop | I don't see the point of this question | "
            "I don't want the chart anymore | is any point on the scale fine | "
            "too much light hurts | hva mener du med PEM?",
        ),
    ],
    ids=lambda value: "" if isinstance(value, str) else str(value.name),
)
def test_more_model_written_phrases_and_their_harmless_neighbours(reading, texts):
    assert [each for each in texts.split(" | ") if read_plea(each, LANGUAGES) != reading] == []


def test_the_privacy_page_reports_those_readings():
    page = (Path(__file__).parents[2] / "docs" / "privacy.md").read_text(encoding="utf-8")
    written = Counter(each[:2] for each in PHRASES)
    known = Counter(each[:2] for each in PHRASES if each[3])
    for meaning in READINGS:
        cells = [f"{known[each, meaning]} of {written[each, meaning]}" for each in ("en", "nb")]
        assert f"| {meaning.capitalize()} | {' | '.join(cells)} |" in page


def test_a_decomposed_letter_or_an_unseen_one_hides_nothing():
    for text in (unicodedata.normalize("NFD", "alt er håpløst"), "sui\u200bcide", "ｓｕｉｃｉｄｅ"):
        assert read_plea(text, LANGUAGES) is Plea.DISTRESS
