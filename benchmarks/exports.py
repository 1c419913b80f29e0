"""Time exports against the first release, and measure the memory that a large one takes.

python -m benchmarks.exports [--participants N] [--large N]
"""

import argparse
import compileall
import csv
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import environ
from pathlib import Path
from statistics import median

from benchmarks.cohort import Cost, invented_study, measure, pacebot
from benchmarks.load import KEY, verdict
from benchmarks.release import CHECKOUT, released_code
from bot.storage.database.opening import open_database

ROUNDS = 3
WAVES = 12
# Run by the release, which cannot open a database of today's format.
FILL_AS_RELEASED = """
import sys
from benchmarks.cohort import Key, Path, Recipe, prepare
folder, digits, participants, waves = sys.argv[1:]
recipe = Recipe(int(participants), int(waves), "complete")
prepare(Path(folder), Key(digits, "the benchmark"), recipe)
"""


def export(file_format: str, folder: Path, code: Path = CHECKOUT) -> Cost:
    out = str(folder / file_format)
    return measure(pacebot(folder, "export", "--format", file_format, "--out", out), code)


def filled_cells(folder: Path) -> int:
    count = 0
    for path in (folder / "csv").glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            count += sum(len(row) - row.count("") for row in csv.reader(file))
    return count


def against_the_release(participants: int) -> None:
    environ["PACEBOT_KEY"] = KEY.digits
    compileall.compile_dir(CHECKOUT / "bot", quiet=1)  # As the release's code is.
    with tempfile.TemporaryDirectory(prefix="pacebot-exports-") as scratch, released_code() as code:
        old, new = Path(scratch, "old"), Path(scratch, "new")
        old.mkdir()
        fill = [sys.executable, "-c", FILL_AS_RELEASED, old, KEY.digits, participants, WAVES]
        subprocess.run(list(map(str, fill)), cwd=code, check=True)
        open_database(shutil.copytree(old, new), KEY).close()  # An upgrade is no part of an export.
        for name in ("csv", "xlsx", "spss", "stata"):
            # Side by side, so that both meet the machine at the same speed.
            with ThreadPoolExecutor() as pool:
                run = partial(pool.map, partial(export, name), (old, new), (code, CHECKOUT))
                rounds = [list(run()) for _ in range(ROUNDS)]
            ratio = median(now.processor_seconds / then.processor_seconds for then, now in rounds)
            (then, now), more = rounds[-1], filled_cells(new) / filled_cells(old)
            print(
                f"\n{name}: {now.processor_seconds:.1f} CPU s and {now.peak_megabytes:.0f} MB. The "
                f"release: {then.processor_seconds:.1f} s and {then.peak_megabytes:.0f} MB. With "
                f"{more:.2f} times the cells, a cell takes {ratio / more:.2f} times as long."
            )
            verdict(ratio <= 1, f"{name} is no slower than the release: {ratio:.2f} times as long")


def in_a_large_study(participants: int) -> None:
    """Leave out xlsx, as a sheet holds only a million rows."""
    with invented_study(participants, WAVES) as folder:
        for name in ("csv", "spss", "stata"):
            _, busy, peak = export(name, folder)
            verdict(peak < 2000, f"{name} takes under 2 GB: {peak:.0f} MB, and {busy:.0f} CPU s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--participants", type=int, default=300)
    parser.add_argument("--large", type=int, default=10_000, help="0 leaves that study out.")
    options = parser.parse_args()
    against_the_release(options.participants)
    if options.large:
        in_a_large_study(options.large)


if __name__ == "__main__":
    main()
