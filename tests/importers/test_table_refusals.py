"""Invented tables that can be read in two ways, and are refused."""

import pytest

from tests.importers.test_answer_tables import pacebot

FORM = """version = "1"
scores = [{ id = "total", formula = "q1" }]
[[items]]
id = "q1"
text = "How often?"
options = [{ code = 1, label = "Rarely" }, { code = 2, label = "Rarely" }]
"""


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("q1\nRarely", (), '"Rarely" is the text of several options'),
        ("q1,instrument_version,Instrument_version\n1,1,1", (), "columns 2 and 3 are both"),
        ("item,value\nHow often?,1\nHow often,2", (), "Keep one name"),
        ("q1\n1", ("--rename-from", "names.csv"), "holds none of the headings"),
    ],
)
def test_the_refusal_names_the_cause(tmp_path, monkeypatch, table, options, cause):
    monkeypatch.chdir(tmp_path)
    for name, text in {"f.toml": FORM, "t.csv": table, "names.csv": "theirs,ours"}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    result = pacebot("score", "f.toml", "t.csv", *options)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr
