import pytest
from click.testing import CliRunner

from bot.cli.main import main
from bot.instruments.library import Library
from tests.importers.forms import dictionary, field


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study"


@pytest.fixture
def run(tmp_path, study):
    fields = field("rain"), field("photo", "file"), field("tools", form="garden_shed")
    path = dictionary(tmp_path, *fields)
    return lambda *more: CliRunner().invoke(main, ["import", str(path), "--study", study, *more])


def test_a_form_becomes_an_instrument_of_the_study(run, study):
    result = run("--form", "garden")
    assert (result.exit_code, result.stdout) == (0, f"{study / 'instruments' / 'garden.toml'}\n")
    assert "- photo: left out: a chat takes no uploads" in result.stderr
    assert "taken to be English" in result.stderr
    assert [item.id for item in Library(study).get("garden").items] == ["rain"]
    assert [path.name for path in (study / "instruments").iterdir()] == ["garden.toml"]


def test_several_forms_are_listed(run, study):
    unchosen, listed = run(), run("--list")
    assert listed.stdout.split() == ["garden", "2", "fields", "garden_shed", "1", "field"]
    assert (unchosen.stdout, unchosen.exit_code, listed.exit_code) == (listed.stdout, 1, 0)
    assert "--form NAME" in unchosen.stderr
    assert not study.exists()


def test_a_form_by_its_name_as_people_write_it(run, study):
    assert run("--form", "Garden Shed", "--id", "Shed", "--language", "da").exit_code == 0
    assert Library(study).get("shed").languages == ("da",)


def test_print_writes_nothing(run, study):
    assert 'id = "rain"' in run("--form", "garden", "--print").stdout
    assert not study.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--form", "gardn"], 'Did you mean "garden"?'),
        (["--form", "garden", "--id", "../up"], "cannot be an id"),
        (["--form", "garden", "--language", "Danish"], "not a language code"),
        (["--form", "garden", "--encoding", "morse"], "not an encoding"),
        (["--form", "garden", "--id", "funcap27"], "shipped instrument"),
        (["--form", "garden", "--id", "funcap"], "shipped item bank"),
    ],
)
def test_a_mistake_writes_nothing(run, study, arguments, message):
    result = run(*arguments)
    assert (result.exit_code, study.exists()) == (1, False)
    assert message in result.stderr


def test_a_file_is_replaced_only_by_force(run, study):
    run("--form", "garden")
    path = (study / "instruments" / "garden.toml").rename(study / "instruments" / "Garden.TOML")
    path.write_text(edited := path.read_text().replace("About rain?", "My edit"))
    assert "exists already" in run("--form", "garden").stderr
    assert path.read_text() == edited

    assert 'It had version "1"' in run("--form", "garden", "--force").stderr
    assert Library(study).get("garden").items[0].text == {"en": "About rain?"}


def test_hiding_a_shipped_instrument_is_said(run):
    assert "hides the shipped" in run("--form", "garden", "--id", "coop", "--force").stderr


def test_a_failed_write_leaves_nothing_behind(run, study):
    (study / "instruments" / "garden.toml").mkdir(parents=True)
    assert "Nothing was written" in run("--form", "garden", "--force").stderr
    assert [path.name for path in (study / "instruments").iterdir()] == ["garden.toml"]


def test_cards_that_read_alike_are_reported_by_import_and_by_check(tmp_path, study):
    path = dictionary(tmp_path, field("pad", label="Any use?"), field("plugs", label="Any use?"))
    runner = CliRunner()
    runner.invoke(main, ["init", str(study)])
    imported = runner.invoke(main, ["import", str(path), "--study", study])
    assert 'pad, plugs: warning: 2 cards read alike ("Any use?")' in imported.stderr
    checked = runner.invoke(main, ["check", "--study", study])
    assert 'garden: pad, plugs: 2 cards read alike ("Any use?")' in checked.stdout
