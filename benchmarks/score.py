"""The time and memory of `pacebot score`, on invented FUNCAP55 answers."""

import argparse
import csv
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

from benchmarks.commands import cost_of
from bot.instruments.library import Library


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=30_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory(prefix="pacebot-score-") as scratch:
        for table in (Path(scratch, "answers.csv"), Path(scratch, "answers.xlsx")):
            write_table(table, rows)
            print(f"{table.name}: {cost_of(table.parent, 'score', 'funcap55', table)}")
