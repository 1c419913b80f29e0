"""The time and memory of each export, on an invented study."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.cohort import invent_study
from benchmarks.commands import cost_of

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--participants", type=int, default=200)
    parser.add_argument("--formats", nargs="+", default=["csv", "xlsx", "spss", "stata"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pacebot-exports-") as scratch:
        folder = Path(scratch)
        invent_study(folder, options.participants)
        for name in options.formats:
            print(f"{name}: {cost_of(folder, 'export', '--format', name, '--out', folder / name)}")
