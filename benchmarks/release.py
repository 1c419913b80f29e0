"""The first release's code, to measure against in the same run."""

import compileall
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "1cecd6f404d08e81c7558ce047fc0d3a79f8b025"
CHECKOUT = Path(__file__).parent.parent


@contextmanager
def released_code() -> Iterator[Path]:
    """Give a folder in which `python -m bot` is the release."""
    with tempfile.TemporaryDirectory(prefix="pacebot-release-") as folder:
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=CHECKOUT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        compileall.compile_dir(Path(folder, "bot"), quiet=1)  # As pip does when it installs.
        yield Path(folder)
