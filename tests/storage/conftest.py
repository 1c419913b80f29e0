import os
from subprocess import CompletedProcess

import pytest

from tests.support.forked import Forked
from tests.support.world import KEY


@pytest.fixture
def process(monkeypatch, tmp_path_factory):
    """Run the real command on a study. A mistake must end in a message, never in a traceback."""
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits)

    def run(folder, *arguments, fails=False, launcher=("-m", "bot"), **environment):
        scratch = tmp_path_factory.mktemp("printed")
        words, outputs = (*launcher, *arguments, "--study", folder), (scratch / "1", scratch / "2")
        code = Forked(words, os.environ | environment, *outputs).join(120)
        result = CompletedProcess(words, code, *(each.read_text("utf-8") for each in outputs))
        assert (result.returncode != 0) == fails, result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run
