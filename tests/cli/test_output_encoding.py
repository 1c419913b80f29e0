"""Output is UTF-8, also where Python would choose a code page, as for a pipe on Windows."""

import os
import subprocess
import sys

import pytest

from tests.support.world import KEY


@pytest.fixture
def run(world):
    def run(*words):
        command = [sys.executable, "-m", "bot", *words, "--study", world.folder]
        env = os.environ | {"PYTHONIOENCODING": "cp1252", "PACEBOT_KEY": KEY.digits}
        return subprocess.run(command, env=env, capture_output=True, encoding="utf-8", check=False)

    return run


def test_links_are_shown_for_ids_in_any_alphabet(run, tmp_path):
    (tmp_path / "ids.csv").write_text("id\nŁ002\n", encoding="utf-8")
    result = run("invite", "--bot", "invented_bot", "--from", tmp_path / "ids.csv")
    assert (result.returncode, result.stdout.splitlines()[1][:5]) == (0, "Ł002,")


def test_an_error_names_such_an_id_as_it_was_typed(run):
    assert "Ł404" in run("pause", "Ł404", "--reason", "ill").stderr
