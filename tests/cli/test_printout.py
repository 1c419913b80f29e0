from pathlib import Path

import pytest

from bot.cli import init
from tests.printout.studies import MAIL, needs_pdftotext, study_in, text_of
from tests.support.world import study_text

pytestmark = needs_pdftotext
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").iterdir())
(TEMPLATES,) = (each.type.choices for each in init.command.params if each.name == "template")


@pytest.fixture
def printed(pacebot, tmp_path):
    def run(folder, *options):
        pacebot("printout", "--study", folder, "--out", tmp_path / "out.pdf", *options)
        return text_of((tmp_path / "out.pdf").read_bytes())

    return run


@pytest.mark.parametrize("template", TEMPLATES)
def test_each_template_is_printed_in_both_languages(pacebot, printed, tmp_path, template):
    pacebot("init", tmp_path / "study", "--template", template)
    english, norwegian = (
        printed(tmp_path / "study"),
        printed(tmp_path / "study", "--language", "nb"),
    )
    assert all(each in english for each in ("I agree", "Showering standing up"))
    assert all(each in norwegian for each in ("Jeg samtykker", "Dusje stående", "model-written"))
    assert ("Not research:" in english) == (template in ("personal", "clinic"))


@pytest.mark.parametrize("folder", EXAMPLES, ids=lambda each: each.name)
def test_each_example_is_printed_with_no_key_token_or_database(printed, folder):
    before = sorted(folder.rglob("*"))
    assert "planned questions for the participant" in printed(folder)
    assert sorted(folder.rglob("*")) == before


def test_a_web_study_has_telegram_if_a_token_or_the_option_says_so(printed, tmp_path, monkeypatch):
    folder = study_in(tmp_path / "study", study_text(settings=MAIL)).folder
    assert "assumes that the study has no Telegram bot" in printed(folder)
    assert "Joining, on Telegram" in printed(folder, "--telegram")
    monkeypatch.setenv("TELEGRAM_BOT_TOKEN", "1:invented")
    assert "Joining, on Telegram" in printed(folder)
    assert "Joining, on Telegram" not in printed(folder, "--no-telegram")


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ("", ["--language", "de"], 'The study has no language "de". Choose from en, nb.'),
        ("", ["--no-telegram"], "cannot do without Telegram"),
        ("", ["--out", "nowhere/out.pdf"], "is not a PDF in a folder that exists"),
        ("", ["--out", "study.toml"], "is not a PDF in a folder that exists"),
        ("", ["--out", f"{'x' * 250}.pdf"], "x.pdf cannot be written: File name too long."),
        ("show_scorse = true", [], 'Did you mean "show_scores"?'),
    ],
)
def test_a_mistake_is_explained(pacebot, tmp_path, monkeypatch, settings, options, message):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(study_text(settings=settings))
    assert message in pacebot("printout", "--out", "out.pdf", *options, fails=True).stderr
    assert [each.name for each in tmp_path.iterdir()] == ["study.toml"]
