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
