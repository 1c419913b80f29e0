import pytest
from click.testing import CliRunner

from bot.cli.main import main
from tests.support.world import KEY


@pytest.fixture
def pacebot():
    """Run a command. A mistake must end in a message, never in a traceback."""

    def run(*arguments, fails=False):
        result = CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)
        assert (result.exit_code != 0) == fails, result.output
        return result

    return run


@pytest.fixture
def study(world, monkeypatch):
    """The folder of the `world` fixture, as the current one, with its key set."""
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits)
    monkeypatch.chdir(world.folder)
    return world.folder
