"""Time exports of a large invented cohort, against a plain scan and against the first release.

python -m benchmarks.exports [--participants N] [--xlsx-participants N]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.cohort import Cost, invented_study, measure, pacebot
from benchmarks.load import KEY, verdict
from benchmarks.release import CHECKOUT, released_code
from bot.clock import system_clock
from bot.exporters import csv_files
from bot.exporters.destination import destination
from bot.exporters.source import Source
from bot.storage.database.connection import Connection, snapshot
from bot.storage.database.opening import open_database
from bot.study.loader import load_study

WAVES = 12
# Run by the release, which cannot open a database of today's format.
FILL_AS_RELEASED = """
import sys
from benchmarks.cohort import Key, Path, Recipe, prepare
folder, digits, participants, waves = sys.argv[1:]
recipe = Recipe(int(participants), int(waves), "complete")
prepare(Path(folder), Key(digits, "the benchmark"), recipe)
"""


def processor_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def write_released_tables(db: Connection, folder: Path) -> None:
    """Do what the command does, without its start and the tables that the release lacked."""
    source = Source(db, load_study(folder).file, system_clock())
    tables = [*source.fixed_tables, *(wide.table for wide in source.layouts)]
    with destination(folder / "released") as out, snapshot(db):
        csv_files.write_codebook(source, out)
        for _ in csv_files.alongside(source, out, tables):
            pass
        out.publish({})


def export(folder: Path, file_format: str, code: Path = CHECKOUT) -> Cost:
    with tempfile.TemporaryDirectory(prefix="pacebot-export-") as out:
        return measure(pacebot(folder, "export", "--format", file_format, "--out", out), code)


def against_a_scan(folder: Path) -> None:
    with closing(open_database(folder, KEY)) as db:

        def scan() -> float:
            return processor_seconds(lambda: sum(1 for _ in db.execute("SELECT * FROM answers")))

        before = scan()
        released = processor_seconds(lambda: write_released_tables(db, folder))
        plain = median([before, scan(), scan()])
    costs = {"csv": export(folder, "csv")}
    with ThreadPoolExecutor() as pool:  # Side by side, as they are the slowest.
        formats = ("spss", "stata")
        costs |= zip(formats, pool.map(partial(export, folder), formats), strict=True)
    print(f"\n{'':28}{'CPU s':>8}{'Scans':>8}{'MB':>8}")
    print(f"{'A plain scan of the answers':28}{plain:8.1f}{1:8.1f}")
    print(f"{'The released CSV tables':28}{released:8.1f}{released / plain:8.1f}")
    for name, (_, busy, peak) in costs.items():
        print(f"{f'export --format {name}':28}{busy:8.1f}{busy / plain:8.1f}{peak:8.0f}")
    verdict(released <= 5 * plain, "The released CSV tables take at most 5 scans")
    for name in formats:
        verdict(costs[name].peak_megabytes < 2000, f"{name} takes under 2 GB")


def against_the_release(participants: int) -> None:
    with tempfile.TemporaryDirectory(prefix="pacebot-xlsx-") as scratch, released_code() as release:
        folder, recipe = Path(scratch), (KEY.digits, str(participants), str(WAVES))
        fill = [sys.executable, "-c", FILL_AS_RELEASED, scratch, *recipe]
        subprocess.run(fill, cwd=release, stdout=subprocess.DEVNULL, check=True)
        then = export(folder, "xlsx", release).processor_seconds
        open_database(folder, KEY).close()  # The upgrade is no part of an export.
        now = export(folder, "xlsx").processor_seconds
    print(
        f"\nxlsx, of {participants:,} participants only, as a sheet holds a million rows: "
        f"{now:.1f} CPU s, and {then:.1f} for the release, which writes fewer sheets and columns"
    )
    verdict(then >= 2 * now, f"xlsx is at least twice as fast as the release: {then / now:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--participants", type=int, default=10_000)
    parser.add_argument("--xlsx-participants", type=int, default=300)
    options = parser.parse_args()
    with invented_study(options.participants, WAVES) as folder:
        against_a_scan(folder)
    against_the_release(options.xlsx_participants)


if __name__ == "__main__":
    main()
