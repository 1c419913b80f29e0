"""A proxy instrument that a study extends for people to answer themselves."""

from bot.instruments.advice import proxy_wording_warnings
from tests.importers.test_answer_tables import pacebot
from tests.support.world import study_text

AS_SELF = 'extends = "whodas12_proxy"\nversion = "1"\nrespondent = "self"\n'


def saved(folder, name, text):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_check_warns_of_wording_that_was_written_for_a_proxy(tmp_path):
    saved(tmp_path, "study.toml", study_text())
    saved(tmp_path / "instruments", "mine.toml", AS_SELF)
    saved(tmp_path / "instruments", "again.toml", 'extends = "mine"\nversion = "1"')
    saved(tmp_path / "instruments", "carers.toml", AS_SELF.replace("self", "proxy"))
    result = pacebot("check", "--study", tmp_path)
    warned = [line.split()[1] for line in result.stdout.splitlines() if "for a proxy" in line]
    assert (result.exit_code, warned) == (0, ["again", "mine"])


def test_the_warning_ends_once_the_wording_is_replaced(tmp_path):
    items = 'items = [{ id = "a", type = "integer", text = "%s" }]\nversion = "1"\n'
    saved(tmp_path, "old.toml", 'respondent = "proxy"\n' + items % "Your relative's naps")
    own = 'extends = "old"\nrespondent = "self"\n'
    (warning,) = proxy_wording_warnings(saved(tmp_path, "new.toml", own + 'version = "1"'))
    assert "item a" in warning
    assert proxy_wording_warnings(saved(tmp_path, "new.toml", own + items % "Your naps")) == []
