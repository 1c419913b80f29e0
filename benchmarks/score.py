"""Time `pacebot score` on invented FUNCAP55 answers, against a plain read of the same file.

python benchmarks/score.py [--rows N] [--xlsx]
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

from bot.instruments.library import Library

PLAIN_READ = {
    ".csv": "import csv, sys; sum(1 for _ in csv.reader(open(sys.argv[1], newline='')))",
    ".xlsx": "import openpyxl, sys; "
    "sum(1 for _ in openpyxl.load_workbook(sys.argv[1], read_only=True).active.values)",
}


def invented_rows(count: int) -> Iterator[list[str | int]]:
    items = [item.id for item in Library().get("funcap55").questions]
    chance = random.Random(1)
    yield ["participant", *items]
    for number in range(count):
        yield [number, *chance.choices([*range(7), ""], [20] * 7 + [1], k=len(items))]


def write_table(path: Path, count: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(invented_rows(count))
        return
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(invented_rows(count)):
            sheet.write_row(number, 0, row)


def measure(label: str, *arguments: str | Path) -> None:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{label} failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    elapsed, processor = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    print(f"{label:32} {elapsed:6.1f} s {processor:6.1f} s CPU {megabytes:5.0f} MB at most")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--xlsx", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "answers.xlsx" if options.xlsx else "answers.csv")
        for count in (options.rows // 10, options.rows):
            write_table(path, count)
            measure(f"{count:,} rows, plain read", "-c", PLAIN_READ[path.suffix], path)
            measure(f"{count:,} rows, pacebot score", "-m", "bot", "score", "funcap55", path)


if __name__ == "__main__":
    main()
