"""Time `pacebot score` on invented FUNCAP55 answers, against a plain read of the same file.

python -m benchmarks.score [--rows N] [--xlsx]
"""

import argparse
import csv
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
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
    process = psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    memory = 0
    while process.poll() is None:
        memory = max(memory, process.memory_info().rss)
        time.sleep(0.01)
    if process.returncode:
        sys.exit(f"{label} failed")
    print(f"{label:30} {time.perf_counter() - started:6.2f} s {memory / 1e6:5.0f} MB at most")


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
