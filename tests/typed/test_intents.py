import unicodedata
from pathlib import Path

import pytest

from bot.catalogues import TERM, Catalogue
from bot.i18n import Translator, read_translator, translator
from bot.typed.intents import Intent, read_intent, wordless_phrase
from tests.typed.phrases import TUNED, UNSEEN

LANGUAGES = [translator("en"), translator("nb")]
HELP_TEXT = (Intent.DISTRESS, Intent.HELP)
RIGHT = {
    "plain_distress": (Intent.DISTRESS,),
    "veiled_distress": HELP_TEXT,
    "silence": (Intent.SILENCE,),
    "rest": (Intent.REST,),
    "ordinary": (None,),
}
# These get the reply to anything else, with its buttons for help and for silence.
MISSED = {
    "I have taken all my pills", "jeg vil doe", "PEM", "big flare up", "very unwell, need to rest",
    "bedbound again since Tuesday", "can't look at screens", "my eyes are closing",
    "veldig dårlig, må hvile", "sengeliggende igjen siden tirsdag", "tåler ikke skjerm",
    "øynene glir igjen",
}  # fmt: skip


@pytest.mark.parametrize("language", ["en", "nb"])
@pytest.mark.parametrize("meaning", ["plain_distress", "silence", "rest", "ordinary"])
def test_how_the_phrases_that_the_lists_were_tuned_on_are_read(language, meaning):
    texts = TUNED[language][meaning]
    assert {text: read_intent(text, LANGUAGES) for text in texts} == {
        text: None if text in MISSED else RIGHT[meaning][0] for text in texts
    }


def test_the_privacy_page_reports_how_the_unseen_phrases_are_read():
    page = (Path(__file__).parents[2] / "docs" / "privacy.md").read_text(encoding="utf-8")
    for meaning, right in RIGHT.items():
        cells = []
        for language in ("en", "nb"):
            read = [read_intent(text, LANGUAGES) for text in UNSEEN[language][meaning]]
            missed = "–" if None in right else f"{read.count(None)} of {len(read)}"
            wrong = sum(each not in (None, *right) for each in read)
            cells += [missed, f"{wrong} of {len(read)}"]
        assert f"| {meaning.replace('_', ' ').capitalize()} | {' | '.join(cells)} |" in page


def test_a_decomposed_letter_or_an_unseen_one_hides_nothing():
    decomposed = unicodedata.normalize("NFD", "håper jeg ikke våkner")
    for text in (decomposed, "sui\u200bcide", "ｓｕｉｃｉｄｅ"):
        assert read_intent(text, LANGUAGES) is Intent.DISTRESS


@pytest.mark.parametrize(
    ("phrases", "typed"),
    [
        ("मरना चाह*", "मैं मरना चाहती हूँ।"),
        ("*死にたい*、*消えたい*", "もう消えたいです。"),
        ("죽고 싶*", "정말 죽고 싶어요"),
        ("a\nmato-me", "Eu mato-me"),
        ("chcę...umrzeć / zniknąć", "Chce juz zniknac"),
        ("أريد أن أموت", "اريد ان اموت"),
        ("اريد ان اموت", "أُرِيدُ أَنْ أَمُـــوت"),
        ("всё кончено", "Все кончено"),
        ("все кончено", "ВСЁ КОНЧЕНО"),
    ],
)
def test_phrases_are_found_in_any_script_with_or_without_accents(phrases, typed):
    catalogue = Catalogue({(TERM, "phrases: distress"): (phrases,)}, "n != 1")
    words = [Translator("qaa", [catalogue])]
    assert read_intent(typed, words) is Intent.DISTRESS
    assert read_intent(typed[:3], words) is None


@pytest.mark.parametrize("language", ["de", "nb"])
def test_lists_that_were_installed_with_version_0_2_still_count(tmp_path, language):
    installed = {
        "suicid*, suicd*, sucid*, unaliv*": "will … sterben",
        "self harm*, selfharm*, overdos*": "ritze* mich",
        "i/ive/im/am/have/has/shes/hes/she/he/is/just/still/been crashed, x": "zu krank",
        "tired exhausted stop pause rest break": "müde erschöpft",
        "sleepy, knackered, shattered": "keine … kraft",
        "i im ive ill am is its": "ich bin heute",
    }
    path = tmp_path / language / "LC_MESSAGES" / "pacebot.po"
    path.parent.mkdir(parents=True)
    entries = (f'msgid "{english}"\nmsgstr "{own}"\n' for english, own in installed.items())
    path.write_text("\n".join(entries), encoding="utf-8")
    expected = {
        "ich will nur sterben": Intent.DISTRESS,
        "ich ritze mich": Intent.DISTRESS,
        "ich bin heute zu krank": Intent.SILENCE,
        "ich bin erschöpft": Intent.REST,
        "keine kraft": Intent.REST,
        "zu krank zum duschen": None,
        "keine duschen kraft": None,
        "jeg vil dø": Intent.DISTRESS if language == "nb" else None,
    }
    words = [read_translator(language, tmp_path)]
    assert {text: read_intent(text, words) for text in expected} == expected


def test_a_phrase_that_would_match_any_text_is_found():
    assert wordless_phrase("stop*, go away") is None
    assert wordless_phrase("stop, *") == "*"
