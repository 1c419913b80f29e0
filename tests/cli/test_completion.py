"""Tab completion, in a real bash."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(sys.executable).parent
PRESS_TAB = """eval "$(pacebot completion bash)"
for line; do
    read -ra COMP_WORDS <<<"$line"; COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); COMPREPLY=()
    "$(complete -p pacebot | awk '{print $(NF - 1)}')" pacebot; echo "${COMPREPLY[*]}"
done
"""


@pytest.mark.skipif(
    not (sys.platform == "linux" and shutil.which("pacebot", path=SCRIPTS)),
    reason="needs a recent bash, and pacebot installed",
)
def test_commands_options_and_choices_are_completed():
    lines = ["pacebot res", "pacebot --v", "pacebot init --template t"]
    shown = subprocess.run(
        ["bash", "-c", PRESS_TAB, "bash", *lines],
        env=os.environ | {"PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert shown.stdout.splitlines() == ["resume restore", "--version", "trial"]
