"""How cells are written in CSV."""

import csv
import io
from datetime import UTC, datetime, timedelta

from hypothesis import example, given
from hypothesis import strategies as st

from bot.exporters.columns import Column, moment
from bot.exporters.csv_files import csv_file
from bot.files.spreadsheet import as_text

texts = st.text("=+-@,\"'\r\n\t 1aå", max_size=4)
decimals = st.sampled_from([0, 0.0, -0.0, 1, 1.0, -0.1, 1e22])
CELLS = {"text": texts, "integer": st.integers(), "decimal": decimals, "mixed": texts | decimals}
rows = st.tuples(*(st.none() | each for each in CELLS.values()))


@given(batches=st.lists(st.lists(rows, max_size=4), max_size=3))
def test_every_cell_that_a_spreadsheet_would_run_is_guarded(tmp_path_factory, batches):
    path, expected = tmp_path_factory.getbasetemp() / "cells.csv", io.StringIO()
    writer = csv.writer(expected)
    writer.writerow(CELLS)
    with csv_file(path, [Column(kind, kind, "") for kind in CELLS]) as write_rows:
        for batch in batches:
            write_rows(batch)
            writer.writerows(map(as_text, row) for row in batch)
    assert path.read_bytes().decode() == expected.getvalue()


@given(st.integers(-(10**12), 10**13))
@example(3_599_999)
def test_times_are_iso_8601(stored):
    time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=stored)
    assert moment(stored) == time.isoformat(timespec="milliseconds")
