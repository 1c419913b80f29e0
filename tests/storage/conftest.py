import os
import subprocess
import sys

import pytest

from tests.support.world import KEY


@pytest.fixture
def process(monkeypatch):
    """Run the real command on a study. A mistake must end in a message, never in a traceback."""
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits)

    def run(folder, *arguments, fails=False, launcher=("-m", "bot"), **environment):
        result = subprocess.run(
            [sys.executable, *launcher, *map(str, arguments), "--study", folder],
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert (result.returncode != 0) == fails, result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run
