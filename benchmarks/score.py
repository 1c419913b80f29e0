"""`pacebot score` on invented FUNCAP55 answers, beside the first release on the same files."""

import argparse
import csv
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil
import xlsxwriter

from benchmarks.load import verdict
from benchmarks.release import CHECKOUT, released_code
from bot.instruments.library import Library

ROUNDS = 2


class Run(NamedTuple):
    cpu_seconds: float
    megabytes: float
    output: bytes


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


def measure(code: Path, table: Path) -> Run:
    before, memory = resource.getrusage(resource.RUSAGE_CHILDREN), 0
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "bot", "score", "funcap55", table]
        process = psutil.Popen(command, cwd=code, stdout=output)
        while process.poll() is None:
            memory = max(memory, process.memory_info().rss)
            time.sleep(0.05)
        if process.returncode:
            sys.exit(f"score failed in {code}")
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        output.seek(0)
        return Run(sum(after[:2]) - sum(before[:2]), memory / 1e6, output.read())


def compare(release: Path, table: Path, count: int) -> None:
    """The two take turns, and the faster round of each counts."""
    write_table(table, count)
    rounds = [(measure(release, table), measure(CHECKOUT, table)) for _ in range(ROUNDS)]
    old, new = map(min, zip(*rounds, strict=True))
    for name, run in (("release", old), ("pacebot", new)):
        print(
            f"{count:,} rows of {table.name}, {name}: "
            f"{run.cpu_seconds:.1f} s of CPU, {run.megabytes:.0f} MB at most"
        )
    ratio = old.cpu_seconds / new.cpu_seconds
    verdict(old.output == new.output, "the same output as the release, byte for byte")
    verdict(ratio >= 1, f"no slower than the release: {ratio:.2f} times as fast")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000, help="The workbook has a fifth.")
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder, released_code() as release:
        compare(release, Path(folder, "answers.csv"), rows)
        compare(release, Path(folder, "answers.xlsx"), rows // 5)


if __name__ == "__main__":
    main()
