import csv
from pathlib import Path

import pytest
from click.testing import CliRunner

from bot.cli.main import main
from tests.support.world import KEY


def rows(name, out="out", **wanted):
    with Path(out, f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def figures(name, columns, **wanted):
    """Give some cells of one row as numbers. An empty cell is None."""
    (row,) = rows(name, **wanted)
    return [float(row[each]) if row[each] else None for each in columns.split()]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in an empty folder, and give what it said."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PACEBOT_KEY", KEY.digits)

    def invoke(*words, fails=False):
        words = ["psychometrics", "--out", "out", *map(str, words)]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert (result.exit_code != 0) == fails, result.output
        return result.output

    return invoke
