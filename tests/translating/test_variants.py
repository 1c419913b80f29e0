"""Two scripts or regions of one language. The translations are invented."""

import pytest

from tests.importers.test_answer_tables import pacebot
from tests.support.world import study_text
from tests.translating.invented import editing


@pytest.fixture
def install(tmp_path, monkeypatch):
    (tmp_path / "study.toml").write_text(study_text(), encoding="utf-8")
    monkeypatch.chdir(tmp_path)

    def run(tag, text):
        pacebot("translate", tag.partition("-")[0], "--out", "t.xlsx", "--force")
        with editing(tmp_path / "t.xlsx") as rows:
            next(row for row in rows if row[0].value == "Skip")[1].value = text
        return pacebot("translate", tag, "--from", "t.xlsx")

    return run


@pytest.mark.parametrize(
    ("first", "second"), [("zh-Hans", "zh-Hant"), ("zh", "zh-TW"), ("pt-BR", "pt-PT")]
)
def test_one_variant_does_not_replace_another(install, tmp_path, first, second):
    assert install(first, "first").exit_code == 0
    assert "would replace it" in install(second, "second").stderr
    assert "would replace it" in pacebot("translate", second, "--out", "other.xlsx").stderr
    (catalogue,) = tmp_path.rglob("*.po")
    assert 'msgstr "first"' in catalogue.read_text(encoding="utf-8")


def test_the_same_variant_can_be_revised(install):
    assert "translate zh-Hant --from" in pacebot("translate", "zh-Hant", "--out", "a.xlsx").stdout
    for tag in ("zh-Hant", "zh-hant", "zh"):
        assert "Installed 1 new" in install(tag, tag).stdout
